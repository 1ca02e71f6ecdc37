//! An engine's view of the scheduler.

use std::fmt;

use crate::answer::{Answer, TransitionSystem};
use crate::goal::GoalId;

/// Why a piece of work ended early.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Stop {
    /// Every goal in focus is closed, or the run is over.
    Cancelled,
    /// The engine's own budget for this attempt is spent.
    Budget,
    /// The engine is to free what it holds, and return.
    OutOfMemory,
}

/// Cancellation and statistics, for any long computation.
pub trait Control: Sync {
    /// Waits while other work has the processor, and fails if this work is to end. It is cheap
    /// enough to call every few microseconds.
    fn poll(&self) -> Result<(), Stop>;

    /// A line for `-v`.
    fn log(&self, _message: fmt::Arguments<'_>) {}

    /// Adds to a counter for `--stats`, such as `bdd.reorderings`.
    fn count(&self, _counter: &'static str, _amount: u64) {}
}

/// Where an engine learns which goals are still open, and hands in its answers.
pub trait EngineContext<System: TransitionSystem>: Control {
    /// Whether the goal still wants an answer from this engine. Once false, it stays false.
    fn is_open(&self, goal: GoalId) -> bool;

    /// Says which goals the engine works on from now on. Their time limits run while they are in
    /// focus, and [`Control::poll`] fails with [`Stop::Cancelled`] once none of them is open.
    fn focus(&self, goals: &[GoalId]);

    /// Closes a goal. `engine` is the name that users see.
    fn answer(&self, goal: GoalId, engine: &'static str, answer: Answer<System>);

    /// Says that this engine will not answer the goal, and why.
    fn give_up(&self, goal: GoalId, reason: &str);

    /// Says that the goal has no counterexample of up to `depth` steps.
    fn cleared(&self, _goal: GoalId, _depth: usize) {}

    /// Whether a violation of the goal should come with a witness. An engine may give one anyway.
    fn wants_witness(&self, _goal: GoalId) -> bool {
        true
    }

    /// Whether proofs should come with certificates.
    fn wants_certificates(&self) -> bool {
        false
    }
}
