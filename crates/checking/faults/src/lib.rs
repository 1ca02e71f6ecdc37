//! Fault lists, fault injection, cut sets and their probability.
//!
//! Internal to orbcheck: only the `orbcheck` crate has a stable API.

#![warn(missing_docs)]

mod analysis;
mod constraints;
mod family;
mod hypothesis;
mod inject;
mod list;
mod load;
mod probability;
mod removal;
mod search;
mod switch;
mod values;

pub use analysis::{Analysed, analyse};
pub use hypothesis::Hypothesis;
pub use inject::Injected;
pub use load::load;
