//! The latches that proofs rest on, so that a change to the others needs no new proof.

use std::sync::atomic::{AtomicBool, Ordering::Relaxed};

use orbcheck_circuit::{Answer, Circuit, Task};
use orbcheck_engine::{Control, EngineContext, GoalId, Stop};

use super::Localiser;

/// An abstraction, and the goals that hold on it.
#[derive(Default)]
pub struct ProofSupport {
    /// The goals, in order.
    pub proved: Vec<GoalId>,
    /// The latches whose functions it does without, in order.
    pub hidden: Vec<usize>,
}

/// Localises the task's goals with `engine`. If `control` stops it, the proofs so far are returned.
pub fn proof_support(
    task: &Task,
    control: &dyn Control,
    engine: &dyn Fn(&Task, &dyn EngineContext<Circuit>),
) -> ProofSupport {
    let context = ProofRecorder {
        control,
        is_proved: task.goals.iter().map(|_| AtomicBool::new(false)).collect(),
    };
    let localiser = Localiser {
        task,
        context: &context,
        engine,
    };
    let mut support = ProofSupport::default();
    _ = localiser.run(&mut |abstraction| {
        let goals = 0..task.goals.len();
        let latches = 0..task.circuit.latches.len();
        support.proved = goals.filter(|&goal| !context.is_open(goal)).collect();
        support.hidden = latches.filter(|&latch| abstraction.hides(latch)).collect();
    });
    support
}

/// Localisation hands in nothing but proofs.
struct ProofRecorder<'a> {
    control: &'a dyn Control,
    is_proved: Vec<AtomicBool>,
}

impl Control for ProofRecorder<'_> {
    fn poll(&self) -> Result<(), Stop> {
        self.control.poll()
    }
}

impl EngineContext<Circuit> for ProofRecorder<'_> {
    fn is_open(&self, goal: GoalId) -> bool {
        !self.is_proved[goal].load(Relaxed)
    }

    fn focus(&self, _goals: &[GoalId]) {}

    fn answer(&self, goal: GoalId, _engine: &'static str, _answer: Answer) {
        self.is_proved[goal].store(true, Relaxed);
    }

    fn give_up(&self, _goal: GoalId, _reason: &str) {}
}
