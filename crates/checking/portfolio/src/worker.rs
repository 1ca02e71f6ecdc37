//! One engine's thread: the context that the engine sees, and the checking of its answers.

use std::sync::atomic::Ordering::Relaxed;
use std::sync::{Arc, PoisonError};
use std::time::Instant;

use orbcheck_circuit::{Certificate, Circuit};
use orbcheck_engine::{Answer, Control, EngineContext, GoalId, Stop, TransitionSystem};
use orbcheck_model::{Model, Trace};
use orbcheck_sat::Unconfirmed;

use crate::error::Error;
use crate::goal_status::{Claim, Verdict};
use crate::job::{Counterexample, Replay};
use crate::registry::{Entry, Level};
use crate::scheduler::{Status, WorkerId};
use crate::shared::Shared;
use crate::threads::catch_panic;

pub(crate) struct Worker<R: Replay> {
    shared: Arc<Shared<R>>,
    id: WorkerId,
    /// A certificate is checked after its goal is closed, so that work ignores the focus.
    is_certifying: bool,
}

/// What comes with a verdict, and is checked before the verdict counts.
enum Evidence {
    Counterexample(Counterexample),
    Certificate(Box<Certificate>),
}

/// A form of system whose evidence the portfolio can check.
trait Checkable: TransitionSystem + Sized {
    fn evidence(answer: Answer<Self>) -> Option<Evidence>;
}

impl Checkable for Circuit {
    fn evidence(answer: Answer<Self>) -> Option<Evidence> {
        match answer {
            Answer::Holds(certificate) => certificate.map(Evidence::Certificate),
            Answer::Violated(witness) => witness
                .map(Counterexample::Bits)
                .map(Evidence::Counterexample),
            Answer::Computed(_) => None,
        }
    }
}

impl Checkable for Model {
    fn evidence(answer: Answer<Self>) -> Option<Evidence> {
        match answer {
            Answer::Violated(trace) => trace
                .map(Counterexample::Words)
                .map(Evidence::Counterexample),
            Answer::Holds(_) | Answer::Computed(_) => None,
        }
    }
}

impl<R: Replay> Worker<R> {
    pub fn new(shared: Arc<Shared<R>>, id: WorkerId) -> Self {
        Self {
            shared,
            id,
            is_certifying: false,
        }
    }

    fn entry(&self) -> &Entry {
        &self.shared.entries[self.id]
    }

    /// The life of an engine's thread.
    pub fn run(self) {
        let shared = &self.shared;
        if self.poll().is_ok() {
            self.log(format_args!("starts"));
            let engine = || match self.entry().level {
                Level::Bits(run) => run(&shared.job.circuit_task, &self, &shared.settings),
                Level::Words(run) => run(&shared.job.model_task, &self, &shared.settings),
            };
            match catch_panic(self.entry().name, engine) {
                Ok(()) => self.log(format_args!("ends")),
                Err(error) => shared.fail(error.into()),
            }
        }
        shared.cancel_worker(
            &mut shared.lock(),
            self.id,
            Stop::Cancelled,
            "ended with no answer",
        );
    }

    /// The slow path of a poll: waits for a processor, and then sees whether there is still work.
    #[cold]
    fn wait_for_processor(&self) -> Result<(), Stop> {
        let shared = &self.shared;
        let mut state = shared.lock();
        while state.scheduler.status(self.id) == Status::Waiting {
            state = shared
                .wake_workers
                .wait(state)
                .unwrap_or_else(PoisonError::into_inner);
        }
        let own = &mut state.workers[self.id];
        if let Some(stop) = own.stop {
            return Err(stop);
        }
        let is_closed = |&goal: &GoalId| !shared.is_open(self.id, goal);
        while !self.is_certifying && own.focus.last().is_some_and(is_closed) {
            if own.focus.len() == 1 {
                return Err(Stop::Cancelled);
            }
            own.focus.pop();
        }
        shared.flags[self.id].needs_attention.store(false, Relaxed);
        Ok(())
    }

    /// Takes an answer through its checks: against earlier answers, by replay, by certification.
    fn accept(
        &self,
        goal: GoalId,
        claim: Claim,
        evidence: Option<Evidence>,
    ) -> Result<(), R::Error> {
        let shared = &self.shared;
        if !self.register(goal, claim)? {
            return Ok(());
        }
        self.log(format_args!(
            "{}: {:?}",
            shared.job.replay.goal_name(goal),
            claim.verdict
        ));
        let mut trace = None;
        let mut certificate = None;
        let replay_started = Instant::now();
        match evidence {
            Some(Evidence::Counterexample(found)) => {
                trace = shared.job.replay.replay(goal, found)?
            }
            Some(Evidence::Certificate(found)) => certificate = Some(found),
            None => {}
        }
        shared
            .settings
            .statistics
            .count_time("replay", replay_started.elapsed());
        // The verdict stands even if a limit cuts the certification short.
        self.record_verdict(goal, claim, trace);
        let certified = match certificate {
            Some(certificate) if shared.job.is_property(goal) => {
                self.certify(goal, claim.engine, *certificate)?
            }
            _ => None,
        };
        let mut state = shared.lock();
        let status = &mut state.goals[goal];
        status.result.certified = status.result.certified.take().or(certified);
        status.checks_under_way -= 1;
        if shared.job.is_property(goal) {
            state.scheduler.reward(self.id);
        }
        shared.close(&mut state, goal, |worker| worker == self.id);
        Ok(())
    }

