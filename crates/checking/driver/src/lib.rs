//! Loads models, has their properties decided, and replays the counterexamples.
//!
//! [`load()`] reads files into a [`Project`]. [`decide()`] encodes it and plans the goals (`plan`),
//! hands them to the portfolio, which has each counterexample confirmed (`replay`), and joins the
//! results into one [`Decision`] for each property (`answers`).
//!
//! Internal to orbcheck: only the `orbcheck` crate has a stable API.

#![warn(missing_docs)]

pub mod runtime_error;

mod answers;
mod dead_end;
mod decide;
mod decision;
mod error;
mod files;
mod frontends;
mod load;
mod phase;
mod plan;
mod project;
mod replay;
mod role;
mod sanity;
mod size;

pub use dead_end::find_dead_end;
pub use decide::{Outcome, Questions, decide, decide_with};
pub use decision::Decision;
pub use error::{Error, ReachedError, Refusal};
pub use files::{Inputs, read_file, read_source};
pub use load::{Files, load};
pub use orbcheck_bip::{Options as BipOptions, Purpose};
pub use orbcheck_portfolio::{
    BddBackend, Engine, GoalResult, Halt, Settings, Statistics, Verdict, catch_panic, lock, memory,
};
pub use phase::{Phase, supervise};
pub use project::Project;
pub use replay::whole_lasso;
pub use sanity::suspects;
pub use size::standing_refusal;
