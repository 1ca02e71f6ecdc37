//! Loads models, schedules the engines and checks their answers.
//!
//! [`load`] reads files into a [`Project`], and [`decide`] gives the verdicts on its properties.
//!
//! Internal to orbcheck: only the `orbcheck` crate has a stable API.

pub mod memory;
pub mod simulate;

mod answers;
mod audit;
mod dead_end;
mod decide;
mod error;
mod explain;
mod journal;
mod load;
mod plan;
mod reach;
mod runtime_error;
mod schedule;
mod settings;
mod side;
mod size;
mod witness;
mod worker;

use std::sync::{Mutex, MutexGuard, PoisonError};

pub use audit::Audit;
pub use dead_end::find_dead_end;
pub use decide::{Outcome, Questions, decide, decide_with};
pub use error::{Error, Halt, ReachedError};
pub use explain::{Detail, Vacuity, coverage, describe, distance_text, vacuity};
pub use journal::Journal;
pub use load::{Files, Inputs, Project, Refusal, load, read_file, read_source};
pub use orbcheck_bip::{Options as BipOptions, Purpose};
pub use reach::{Reached, reach};
pub use schedule::{Decision, Verdict};
pub use settings::{Engine, Settings};
pub use size::standing_refusal;
pub use worker::catch_panic;

/// A panic is reported where it is caught, so a poisoned lock has nothing to add.
fn lock<T>(mutex: &Mutex<T>) -> MutexGuard<'_, T> {
    mutex.lock().unwrap_or_else(PoisonError::into_inner)
}
