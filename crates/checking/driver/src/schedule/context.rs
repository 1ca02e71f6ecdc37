//! The state that the engines share, and each engine's view of it.

use std::collections::VecDeque;
use std::sync::atomic::{AtomicBool, Ordering::Relaxed};
use std::sync::{Arc, Condvar, Mutex, MutexGuard, PoisonError};
use std::time::{Duration, Instant};

use orbcheck_circuit::{Answer, Certificate, Circuit};
use orbcheck_engine::{Control, EngineContext, GoalId, Stop};
use orbcheck_sat::Unconfirmed;

use super::ledger::{Decision, Ledger, Verdict};
use super::portfolio::Entry;
use super::turns::{Status, Turns};
use super::{Event, Job};
use crate::worker::catch_panic;
use crate::{Error, Settings, lock};

/// What an engine reads without taking the lock. It is written under the lock only.
struct Signals {
    /// Whether `poll` has anything to do.
    attention: AtomicBool,
    open: Vec<AtomicBool>,
}

struct Desk {
    /// The goals in focus. Closed ones are dropped from the end, down to the last one.
    focus: Vec<GoalId>,
    charged: Instant,
    spent: Vec<Duration>,
    stop: Option<Stop>,
}

pub(super) struct State {
    pub turns: Turns,
    pub ledgers: Vec<Ledger>,
    pub events: VecDeque<Event>,
    desks: Vec<Desk>,
}

pub(super) struct Shared {
    pub job: Job,
    pub settings: Settings,
    pub entries: Vec<Entry>,
    pub started: Instant,
    pub state: Mutex<State>,
    /// Wakes the scheduler.
    pub news: Condvar,
    turn: Condvar,
    signals: Vec<Signals>,
}

impl Shared {
    pub fn new(job: Job, entries: Vec<Entry>, settings: Settings) -> Self {
        let (goals, started) = (job.task.goals.len(), Instant::now());
        let desk = |_| Desk {
            focus: Vec::new(),
            charged: started,
            spent: vec![Duration::ZERO; goals],
            stop: None,
        };
        let signals = |_| Signals {
            attention: true.into(),
            open: (0..goals).map(|_| true.into()).collect(),
        };
        let state = State {
            turns: Turns::new(&entries, settings.jobs, started),
            ledgers: (0..goals).map(|_| Ledger::default()).collect(),
            events: VecDeque::new(),
            desks: entries.iter().map(desk).collect(),
        };
        Self {
            signals: entries.iter().map(signals).collect(),
            state: Mutex::new(state),
            news: Condvar::new(),
            turn: Condvar::new(),
            job,
            settings,
            entries,
            started,
        }
    }

    fn is_open(&self, seat: usize, goal: GoalId) -> bool {
        self.signals[seat].open[goal].load(Relaxed)
    }

    pub fn has_work(&self, seat: usize) -> bool {
        (0..self.job.task.goals.len()).any(|goal| self.is_open(seat, goal))
    }

    /// Closes a goal for some seats, and settles it if nobody is left to work on it.
    pub fn close(&self, state: &mut State, goal: GoalId, closes: impl Fn(usize) -> bool) {
        for (_, signals) in self
            .signals
            .iter()
            .enumerate()
            .filter(|&(seat, _)| closes(seat))
        {
            signals.open[goal].store(false, Relaxed);
            signals.attention.store(true, Relaxed);
        }
        let ledger = &mut state.ledgers[goal];
        let wanted = (0..self.entries.len()).any(|seat| self.is_open(seat, goal));
        if !wanted && !ledger.settled && ledger.being_checked == 0 {
            state
                .events
                .push_back(Event::Settled(goal, ledger.settle(self.started.elapsed())));
            self.news.notify_one();
        }
    }

    fn give_up(&self, state: &mut State, seat: usize, goal: GoalId, reason: &str) {
        if self.is_open(seat, goal) {
            state.ledgers[goal].note(Some(self.entries[seat].name), reason);
            self.close(state, goal, |other| other == seat);
        }
    }

    /// Takes every goal from a seat, and frees its turn.
    pub fn dismiss(&self, state: &mut State, seat: usize, stop: Stop, reason: &str) {
        state.desks[seat].stop.get_or_insert(stop);
        for goal in 0..state.ledgers.len() {
            self.give_up(state, seat, goal, reason);
        }
        state.turns.leave(seat, Instant::now());
        self.deal(state);
        self.news.notify_one();
    }

