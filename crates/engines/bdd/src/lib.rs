//! The BDD engine: ordering, images and fixed points.
//!
//! | stage | modules |
//! |---|---|
//! | Taking goals in turn | `engine`, `groups` |
//! | On gates | `prepare`, `query`, `partition`, `frame_conditions`, `ternary`, `order`, `force` |
//! | The relation as diagrams | `symbolic`, `cluster`, `event`, `system` |
//! | Images and fixed points | `saturation`, `image`, `reachability`, `fixpoint` |
//! | Deciding a goal | `checker`, `decide`, `ctl`, `ltl`, `compute` |
//! | Evidence | `path`, `witness`, `certificate` |
//!
//! Two terms run through all of it. An *event* is one disjunct of the transition relation. A
//! *projected state* is a state without its transient latches, those that take a fresh value in
//! every state; `system` has the details.
//!
//! Work is counted in ticks, and depends on which diagrams are alive at each garbage collection. So
//! holding a `Bdd` for longer can change the counts, though never a verdict.
//!
//! Internal to orbcheck: only the `orbcheck` crate has a stable API.

#![warn(missing_docs)]

mod certificate;
mod checker;
mod cluster;
mod compute;
mod ctl;
mod decide;
mod engine;
mod event;
mod fixpoint;
mod force;
mod frame_conditions;
mod groups;
mod image;
mod localise;
mod ltl;
mod options;
mod order;
mod partition;
mod path;
mod prepare;
mod query;
mod reach;
mod reachability;
mod saturation;
mod symbolic;
mod system;
mod ternary;
mod tuning;
mod witness;

pub use engine::check;
pub use localise::{ProofSupport, localise, proof_support};
pub use options::{Options, Strategy};
pub use orbcheck_dd::Backend;
pub use reach::{ReachableStates, reach, states_within};
