//! The loop that gives the jobs their turns.

use std::cmp::Reverse;

use orbcheck_circuit::Lit;
use orbcheck_engine::{GoalId, Stop};

use super::job::{JobStatus, Reachability, Work};
use super::runner::{JobRunner, Waiting};
use crate::prover::{Progress, Prover, SearchStyle};
use crate::tuning::jobs::FIRST_SLICE;

impl<'a, P: Prover> JobRunner<'a, P> {
    /// Works until every goal is closed or given up.
    pub fn run(mut self) -> Result<(), Stop> {
        for goal in 0..self.goals.len() {
            if self.context.is_open(goal) {
                self.context.poll()?;
                self.add_jobs_for(goal);
            }
        }
        while let Some(Reverse(waiting)) = self.queue.pop() {
            self.take_turn(waiting)?;
        }
        Ok(())
    }

    /// Runs a job for one slice, and queues it again if it is unfinished.
    fn take_turn(&mut self, mut waiting: Waiting) -> Result<(), Stop> {
        let Some(mut job) = self.jobs[waiting.job].take() else {
            // Another job's run has settled it.
            return Ok(());
        };
        let goal = job.goal;
        if !self.context.is_open(goal) {
            return Ok(());
        }
        self.context.focus(&[goal]);
        self.slice = (waiting.charged / job.work.weight()).max(FIRST_SLICE);
        let spent_before = self.budget.spent();
        let outcome = match &mut job.work {
            Work::Reach(problem) => self.budget.allow(self.slice, || self.solve(goal, problem)),
            Work::Extend(extension) => self.extend_prefix(goal, extension),
        };
        match outcome {
            Ok(JobStatus::Unfinished) | Err(Stop::Budget) => {
                // Even a turn that cost nothing counts, or the job would always go first.
                let ticks = 1 + self.budget.spent() - spent_before;
                waiting.charged += ticks * job.work.weight();
                self.jobs[waiting.job] = Some(job);
                self.queue.push(Reverse(waiting));
            }
            Ok(JobStatus::Finished) => self.finish_job(goal),
            // Only this goal was cancelled.
            Err(Stop::Cancelled) if !self.context.is_open(goal) => {}
            Err(stop) => return Err(stop),
        }
        Ok(())
    }

    /// Runs the prover on a problem, at most until the slice is spent.
    fn solve(
        &mut self,
        goal: GoalId,
        problem: &mut Reachability<'a, P>,
    ) -> Result<JobStatus, Stop> {
        loop {
            if problem.target.bad == Lit::FALSE {
                self.conclude_unreachable(goal, problem, Some(1));
                return Ok(JobStatus::Finished);
            }
            let search = problem
                .search
                .get_or_insert_with(|| self.prover.start(&mut self.system, problem.target));
            let progress = self.prover.resume(&mut self.system, search);
            if progress.is_err() {
                self.prover.suspend(search, self.queue.len());
            }
            match progress? {
                // Going one step at a time keeps the goals level on their shared unrolling.
                Progress::Cleared(depth) if self.prover.style() == SearchStyle::Unrolling => {
                    if depth >= self.goals[goal].depth {
                        self.goals[goal].depth = depth + 1;
                        self.context.cleared(goal, depth);
                    }
                    return Ok(JobStatus::Unfinished);
                }
                Progress::Cleared(_) => {}
                Progress::Reached(run) => {
                    let Some(target) = self.conclude_reached(goal, problem, &run)? else {
                        return Ok(JobStatus::Finished);
                    };
                    problem.target = target;
                    if let Some(search) = &mut problem.search {
                        self.prover.retarget(&mut self.system, search, target);
                    }
                }
                Progress::Unreachable { induction_depth } => {
                    self.conclude_unreachable(goal, problem, induction_depth);
                    return Ok(JobStatus::Finished);
                }
                Progress::Exhausted => return Ok(JobStatus::Finished),
            }
        }
    }
}
