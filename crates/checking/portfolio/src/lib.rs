//! The registry of engines, and their scheduling within limits.
//!
//! A [`PortfolioRun`] runs engines side by side on one [`Job`], and the first answer to a goal
//! closes it for all. [`supervise`] holds any other long computation to the same limits.
//!
//! Internal to orbcheck: only the `orbcheck` crate has a stable API.

#![warn(missing_docs)]

pub mod memory;
pub mod registry;

mod error;
mod goal_status;
mod job;
mod run;
mod scheduler;
mod settings;
mod shared;
mod statistics;
mod supervise;
mod threads;
mod tuning;
mod worker;

pub use error::{Error, Halt};
pub use goal_status::{GoalResult, Verdict};
pub use job::{Counterexample, Event, Job, Replay};
pub use orbcheck_bdd::Backend as BddBackend;
pub use run::PortfolioRun;
pub use settings::{Engine, Settings};
pub use statistics::Statistics;
pub use supervise::supervise;
pub use threads::{catch_panic, lock};