    pub fn deal(&self, state: &mut State) {
        state.turns.deal(Instant::now());
        for (seat, signals) in self.signals.iter().enumerate() {
            if state.turns.status(seat) != Status::Running {
                signals.attention.store(true, Relaxed);
            }
        }
        self.turn.notify_all();
    }

    /// Runs the clocks of the goals that a seat has in focus. Each engine has its own, so that one
    /// that looks at all goals at once does not use up the time of another that takes them in turn.
    pub fn charge(&self, state: &mut State, seat: usize) {
        let Some(limit) = self.settings.property_timeout else {
            return;
        };
        let (desk, now) = (&mut state.desks[seat], Instant::now());
        let time = now - std::mem::replace(&mut desk.charged, now);
        desk.focus.iter().for_each(|&goal| desk.spent[goal] += time);
        let overdue: Vec<_> = desk
            .focus
            .iter()
            .copied()
            .filter(|&goal| desk.spent[goal] >= limit)
            .collect();
        for goal in overdue {
            self.give_up(state, seat, goal, "time limit for one property reached");
        }
    }

    /// Stops waiting for certificates whose check has taken as long as a property may.
    pub fn drop_slow_certificates(&self, state: &mut State) {
        let Some(limit) = self.settings.property_timeout else {
            return;
        };
        let now = self.started.elapsed();
        for (goal, ledger) in state.ledgers.iter_mut().enumerate() {
            let Decision { verdict, time, .. } = ledger.decision;
            if ledger.being_checked > 0
                && verdict == Verdict::Holds
                && now.saturating_sub(time) >= limit
                && !ledger.settled
            {
                state
                    .events
                    .push_back(Event::Settled(goal, ledger.settle(now)));
            }
        }
    }

    fn fail(&self, error: Error) {
        lock(&self.state).events.push_front(Event::Failed(error));
        self.news.notify_one();
    }
}

#[derive(Clone)]
pub(super) struct Seat {
    shared: Arc<Shared>,
    index: usize,
    /// A certificate is checked after its goal is closed, so that work ignores the focus.
    certifying: bool,
}

impl Seat {
    pub fn new(shared: Arc<Shared>, index: usize) -> Self {
        Self {
            shared,
            index,
            certifying: false,
        }
    }

    fn entry(&self) -> &Entry {
        &self.shared.entries[self.index]
    }

