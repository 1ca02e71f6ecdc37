//! What every orbcheck command shares: output, exit codes, signals and order files.
//!
//! Internal to orbcheck: only the `orbcheck` crate has a stable API.

#![warn(missing_docs)]

pub mod output;
pub mod signals;

mod exit;
mod order;

pub use exit::Exit;
pub use order::read_order;
