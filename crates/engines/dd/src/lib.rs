//! Binary decision diagrams with complement edges, sifting, and operations that can be interrupted.
//!
//! Variables come in pairs, a current one directly above its primed one, so that renaming between
//! the two keeps the order. Work is measured in ticks, the steps that miss the computed table, so
//! budgets are reproducible.
//!
//! Internal to orbcheck: only the `orbcheck` crate has a stable API.

#![warn(missing_docs)]

mod collect;
mod handle;
mod inspect;
mod kernels;
mod manager;
mod operations;
mod quantification;
mod sift;
mod statistics;
mod store;
mod table;
mod tuning;
mod upkeep;
mod var;

pub use handle::{Bdd, Identity};
pub use manager::Manager;
pub use quantification::Quantification;
pub use statistics::Statistics;
pub use var::Var;
