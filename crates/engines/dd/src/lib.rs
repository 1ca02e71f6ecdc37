//! Binary decision diagrams with complement edges, sifting, and operations that can be interrupted.
//!
//! Variables come in pairs, a current one directly above its primed one, so that renaming between
//! the two keeps the order. Work is measured in ticks, the steps that miss the computed table, so
//! budgets are reproducible.
//!
//! The [`Manager`] holds the variable order and the roots, and decides when to collect garbage and
//! to sift. The nodes are in a *store*: `store` is the interface, and `native` and `oxidd` are
//! behind it.
//!
//! Internal to orbcheck: only the `orbcheck` crate has a stable API.

#![warn(missing_docs)]

mod backend;
mod edge;
mod handle;
mod inspect;
mod limits;
mod manager;
mod native;
mod operations;
mod order;
mod oxidd;
mod quantification;
mod sift;
mod statistics;
mod store;
mod tuning;
mod upkeep;
mod var;

pub use backend::Backend;
pub use handle::{Bdd, Identity};
pub use manager::Manager;
pub use quantification::Quantification;
pub use statistics::Statistics;
pub use var::Var;
