//! Runs engines side by side on one task. The first answer to a goal closes it for all.
//!
//! Each engine has a thread, which `poll` holds up while it has no turn. The caller's thread starts
//! them, deals the turns and watches the limits, so a run ends on time even if an engine never
//! polls.

mod context;
mod ledger;
pub(crate) mod portfolio;
#[cfg(test)]
mod tests;
mod turns;

use std::sync::{Arc, PoisonError};
use std::time::{Duration, Instant};

use orbcheck_circuit::{Task, Witness};
use orbcheck_engine::{GoalId, Stop};
use orbcheck_model::Trace;

use crate::worker::{TICK, spawn};
use crate::{Error, Halt, Settings, lock, memory};
use context::{Seat, Shared, State};
pub use ledger::{Decision, Verdict};
use portfolio::Entry;
use turns::Status;

/// How long an engine gets to free its memory before the next one is dismissed too.
const EVICTION_PAUSE: Duration = Duration::from_millis(150);
/// So many engines start however little memory is left: forward BDDs, BMC and IC3.
const FEW_ENGINES: usize = 3;

type Replay = dyn Fn(GoalId, &Witness) -> Result<Option<Trace>, Error> + Send + Sync;

/// A task, and how its answers are checked. The checks run on the thread of the engine that
/// answered.
pub(crate) struct Job {
    pub task: Task,
    /// How many goals, from the first, are the user's properties. Only those are certified or
    /// cross-checked.
    pub properties: usize,
    pub name: Box<dyn Fn(GoalId) -> String + Send + Sync>,
    pub replay: Box<Replay>,
}

pub(crate) enum Event {
    Settled(GoalId, Decision),
    Tick,
    Halted(Halt),
    Failed(Error),
}

pub(crate) struct Race {
    shared: Arc<Shared>,
    next_tick: Instant,
    next_deal: Instant,
    next_eviction: Instant,
}

impl Race {
    pub fn new(job: Job, entries: Vec<Entry>, settings: &Settings) -> Self {
        let shared = Arc::new(Shared::new(job, entries, settings.clone()));
        let now = shared.started;
        Self {
            shared,
            next_tick: now + TICK,
            next_deal: now,
            next_eviction: now,
        }
    }

    /// Lets the engines work until something happens.
    pub fn next_event(&mut self) -> Event {
        let shared = self.shared.clone();
        let mut state = lock(&shared.state);
        loop {
            let now = Instant::now();
            if now >= self.next_tick {
                self.next_tick = now + TICK;
                return self
                    .watch_limits(&mut state, now)
                    .map_or_else(Event::Halted, |()| Event::Tick);
            }
            if let Some(event) = state.events.pop_front() {
                return event;
            }
            let next_start = self.start_due_engines(&mut state, now);
            if now >= self.next_deal {
                shared.deal(&mut state);
                self.next_deal = now + turns::slice(now - shared.started);
            }
            if state.events.is_empty() {
                let wake = next_start
                    .into_iter()
                    .fold(self.next_tick.min(self.next_deal), Instant::min);
                state = shared
                    .news
                    .wait_timeout(state, wake - now)
                    .unwrap_or_else(PoisonError::into_inner)
                    .0;
            }
        }
    }

    /// Returns when the next engine is due.
    fn start_due_engines(&mut self, state: &mut State, now: Instant) -> Option<Instant> {
        let shared = &self.shared;
        // A late start must not stretch the time limit of a property by much.
        let latest = shared
            .settings
            .property_timeout
            .map(|limit| (limit / 4).min(Duration::from_millis(500)));
        let seats = shared.entries.iter().enumerate();
        let mut queue: Vec<_> = seats
            .filter(|&(seat, _)| state.turns.status(seat) == Status::NotStarted)
            .collect();
        queue.sort_by_key(|(_, entry)| entry.delay);
        for (seat, entry) in queue {
            let due = shared.started + entry.delay.min(latest.unwrap_or(Duration::MAX));
            if now < due && state.turns.active().next().is_some() {
                return Some(due);
            }
            // Each engine copies the circuit, so where that is large, one more would crowd out the
            // others.
            if state.turns.active().count() >= FEW_ENGINES
                && memory::resident() > shared.settings.memory / 2
            {
                return None;
            }
            if shared.has_work(seat) {
                state.turns.join(seat);
                self.next_deal = now;
                let player = Seat::new(shared.clone(), seat);
                if let Err(halt) = spawn(entry.name, move || player.play()) {
                    shared.dismiss(state, seat, Stop::OutOfMemory, &halt.to_string());
                }
            }
        }
        None
    }

    fn watch_limits(&mut self, state: &mut State, now: Instant) -> Result<(), Halt> {
        let shared = &self.shared;
        shared.settings.check_time()?;
        (0..shared.entries.len()).for_each(|seat| shared.charge(state, seat));
        shared.drop_slow_certificates(state);
        let (resident, limit) = (memory::resident(), shared.settings.memory);
        if resident > limit && now >= self.next_eviction {
            // Nothing says who holds the memory. The engines go in the table's order, the hungriest
            // first.
            let seat = state
                .turns
                .active()
                .next()
                .filter(|_| state.turns.active().count() > 1);
            shared.dismiss(
                state,
                seat.ok_or(Halt::OutOfMemory)?,
                Stop::OutOfMemory,
                "out of memory",
            );
            self.next_eviction = now + EVICTION_PAUSE;
        }
        if resident > limit.saturating_add(limit / 10) {
            Err(Halt::OutOfMemory)
        } else {
            Ok(())
        }
    }

    /// Takes a goal from every engine.
    pub fn cancel(&self, goal: GoalId) {
        self.shared
            .close(&mut lock(&self.shared.state), goal, |_| true);
    }

    /// Ends the race, and returns what is known of each goal that has not been reported yet.
    pub fn finish(self, reason: &str) -> Result<Vec<(GoalId, Decision)>, Error> {
        let mut state = lock(&self.shared.state);
        let mut rest = Vec::new();
        for event in state.events.drain(..) {
            match event {
                Event::Settled(goal, decision) => rest.push((goal, decision)),
                Event::Failed(error) => return Err(error),
                Event::Tick | Event::Halted(_) => {}
            }
        }
        for (goal, ledger) in state
            .ledgers
            .iter_mut()
            .enumerate()
            .filter(|(_, ledger)| !ledger.settled)
        {
            ledger.note(None, reason);
            rest.push((goal, ledger.settle(self.shared.started.elapsed())));
        }
        Ok(rest)
    }
}

impl Drop for Race {
    /// Tells the engines to stop, and does not wait for them.
    fn drop(&mut self) {
        let mut state = lock(&self.shared.state);
        for (seat, entry) in self.shared.entries.iter().enumerate() {
            self.shared
                .dismiss(&mut state, seat, Stop::Cancelled, "stopped");
            self.shared
                .settings
                .journal
                .count_time(entry.name, state.turns.used(seat));
        }
    }
}
