//! The jobs of a task, and what they share.

use std::cmp::Reverse;
use std::collections::BinaryHeap;

use orbcheck_circuit::liveness::LivenessToSafety;
use orbcheck_circuit::{Answer, Circuit, Task, Witness};
use orbcheck_engine::{EngineContext, GoalId, WorkBudget};

use super::job::{Job, Reachability, Reduction, Work};
use crate::fairness::FairPathCheck;
use crate::options::Options;
use crate::prover::{Prover, SearchStyle, Target};
use crate::system::System;

#[derive(Clone, Default)]
pub struct GoalState {
    unfinished_jobs: usize,
    /// No counterexample has fewer steps.
    pub depth: usize,
    /// Whether the jobs for liveness-to-safety and k-liveness have been added.
    pub has_liveness_jobs: bool,
}

/// A job that waits for its turn. The least goes first.
#[derive(PartialEq, Eq, PartialOrd, Ord)]
pub struct Waiting {
    /// The ticks that it has had, times its weight.
    pub charged: u64,
    /// Its index in `JobRunner::jobs`.
    pub job: usize,
}

/// Shares one prover among the jobs of a task.
pub struct JobRunner<'a, P: Prover> {
    pub(super) task: &'a Task,
    pub(super) context: &'a dyn EngineContext<Circuit>,
    pub(super) budget: &'a WorkBudget<'a>,
    pub(super) options: Options,
    pub(super) prover: P,
    pub(super) system: System,
    pub(super) lassos: LivenessToSafety,
    pub(super) fair_paths: FairPathCheck<'a>,
    pub(super) goals: Vec<GoalState>,
    /// `None` for a job that is running or finished.
    pub(super) jobs: Vec<Option<Job<'a, P>>>,
    pub(super) queue: BinaryHeap<Reverse<Waiting>>,
    /// The ticks that the running job may spend.
    pub(super) slice: u64,
}

impl<'a, P: Prover> JobRunner<'a, P> {
    pub fn new(
        task: &'a Task,
        context: &'a dyn EngineContext<Circuit>,
        budget: &'a WorkBudget<'a>,
        options: Options,
        system: System,
        prover: P,
    ) -> Self {
        Self {
            task,
            context,
            budget,
            options,
            prover,
            system,
            lassos: LivenessToSafety::default(),
            fair_paths: FairPathCheck::new(budget, options.solver),
            goals: vec![GoalState::default(); task.goals.len()],
            jobs: Vec::new(),
            queue: BinaryHeap::new(),
            slice: 0,
        }
    }

    pub(super) fn add_reachability(
        &mut self,
        goal: GoalId,
        reduction: Reduction<'a>,
        target: Target,
    ) {
        let problem = Reachability {
            reduction,
            target,
            search: None,
        };
        self.add_job(goal, Work::Reach(problem));
    }

    pub(super) fn add_job(&mut self, goal: GoalId, work: Work<'a, P>) {
        self.goals[goal].unfinished_jobs += 1;
        self.queue.push(Reverse(Waiting {
            charged: 0,
            job: self.jobs.len(),
        }));
        self.jobs.push(Some(Job { goal, work }));
    }

    /// Notes that one of the goal's jobs is over. If it was the last and the goal is still open,
    /// the engine gives the goal up.
    pub(super) fn finish_job(&mut self, goal: GoalId) {
        self.goals[goal].unfinished_jobs -= 1;
        if self.goals[goal].unfinished_jobs == 0 && self.context.is_open(goal) {
            let reason = match (self.prover.style(), self.options.bound) {
                (SearchStyle::Unrolling, Some(bound)) => {
                    format!("no counterexample of up to {bound} steps")
                }
                _ => "the steps are too varied to show that each state has one".to_owned(),
            };
            self.context.give_up(goal, &reason);
        }
    }

    pub(super) fn refute(&self, goal: GoalId, witness: Witness) {
        let answer = Answer::Violated(Some(witness));
        self.context.answer(goal, self.prover.name(), answer);
    }
}
