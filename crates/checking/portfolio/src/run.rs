//! Runs engines side by side on one job.
//!
//! Each engine has a thread, which a poll holds up while it has no processor. The caller's thread
//! starts them, assigns the processors and watches the limits, so a run ends on time even if an
//! engine never polls.

use std::sync::{Arc, PoisonError};
use std::time::{Duration, Instant};

use orbcheck_engine::{GoalId, Stop};

use crate::error::Halt;
use crate::goal_status::GoalResult;
use crate::job::{Event, Job, Replay};
use crate::memory;
use crate::registry::{self, Entry};
use crate::scheduler::{Status, time_slice};
use crate::settings::Settings;
use crate::shared::{Shared, State};
use crate::threads::spawn;
use crate::tuning::{ENGINES_DESPITE_LOW_MEMORY, EVICTION_PAUSE, LATEST_START, TICK};
use crate::worker::Worker;

/// Engines at work on a job. They start with the first call of [`Self::next_event`], and are told
/// to stop when this is dropped.
pub struct PortfolioRun<R: Replay> {
    shared: Arc<Shared<R>>,
    next_tick: Instant,
    next_reschedule: Instant,
    next_eviction: Instant,
}

impl<R: Replay> PortfolioRun<R> {
    /// A run of the engines that the settings ask for.
    pub fn new(job: Job<R>, settings: &Settings) -> Self {
        Self::with_engines(job, registry::entries(settings), settings)
    }

    /// A run of these engines.
    pub fn with_engines(job: Job<R>, entries: Vec<Entry>, settings: &Settings) -> Self {
        let shared = Arc::new(Shared::new(job, entries, settings.clone()));
        for goal in shared.job.model_task.properties.len()..shared.job.goal_count() {
            // If every engine works on words, nobody would ever settle this goal.
            shared.close(&mut shared.lock(), goal, |_| false);
        }
        let now = shared.started;
        Self {
            shared,
            next_tick: now + TICK,
            next_reschedule: now,
            next_eviction: now,
        }
    }

    /// Lets the engines work until something happens.
    pub fn next_event(&mut self) -> Event<R::Error> {
        let shared = self.shared.clone();
        let mut state = shared.lock();
        loop {
            let now = Instant::now();
            if now >= self.next_tick {
                self.next_tick = now + TICK;
                return match self.watch_limits(&mut state, now) {
                    Ok(()) => Event::Tick,
                    Err(halt) => Event::Halted(halt),
                };
            }
            if let Some(event) = state.events.pop_front() {
                return event;
            }
            let next_start = self.start_due_engines(&mut state, now);
            if now >= self.next_reschedule {
                shared.reschedule(&mut state);
                self.next_reschedule = now + time_slice(now - shared.started);
            }
            if state.events.is_empty() {
                let routine = self.next_tick.min(self.next_reschedule);
                let wake_at = next_start.map_or(routine, |start| start.min(routine));
                let waited = shared.wake_caller.wait_timeout(state, wake_at - now);
                (state, _) = waited.unwrap_or_else(PoisonError::into_inner);
            }
        }
    }

    /// Returns when the next engine is due.
    fn start_due_engines(&mut self, state: &mut State<R>, now: Instant) -> Option<Instant> {
        let shared = &self.shared;
        let longest_delay = match shared.settings.property_timeout {
            Some(limit) => LATEST_START.min(limit / 4),
            None => Duration::MAX,
        };
        let mut queue: Vec<_> = shared
            .workers()
            .filter(|&id| state.scheduler.status(id) == Status::NotStarted)
            .collect();
        queue.sort_by_key(|&id| shared.entries[id].delay);
        for id in queue {
            let entry = &shared.entries[id];
            let due = shared.started + entry.delay.min(longest_delay);
            let active_count = state.scheduler.active().count();
            if now < due && active_count > 0 {
                return Some(due);
            }
            // Each engine copies the circuit, so where that is large, one more would crowd out the
            // others.
            if active_count >= ENGINES_DESPITE_LOW_MEMORY
                && memory::resident() > shared.settings.memory / 2
            {
                return None;
            }
            if shared.has_work(id) {
                state.scheduler.add(id);
                self.next_reschedule = now;
                let worker = Worker::new(shared.clone(), id);
                if let Err(halt) = spawn(entry.name, move || worker.run()) {
                    shared.cancel_worker(state, id, Stop::OutOfMemory, &halt.to_string());
                }
            }
        }
        None
    }

    fn watch_limits(&mut self, state: &mut State<R>, now: Instant) -> Result<(), Halt> {
        let shared = &self.shared;
        shared.settings.check_time()?;
        for worker in shared.workers() {
            shared.charge_focus(state, worker);
        }
        shared.drop_slow_certificates(state);
        self.watch_memory(state, now)
    }

    /// Past the limit, evicts one engine after another. A tenth past it, ends the run.
    fn watch_memory(&mut self, state: &mut State<R>, now: Instant) -> Result<(), Halt> {
        let resident = memory::resident();
        let limit = self.shared.settings.memory;
        if resident > limit && now >= self.next_eviction {
            // Nothing says who holds the memory, so the engines go in the registry's order.
            let active: Vec<_> = state.scheduler.active().collect();
            let [first, _, ..] = active[..] else {
                return Err(Halt::OutOfMemory);
            };
            self.shared
                .cancel_worker(state, first, Stop::OutOfMemory, "out of memory");
            self.next_eviction = now + EVICTION_PAUSE;
        }
        if resident > limit.saturating_add(limit / 10) {
            return Err(Halt::OutOfMemory);
        }
        Ok(())
    }

    /// Takes a goal from every engine.
    pub fn cancel(&self, goal: GoalId) {
        self.shared.close(&mut self.shared.lock(), goal, |_| true);
    }

    /// Ends the run, and returns what is known of each goal that has not been reported yet.
    pub fn finish(self, reason: &str) -> Result<Vec<(GoalId, GoalResult)>, R::Error> {
        let mut state = self.shared.lock();
        let mut rest = Vec::new();
        for event in state.events.drain(..) {
            match event {
                Event::Settled(goal, result) => rest.push((goal, result)),
                Event::Failed(error) => return Err(error),
                Event::Tick | Event::Halted(_) => {}
            }
        }
        for (goal, status) in state.goals.iter_mut().enumerate() {
            if !status.is_settled {
                status.add_reason(None, reason);
                rest.push((goal, status.settle(self.shared.started.elapsed())));
            }
        }
        Ok(rest)
    }
}

impl<R: Replay> Drop for PortfolioRun<R> {
    /// Tells the engines to stop, and does not wait for them.
    fn drop(&mut self) {
        let shared = &self.shared;
        let mut state = shared.lock();
        for (worker, entry) in shared.entries.iter().enumerate() {
            shared.cancel_worker(&mut state, worker, Stop::Cancelled, "stopped");
            shared
                .settings
                .statistics
                .count_time(entry.name, state.scheduler.time_used(worker));
        }
    }
}
