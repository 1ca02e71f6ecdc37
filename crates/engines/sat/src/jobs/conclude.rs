//! What a run to a target, or the proof that there is none, means for the goals.

use orbcheck_circuit::{Answer, Frame, Lit};
use orbcheck_engine::{GoalId, Stop};

use super::job::{Job, PrefixExtension, Reachability, Reduction, Work};
use super::replay::{Hit, Loop, Replay};
use super::runner::JobRunner;
use crate::prover::{Prover, SearchStyle, Target};
use crate::totality::TotalityCheck;
use crate::tuning::jobs::REPLAYED_NODES_PER_TICK;

/// A waiting job that a finite run could settle.
struct SafetyJob {
    index: usize,
    bad: Lit,
}

impl<'a, P: Prover> JobRunner<'a, P> {
    /// Answers that the goal holds, if that follows from its target being unreachable.
    pub(super) fn conclude_unreachable(
        &self,
        goal: GoalId,
        problem: &Reachability<'a, P>,
        induction_depth: Option<usize>,
    ) {
        if !problem.reduction.is_complete() {
            return;
        }
        let certificate = match (problem.target.source_bad, induction_depth) {
            (Some(bad), Some(depth)) if self.context.wants_certificates() => {
                let against = problem.reduction.describe_circuit();
                Some(Box::new(self.system.certificate(bad, depth, against)))
            }
            _ => None,
        };
        self.context
            .answer(goal, self.prover.name(), Answer::Holds(certificate));
    }

    /// Draws the conclusions from a run to the problem's target, for other goals too. Returns the
    /// next target if the job goes on.
    ///
    /// # Panics
    ///
    /// If the run does not reach the target.
    pub(super) fn conclude_reached(
        &mut self,
        goal: GoalId,
        problem: &mut Reachability<'a, P>,
        run: &[Frame],
    ) -> Result<Option<Target>, Stop> {
        let (replay, end) = self.replay_and_share(problem, run);
        if let Some(fair_loop) = replay.fair_loop {
            self.refute(goal, replay.lasso(fair_loop));
            return Ok(None);
        }
        match &mut problem.reduction {
            Reduction::KLiveness(counter) => {
                let bad = counter.count_more(&mut self.system.source);
                Ok(Some(Target::new(&mut self.system, bad, Lit::TRUE)))
            }
            Reduction::DeadEnd(totality) => {
                if !totality.has_step(&mut self.system, &end.state)? {
                    self.refute(goal, replay.prefix(end.frame));
                    return Ok(None);
                }
                let candidates = self.next_dead_end_candidates(totality)?;
                Ok(candidates.map(|bad| Target {
                    bad,
                    ..problem.target
                }))
            }
            reduction => {
                self.conclude_finite_run(goal, reduction, &replay, end);
                Ok(None)
            }
        }
    }

    /// Replays a run, and settles the other jobs whose targets it meets. Returns the replay, with
    /// any fair loop that it closes, and where it reaches the problem's own target.
    fn replay_and_share(&mut self, problem: &Reachability<'a, P>, run: &[Frame]) -> (Replay, Hit) {
        let others = self.waiting_safety_jobs();
        let mut watched: Vec<Lit> = others.iter().map(|other| other.bad).collect();
        let mut counter = None;
        match &problem.reduction {
            Reduction::LivenessToSafety {
                closed, in_loop, ..
            } => watched.extend([*closed, *in_loop]),
            Reduction::KLiveness(rounds) => counter = Some(rounds),
            _ => {}
        }
        watched.push(problem.target.bad);

        let mut replay = Replay::new(&self.system, &self.task.circuit, run, &watched, counter);
        let nodes = run.len() * self.system.circuit().aig.nodes().len();
        self.budget.charge((nodes / REPLAYED_NODES_PER_TICK) as u64);

        let mut hits = std::mem::take(&mut replay.hits);
        let end = hits.pop().flatten().expect("the run reaches its target");
        if let [Some(closed), Some(in_loop)] = &hits[others.len()..] {
            replay.fair_loop = Some(Loop {
                start: in_loop.frame,
                end: closed.frame,
            });
        }
        for (other, hit) in others.into_iter().zip(hits) {
            if let Some(hit) = hit {
                self.settle_other_job(other.index, &replay, hit);
            }
        }
        (replay, end)
    }

    /// The states that may still be dead ends, or `None` if the search for steps has given up.
    fn next_dead_end_candidates(
        &mut self,
        totality: &mut TotalityCheck<'a>,
    ) -> Result<Option<Lit>, Stop> {
        // Finding steps for states that may be unreachable is cheaper than finding a run to each.
        self.budget
            .attempt(self.slice, || totality.is_total(&mut self.system))?;
        let uncovered = totality.uncovered(&mut self.system);
        if totality.is_exhausted() && uncovered != Lit::FALSE {
            return Ok(None);
        }
        Ok(Some(uncovered))
    }

    fn waiting_safety_jobs(&self) -> Vec<SafetyJob> {
        let mut found = Vec::new();
        for (index, job) in self.jobs.iter().enumerate() {
            if let Some(job) = job
                && let Work::Reach(problem) = &job.work
                && let Reduction::Invariant { .. } | Reduction::BadPrefix { .. } = problem.reduction
                && self.context.is_open(job.goal)
            {
                let bad = problem.target.bad;
                found.push(SafetyJob { index, bad });
            }
        }
        found
    }

    /// Settles a job with a run that was not meant for it, unless the prover promises shortest runs
    /// and a shorter one may exist.
    fn settle_other_job(&mut self, index: usize, replay: &Replay, hit: Hit) {
        let any_length_will_do = self.prover.style() != SearchStyle::Unrolling;
        let settled = self.jobs[index]
            .take_if(|job| any_length_will_do || hit.frame <= self.goals[job.goal].depth);
        if let Some(Job { goal, work }) = settled
            && let Work::Reach(problem) = work
        {
            self.conclude_finite_run(goal, &problem.reduction, replay, hit);
            self.finish_job(goal);
        }
    }

    /// A finite run refutes an invariant at once. For an LTL property it is a bad prefix, and a new
    /// job has to extend it.
    fn conclude_finite_run(
        &mut self,
        goal: GoalId,
        reduction: &Reduction<'a>,
        replay: &Replay,
        end: Hit,
    ) {
        match reduction {
            Reduction::BadPrefix { property, .. }
            | Reduction::LivenessToSafety { property, .. } => {
                let extension = PrefixExtension {
                    property: property.clone(),
                    prefix: replay.prefix(end.frame),
                    last_state: end.state,
                    lasso_search: None,
                };
                self.add_job(goal, Work::Extend(Box::new(extension)));
            }
            Reduction::Invariant { reads_step: true } => {
                self.refute(goal, replay.prefix(end.frame + 1))
            }
            _ => self.refute(goal, replay.prefix(end.frame)),
        }
    }
}