    fn state(&self) -> MutexGuard<'_, State> {
        lock(&self.shared.state)
    }

    /// The life of an engine's thread.
    pub fn play(self) {
        let (shared, entry) = (&self.shared, self.entry());
        if self.poll().is_ok() {
            self.log(format_args!("starts"));
            match catch_panic(entry.name, || {
                (entry.run)(&shared.job.task, &self, &shared.settings)
            }) {
                Ok(()) => self.log(format_args!("ends")),
                Err(error) => shared.fail(error),
            }
        }
        shared.dismiss(
            &mut self.state(),
            self.index,
            Stop::Cancelled,
            "ended with no answer",
        );
    }

    #[cold]
    fn attend(&self) -> Result<(), Stop> {
        let mut state = self.state();
        while state.turns.status(self.index) == Status::Waiting {
            state = self
                .shared
                .turn
                .wait(state)
                .unwrap_or_else(PoisonError::into_inner);
        }
        let desk = &mut state.desks[self.index];
        if let Some(stop) = desk.stop {
            return Err(stop);
        }
        while !self.certifying && desk.focus.last().is_some_and(|&goal| !self.is_open(goal)) {
            if desk.focus.len() == 1 {
                return Err(Stop::Cancelled);
            }
            desk.focus.pop();
        }
        self.shared.signals[self.index]
            .attention
            .store(false, Relaxed);
        Ok(())
    }

    /// Compares an answer with the earlier one, and stops the other engines. Says whether it is
    /// wanted.
    fn claim(&self, goal: GoalId, engine: &'static str, verdict: Verdict) -> Result<bool, Error> {
        let (shared, family) = (&self.shared, self.entry().family);
        let mut state = self.state();
        let ledger = &mut state.ledgers[goal];
        if let Some((first, other, _)) = ledger.claim.filter(|&(first, ..)| first != verdict) {
            let subject = (shared.job.name)(goal);
            let problem = format!(
                "the engines disagree on {subject}: {other} {first:?}, {engine} {verdict:?}"
            );
            return Err(Error::Internal(problem));
        }
        if !self.is_open(goal) {
            return Ok(false);
        }
        if ledger.claim.get_or_insert((verdict, engine, family)).2 != family {
            ledger.decision.confirmed_by = Some(engine);
        }
        ledger.being_checked += 1;
        let both = shared.settings.cross_check && goal < shared.job.properties;
        shared.close(&mut state, goal, |seat| {
            !both || shared.entries[seat].family == family
        });
        Ok(true)
    }

    /// Returns what the proof was checked against, unless the check was stopped.
    fn certify(
        &self,
        goal: GoalId,
        engine: &str,
        proof: Certificate,
    ) -> Result<Option<String>, Error> {
        let started = Instant::now();
        let checked = orbcheck_sat::certify(
            &proof,
            &Self {
                certifying: true,
                ..self.clone()
            },
        );
        self.shared
            .settings
            .journal
            .count_time("certify", started.elapsed());
        match checked {
            Ok(()) => Ok(Some(proof.against)),
            Err(Unconfirmed::Stopped(_)) => Ok(None),
            Err(why) => {
                let subject = (self.shared.job.name)(goal);
                Err(Error::Internal(format!(
                    "the proof of {subject} by {engine} is wrong: {why}"
                )))
            }
        }
    }

    fn accept(&self, goal: GoalId, engine: &'static str, answer: Answer) -> Result<(), Error> {
        let (shared, verdict) = (&self.shared, Verdict::of(&answer));
        if !self.claim(goal, engine, verdict)? {
            return Ok(());
        }
        self.log(format_args!("{}: {verdict:?}", (shared.job.name)(goal)));
        let replay_started = Instant::now();
        let trace = match &answer {
            Answer::Violated(Some(witness)) => (shared.job.replay)(goal, witness)?,
            _ => None,
        };
        shared
            .settings
            .journal
            .count_time("replay", replay_started.elapsed());
        let mut state = self.state();
        let decision = &mut state.ledgers[goal].decision;
        if decision.verdict == Verdict::Unknown {
            decision.verdict = verdict;
            decision.engine = Some(engine);
            decision.time = shared.started.elapsed();
        }
        decision.trace = decision.trace.take().or(trace);
        if let Answer::Holds(Some(certificate)) = answer
            && goal < shared.job.properties
        {
            drop(state);
            let certified = self.certify(goal, engine, *certificate)?;
            state = self.state();
            let known = &mut state.ledgers[goal].decision.certified;
            *known = known.take().or(certified);
        }
        state.ledgers[goal].being_checked -= 1;
        if goal < shared.job.properties {
            state.turns.reward(self.index);
        }
        shared.close(&mut state, goal, |seat| seat == self.index);
        Ok(())
    }
}

impl Control for Seat {
    fn poll(&self) -> Result<(), Stop> {
        if self.shared.signals[self.index].attention.load(Relaxed) {
            self.attend()
        } else {
            Ok(())
        }
    }

    fn log(&self, message: std::fmt::Arguments<'_>) {
        self.shared.settings.journal.log(self.entry().name, message);
    }

    fn count(&self, counter: &'static str, amount: u64) {
        self.shared.settings.journal.count(counter, amount);
    }
}

impl EngineContext<Circuit> for Seat {
    fn is_open(&self, goal: GoalId) -> bool {
        self.shared.is_open(self.index, goal)
    }

    fn focus(&self, goals: &[GoalId]) {
        let mut state = self.state();
        self.shared.charge(&mut state, self.index);
        goals.clone_into(&mut state.desks[self.index].focus);
        self.shared.signals[self.index]
            .attention
            .store(true, Relaxed);
    }

    fn answer(&self, goal: GoalId, engine: &'static str, answer: Answer) {
        if let Err(error) = self.accept(goal, engine, answer) {
            self.shared.fail(error);
        }
    }

    fn give_up(&self, goal: GoalId, reason: &str) {
        self.shared
            .give_up(&mut self.state(), self.index, goal, reason);
    }

    fn cleared(&self, goal: GoalId, depth: usize) {
        self.state().ledgers[goal].clear(depth, self.shared.started.elapsed());
    }

    fn wants_certificates(&self) -> bool {
        self.shared.settings.certify
    }
}
