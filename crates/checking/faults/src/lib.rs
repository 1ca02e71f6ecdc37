//! Fault lists, fault injection, cut sets and their probability.
//!
//! This is model-based safety analysis. [`load()`] extends a model with the faults of a list, and
//! [`analyse`] finds the minimal cut sets of each property: the least sets of faults that let it
//! fail. The *order* of a cut set is its size. A fault's *target* is the signal that it changes,
//! and the target's *healthy* value is the one that it has with no fault active.
//!
//! Internal to orbcheck: only the `orbcheck` crate has a stable API.

#![warn(missing_docs)]

mod analysis;
mod bdd;
mod connectives;
mod equations;
mod family;
mod fault_vars;
mod hypothesis;
mod inject;
mod list;
mod load;
mod occurrences;
mod phase;
mod probability;
mod removal;
mod search;
mod summary;
mod values;

pub use analysis::{Analysed, analyse};
pub use hypothesis::Hypothesis;
pub use inject::Injected;
pub use load::load;
