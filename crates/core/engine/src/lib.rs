//! What an engine is asked, and how it answers.
//!
//! An engine is a plain function of a task and an [`EngineContext`]. It runs on its own thread
//! until each goal is closed or given up, and calls [`Control::poll`] every millisecond or so,
//! which is where the scheduler pauses and stops it.
//!
//! Nothing here is tied to bits. An engine over words takes a [`ModelTask`], and one over bits the
//! task of the crate `orbcheck-circuit`.
//!
//! Internal to orbcheck: only the `orbcheck` crate has a stable API.

#![warn(missing_docs)]

mod answer;
mod budget;
mod context;
mod goal;

pub use answer::{Answer, Distance, TransitionSystem};
pub use budget::WorkBudget;
pub use context::{Control, EngineContext, Stop};
pub use goal::{Goal, GoalId, ModelTask};
