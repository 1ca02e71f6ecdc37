//! Runs one engine on all the goals of a task.
//!
//! Each goal becomes one or more jobs. The job that has had the least work goes next, for as much
//! again, so a hard goal never holds up an easy one. Proved lemmas and found runs are shared
//! between them.

mod conclude;
mod plan;

use std::cmp::Reverse;
use std::collections::BinaryHeap;

use orbcheck_circuit::liveness::Lassos;
use orbcheck_circuit::{Circuit, Lit, Task};
use orbcheck_engine::{EngineContext, GoalId, Stop};

use self::conclude::Extension;
use self::plan::Role;
use crate::Options;
use crate::fairness::Fairness;
use crate::prover::{Progress, Prover, Style, Target};
use crate::system::System;
use orbcheck_engine::WorkBudget;

const FIRST_SLICE: u64 = 200_000;

struct Question<'a, P: Prover> {
    role: Role<'a>,
    target: Target,
    search: Option<P::Search>,
}

enum Work<'a, P: Prover> {
    Ask(Question<'a, P>),
    Extend(Box<Extension<'a>>),
}

impl<P: Prover> Work<'_, P> {
    /// How many times its ticks count against a job. The search for a dead end leads only to a
    /// warning.
    fn price(&self) -> u64 {
        if matches!(
            self,
            Self::Ask(Question {
                role: Role::Stuck(_),
                ..
            })
        ) {
            4
        } else {
            1
        }
    }
}

struct Job<'a, P: Prover> {
    goal: GoalId,
    work: Work<'a, P>,
}

#[derive(Clone, Default)]
struct GoalState {
    jobs: usize,
    /// No counterexample has fewer steps.
    depth: usize,
    has_liveness: bool,
}

pub struct Driver<'a, P: Prover> {
    task: &'a Task,
    context: &'a dyn EngineContext<Circuit>,
    budget: &'a WorkBudget<'a>,
    options: Options,
    prover: P,
    system: System,
    lassos: Lassos,
    fairness: Fairness<'a>,
    goals: Vec<GoalState>,
    jobs: Vec<Option<Job<'a, P>>>,
    /// The ticks that each job has had, at its price.
    queue: BinaryHeap<Reverse<(u64, usize)>>,
    /// The ticks that the running job may spend.
    slice: u64,
}

impl<'a, P: Prover> Driver<'a, P> {
    pub fn new(
        task: &'a Task,
        context: &'a dyn EngineContext<Circuit>,
        budget: &'a WorkBudget<'a>,
        options: Options,
        system: System,
        prover: P,
    ) -> Self {
        let (fairness, goals) = (
            Fairness::new(budget, options.solver),
            vec![GoalState::default(); task.goals.len()],
        );
        let (lassos, jobs, queue) = Default::default();
        Self {
            task,
            context,
            budget,
            options,
            prover,
            system,
            lassos,
            fairness,
            goals,
            jobs,
            queue,
            slice: 0,
        }
    }

    pub fn run(mut self) -> Result<(), Stop> {
        for goal in (0..self.goals.len()).filter(|&goal| self.context.is_open(goal)) {
            self.context.poll()?;
            self.plan(goal)
                .unwrap_or_else(|reason| self.context.give_up(goal, reason));
        }
        while let Some(Reverse((spent, index))) = self.queue.pop() {
            let Some(mut job) = self.jobs[index].take() else {
                continue;
            };
            let (goal, before) = (job.goal, self.budget.spent());
            if !self.context.is_open(goal) {
                continue;
            }
            self.context.focus(&[goal]);
            self.slice = (spent / job.work.price()).max(FIRST_SLICE);
            let outcome = match &mut job.work {
                Work::Ask(question) => self
                    .budget
                    .allow(self.slice, || self.pursue(goal, question)),
                Work::Extend(extension) => self.extend(goal, extension),
            };
            match outcome {
                Ok(true) | Err(Stop::Budget) => {
                    let cost = (1 + self.budget.spent() - before) * job.work.price();
                    self.queue.push(Reverse((spent + cost, index)));
                    self.jobs[index] = Some(job);
                }
                Ok(false) => self.retire(goal),
                Err(Stop::Cancelled) if !self.context.is_open(goal) => {}
                Err(stop) => return Err(stop),
            }
        }
        Ok(())
    }

    fn ask(&mut self, goal: GoalId, role: Role<'a>, target: Target) {
        self.add_job(
            goal,
            Work::Ask(Question {
                role,
                target,
                search: None,
            }),
        );
    }

    fn add_job(&mut self, goal: GoalId, work: Work<'a, P>) {
        self.goals[goal].jobs += 1;
        self.queue.push(Reverse((0, self.jobs.len())));
        self.jobs.push(Some(Job { goal, work }));
    }

    /// Notes that one of the goal's jobs is over.
    fn retire(&mut self, goal: GoalId) {
        self.goals[goal].jobs -= 1;
        if self.goals[goal].jobs == 0 && self.context.is_open(goal) {
            let reason = match (self.prover.style(), self.options.bound) {
                (Style::Random, _) => "random runs show no violation".to_owned(),
                (Style::Unrolling, Some(bound)) => {
                    format!("no counterexample of up to {bound} steps")
                }
                _ => "the steps are too varied to show that each state has one".to_owned(),
            };
            self.context.give_up(goal, &reason);
        }
    }

    /// Works on a question for one slice. Returns whether it is still open.
    fn pursue(&mut self, goal: GoalId, question: &mut Question<'a, P>) -> Result<bool, Stop> {
        loop {
            if question.target.bad == Lit::FALSE && self.prover.style() != Style::Random {
                self.unreachable(goal, question, Some(1));
                return Ok(false);
            }
            let search = question
                .search
                .get_or_insert_with(|| self.prover.start(&mut self.system, question.target));
            let progress = self.prover.resume(&mut self.system, search);
            if progress.is_err() {
                self.prover.rest(search, self.queue.len());
            }
            match progress? {
                // Going one step at a time keeps the goals level on their shared unrolling.
                Progress::Cleared(depth) if self.prover.style() == Style::Unrolling => {
                    if depth >= self.goals[goal].depth {
                        self.goals[goal].depth = depth + 1;
                        self.context.cleared(goal, depth);
                    }
                    return Ok(true);
                }
                Progress::Cleared(_) => {}
                Progress::Working => return Ok(true),
                Progress::Reached(run) if self.reached(goal, question, &run)? => {}
                Progress::Reached(_) | Progress::Exhausted => return Ok(false),
                Progress::Unreachable(depth) => {
                    self.unreachable(goal, question, depth);
                    return Ok(false);
                }
            }
        }
    }
}
