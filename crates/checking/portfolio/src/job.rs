//! What a portfolio run is given, and what it reports.

use orbcheck_circuit::{Task, Witness};
use orbcheck_engine::{GoalId, ModelTask};
use orbcheck_model::Trace;

use crate::error::{Error, Halt};
use crate::goal_status::GoalResult;

/// The goals of one run, in the form that each kind of engine takes.
pub struct Job<R> {
    /// Every goal, over bits.
    pub circuit_task: Task,
    /// The first goals again, over words. The others are closed to engines over words.
    pub model_task: ModelTask,
    /// How many goals, from the first, are the user's properties. Only those are certified or
    /// cross-checked.
    pub property_count: usize,
    /// Confirms counterexamples.
    pub replay: R,
}

impl<R> Job<R> {
    pub(crate) fn goal_count(&self) -> usize {
        self.circuit_task.goals.len()
    }

    pub(crate) fn is_property(&self, goal: GoalId) -> bool {
        goal < self.property_count
    }
}

/// A run that an engine offers as a violation.
pub enum Counterexample {
    /// Values of the circuit's latches and inputs.
    Bits(Witness),
    /// Values of the model's variables.
    Words(Trace),
}

/// The caller's check of counterexamples. A violation counts only once it has passed.
///
/// It runs on the thread of the engine that answered, so that a long replay holds up no limit.
pub trait Replay: Send + Sync + 'static {
    /// What ends the whole run.
    type Error: From<Error> + Send;

    /// What messages call a goal, such as "property 3".
    fn goal_name(&self, goal: GoalId) -> String;

    /// The confirmed trace, or `None` if the violation has none worth showing.
    fn replay(
        &self,
        goal: GoalId,
        counterexample: Counterexample,
    ) -> Result<Option<Trace>, Self::Error>;
}

/// What a run has to report.
#[expect(
    clippy::large_enum_variant,
    reason = "events are handled one at a time"
)]
pub enum Event<E> {
    /// No engine works on this goal any more. Each goal is settled once.
    Settled(GoalId, GoalResult),
    /// Nothing has happened for a moment.
    Tick,
    /// A limit has ended the run.
    Halted(Halt),
    /// An error has ended the run.
    Failed(E),
}