    /// Compares a claim with the first one, and stops the other engines. Says whether the goal was
    /// still open.
    fn register(&self, goal: GoalId, claim: Claim) -> Result<bool, Error> {
        let shared = &self.shared;
        let mut state = shared.lock();
        let status = &mut state.goals[goal];
        if let Some(first) = status.first_claim
            && first.verdict != claim.verdict
        {
            return Err(Error::Internal(format!(
                "the engines disagree on {}: {} {:?}, {} {:?}",
                shared.job.replay.goal_name(goal),
                first.engine,
                first.verdict,
                claim.engine,
                claim.verdict
            )));
        }
        if !shared.is_open(self.id, goal) {
            return Ok(false);
        }
        let first = status.first_claim.get_or_insert(claim);
        if first.family != claim.family {
            status.result.confirmed_by = Some(claim.engine);
        }
        status.checks_under_way += 1;
        let needs_both_families = shared.settings.cross_check && shared.job.is_property(goal);
        shared.close(&mut state, goal, |worker| {
            !needs_both_families || shared.entries[worker].family == claim.family
        });
        Ok(true)
    }

    /// The first engine to get here is named, and the first trace is kept.
    fn record_verdict(&self, goal: GoalId, claim: Claim, trace: Option<Trace>) {
        let mut state = self.shared.lock();
        let result = &mut state.goals[goal].result;
        if result.verdict == Verdict::Unknown {
            result.verdict = claim.verdict;
            result.engine = Some(claim.engine);
            result.time = self.shared.started.elapsed();
        }
        result.trace = result.trace.take().or(trace);
    }

    /// Returns what the proof was checked against, unless the check was stopped.
    fn certify(
        &self,
        goal: GoalId,
        engine: &str,
        certificate: Certificate,
    ) -> Result<Option<String>, Error> {
        let started = Instant::now();
        let control = Self {
            shared: self.shared.clone(),
            id: self.id,
            is_certifying: true,
        };
        let checked = orbcheck_sat::certify(&certificate, &control);
        self.shared
            .settings
            .statistics
            .count_time("certify", started.elapsed());
        match checked {
            Ok(()) => Ok(Some(certificate.against)),
            Err(Unconfirmed::Stopped(_)) => Ok(None),
            Err(why) => {
                let subject = self.shared.job.replay.goal_name(goal);
                Err(Error::Internal(format!(
                    "the proof of {subject} by {engine} is wrong: {why}"
                )))
            }
        }
    }
}

impl<R: Replay> Control for Worker<R> {
    fn poll(&self) -> Result<(), Stop> {
        if self.shared.flags[self.id].needs_attention.load(Relaxed) {
            self.wait_for_processor()
        } else {
            Ok(())
        }
    }

    fn log(&self, message: std::fmt::Arguments<'_>) {
        self.shared
            .settings
            .statistics
            .log(self.entry().name, message);
    }

    fn count(&self, counter: &'static str, amount: u64) {
        self.shared.settings.statistics.count(counter, amount);
    }
}

impl<R: Replay, System: Checkable> EngineContext<System> for Worker<R> {
    fn is_open(&self, goal: GoalId) -> bool {
        self.shared.is_open(self.id, goal)
    }

    fn focus(&self, goals: &[GoalId]) {
        let mut state = self.shared.lock();
        self.shared.charge_focus(&mut state, self.id);
        goals.clone_into(&mut state.workers[self.id].focus);
        self.shared.flags[self.id]
            .needs_attention
            .store(true, Relaxed);
    }

    fn answer(&self, goal: GoalId, engine: &'static str, answer: Answer<System>) {
        let verdict = match answer {
            Answer::Holds(_) => Verdict::Holds,
            Answer::Violated(_) => Verdict::Violated,
            Answer::Computed(distance) => Verdict::Computed(distance),
        };
        let claim = Claim {
            verdict,
            engine,
            family: self.entry().family,
        };
        if let Err(error) = self.accept(goal, claim, System::evidence(answer)) {
            self.shared.fail(error);
        }
    }

    fn give_up(&self, goal: GoalId, reason: &str) {
        self.shared
            .give_up(&mut self.shared.lock(), self.id, goal, reason);
    }

    fn cleared(&self, goal: GoalId, depth: usize) {
        self.shared.lock().goals[goal].raise_bound(depth, self.shared.started.elapsed());
    }

    fn wants_witness(&self, goal: GoalId) -> bool {
        self.shared.settings.traces || !self.shared.job.is_property(goal)
    }

    fn wants_certificates(&self) -> bool {
        self.shared.settings.certify
    }
}
