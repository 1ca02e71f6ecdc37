//! The context that an engine sees while it works on an abstraction. Only proofs get through it.

use std::sync::atomic::{AtomicBool, AtomicU64, Ordering::Relaxed};
use std::sync::{Mutex, MutexGuard, PoisonError};

use orbcheck_circuit::{Answer, Circuit, Witness};
use orbcheck_engine::{Control, EngineContext, GoalId, Stop};

/// What one run of the engine on an abstraction found.
#[derive(Default)]
pub struct Findings {
    pub proved: Vec<GoalId>,
    /// The last counterexample on the abstraction.
    pub witness: Option<Witness>,
    /// The goals that the engine has neither answered nor given up.
    open: Vec<GoalId>,
}

/// Stands between the engine and the real context, and cancels the engine after so many polls.
pub struct AbstractionContext<'a> {
    context: &'a dyn EngineContext<Circuit>,
    whole: &'a Circuit,
    findings: Mutex<Findings>,
    polls_left: AtomicU64,
    must_free_memory: AtomicBool,
}

impl<'a> AbstractionContext<'a> {
    pub fn new(
        context: &'a dyn EngineContext<Circuit>,
        whole: &'a Circuit,
        goals: &[GoalId],
        polls: u64,
    ) -> Self {
        let findings = Mutex::new(Findings {
            open: goals.to_vec(),
            ..Findings::default()
        });
        Self {
            context,
            whole,
            findings,
            polls_left: polls.into(),
            must_free_memory: false.into(),
        }
    }

    fn findings(&self) -> MutexGuard<'_, Findings> {
        self.findings.lock().unwrap_or_else(PoisonError::into_inner)
    }

    fn close(&self, goal: GoalId) {
        self.findings().open.retain(|&open| open != goal);
    }

    /// Fails if the scheduler asked for the memory back during the run.
    pub fn finish(self) -> Result<Findings, Stop> {
        if self.must_free_memory.load(Relaxed) {
            Err(Stop::OutOfMemory)
        } else {
            Ok(std::mem::take(&mut *self.findings()))
        }
    }
}

impl Control for AbstractionContext<'_> {
    fn poll(&self) -> Result<(), Stop> {
        self.polls_left
            .fetch_update(Relaxed, Relaxed, |left| left.checked_sub(1))
            .map_err(|_| Stop::Cancelled)?;
        let outcome = self.context.poll();
        if outcome == Err(Stop::OutOfMemory) {
            self.must_free_memory.store(true, Relaxed);
        }
        outcome
    }

    fn count(&self, counter: &'static str, amount: u64) {
        self.context.count(counter, amount);
    }
}

impl EngineContext<Circuit> for AbstractionContext<'_> {
    fn is_open(&self, goal: GoalId) -> bool {
        self.polls_left.load(Relaxed) > 0
            && self.findings().open.contains(&goal)
            && self.context.is_open(goal)
    }

    fn focus(&self, goals: &[GoalId]) {
        self.context.focus(goals);
    }

    fn answer(&self, goal: GoalId, engine: &'static str, answer: Answer) {
        self.close(goal);
        match answer {
            Answer::Holds(mut certificate) => {
                // An invariant of the abstraction is one of the whole circuit, and is checked as
                // such.
                if let Some(certificate) = &mut certificate {
                    certificate.circuit.latches[..self.whole.latches.len()]
                        .copy_from_slice(&self.whole.latches);
                }
                self.findings().proved.push(goal);
                self.context
                    .answer(goal, engine, Answer::Holds(certificate));
            }
            Answer::Violated(witness) => self.findings().witness = witness,
            Answer::Computed(_) => {}
        }
    }

    fn give_up(&self, goal: GoalId, _reason: &str) {
        self.close(goal);
    }

    fn wants_certificates(&self) -> bool {
        self.context.wants_certificates()
    }
}
