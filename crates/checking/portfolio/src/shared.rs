//! The state that the workers of one run share with each other and with the caller's thread.

use std::collections::VecDeque;
use std::sync::atomic::{AtomicBool, Ordering::Relaxed};
use std::sync::{Condvar, Mutex, MutexGuard};
use std::time::{Duration, Instant};

use orbcheck_engine::{GoalId, Stop};

use crate::goal_status::{GoalStatus, Verdict};
use crate::job::{Event, Job, Replay};
use crate::registry::{Entry, Level};
use crate::scheduler::{Scheduler, Status, WorkerId};
use crate::settings::Settings;
use crate::threads::lock;

/// What a worker reads without taking the lock. It is written under the lock only.
pub(crate) struct WorkerFlags {
    /// Whether the next poll has to take the lock, since the worker may have to wait or to stop.
    pub needs_attention: AtomicBool,
    /// For each goal, whether it still wants an answer from this worker.
    is_open: Vec<AtomicBool>,
}

pub(crate) struct WorkerState {
    /// The goals that it works on. Closed ones are dropped from the end, down to the last one.
    pub focus: Vec<GoalId>,
    /// What its polls answer from now on.
    pub stop: Option<Stop>,
    /// For each goal, how long it has been in focus, up to `focus_charged_until`.
    time_in_focus: Vec<Duration>,
    focus_charged_until: Instant,
}

/// What the lock protects.
pub(crate) struct State<R: Replay> {
    pub scheduler: Scheduler,
    pub goals: Vec<GoalStatus>,
    pub workers: Vec<WorkerState>,
    /// What the caller has not been told yet.
    pub events: VecDeque<Event<R::Error>>,
}

pub(crate) struct Shared<R: Replay> {
    pub job: Job<R>,
    pub settings: Settings,
    /// By [`WorkerId`], as are `flags` and [`State::workers`].
    pub entries: Vec<Entry>,
    pub flags: Vec<WorkerFlags>,
    pub started: Instant,
    /// Wakes the caller's thread, when there is an event or a worker has ended.
    pub wake_caller: Condvar,
    /// Wakes the waiting workers, when the processors have been assigned anew.
    pub wake_workers: Condvar,
    state: Mutex<State<R>>,
}

impl<R: Replay> Shared<R> {
    pub fn new(job: Job<R>, entries: Vec<Entry>, settings: Settings) -> Self {
        let goal_count = job.goal_count();
        let started = Instant::now();
        let worker_state = |_| WorkerState {
            focus: Vec::new(),
            stop: None,
            time_in_focus: vec![Duration::ZERO; goal_count],
            focus_charged_until: started,
        };
        let worker_flags = |entry: &Entry| {
            let open_count = match entry.level {
                Level::Bits(_) => goal_count,
                Level::Words(_) => job.model_task.properties.len(),
            };
            WorkerFlags {
                needs_attention: AtomicBool::new(true),
                is_open: (0..goal_count)
                    .map(|goal| AtomicBool::new(goal < open_count))
                    .collect(),
            }
        };
        let state = State {
            scheduler: Scheduler::new(&entries, settings.jobs, started),
            goals: (0..goal_count).map(|_| GoalStatus::default()).collect(),
            workers: entries.iter().map(worker_state).collect(),
            events: VecDeque::new(),
        };
        Self {
            flags: entries.iter().map(worker_flags).collect(),
            state: Mutex::new(state),
            wake_caller: Condvar::new(),
            wake_workers: Condvar::new(),
            job,
            settings,
            entries,
            started,
        }
    }

    pub fn lock(&self) -> MutexGuard<'_, State<R>> {
        lock(&self.state)
    }

    pub fn workers(&self) -> std::ops::Range<WorkerId> {
        0..self.entries.len()
    }

    pub fn is_open(&self, worker: WorkerId, goal: GoalId) -> bool {
        self.flags[worker].is_open[goal].load(Relaxed)
    }

    pub fn has_work(&self, worker: WorkerId) -> bool {
        (0..self.job.goal_count()).any(|goal| self.is_open(worker, goal))
    }

    /// Closes a goal for some workers, and settles it if nobody is left to work on it.
    pub fn close(
        &self,
        state: &mut State<R>,
        goal: GoalId,
        is_affected: impl Fn(WorkerId) -> bool,
    ) {
        for worker in self.workers().filter(|&worker| is_affected(worker)) {
            self.flags[worker].is_open[goal].store(false, Relaxed);
            self.flags[worker].needs_attention.store(true, Relaxed);
        }
        let status = &mut state.goals[goal];
        let is_open = self.workers().any(|worker| self.is_open(worker, goal));
        if !is_open && !status.is_settled && status.checks_under_way == 0 {
            let result = status.settle(self.started.elapsed());
            state.events.push_back(Event::Settled(goal, result));
            self.wake_caller.notify_one();
        }
    }

    /// Closes a goal for one worker, and notes why.
    pub fn give_up(&self, state: &mut State<R>, worker: WorkerId, goal: GoalId, reason: &str) {
        if self.is_open(worker, goal) {
            state.goals[goal].add_reason(Some(self.entries[worker].name), reason);
            self.close(state, goal, |other| other == worker);
        }
    }

    /// Takes every goal from a worker, and gives its processor to another.
    pub fn cancel_worker(&self, state: &mut State<R>, worker: WorkerId, stop: Stop, reason: &str) {
        state.workers[worker].stop.get_or_insert(stop);
        for goal in 0..self.job.goal_count() {
            self.give_up(state, worker, goal, reason);
        }
        state.scheduler.remove(worker, Instant::now());
        self.reschedule(state);
        self.wake_caller.notify_one();
    }

    /// Assigns the processors anew, and tells the workers.
    pub fn reschedule(&self, state: &mut State<R>) {
        state.scheduler.schedule(Instant::now());
        for worker in self.workers() {
            if state.scheduler.status(worker) != Status::Running {
                self.flags[worker].needs_attention.store(true, Relaxed);
            }
        }
        self.wake_workers.notify_all();
    }

    /// Applies the time limit for one property to the goals that a worker has in focus.
    ///
    /// Each worker has its own clocks, so that an engine that looks at all goals at once does not
    /// use up the time of another that takes them in turn.
    pub fn charge_focus(&self, state: &mut State<R>, worker: WorkerId) {
        let Some(limit) = self.settings.property_timeout else {
            return;
        };
        let own = &mut state.workers[worker];
        let now = Instant::now();
        let time = now - own.focus_charged_until;
        own.focus_charged_until = now;
        let mut overdue = Vec::new();
        for &goal in &own.focus {
            own.time_in_focus[goal] += time;
            if own.time_in_focus[goal] >= limit {
                overdue.push(goal);
            }
        }
        for goal in overdue {
            self.give_up(state, worker, goal, "time limit for one property reached");
        }
    }

    /// Stops waiting for certificates whose check has taken as long as a property may.
    pub fn drop_slow_certificates(&self, state: &mut State<R>) {
        let Some(limit) = self.settings.property_timeout else {
            return;
        };
        let now = self.started.elapsed();
        for (goal, status) in state.goals.iter_mut().enumerate() {
            let is_being_certified =
                status.checks_under_way > 0 && status.result.verdict == Verdict::Holds;
            let is_overdue = now.saturating_sub(status.result.time) >= limit;
            if is_being_certified && is_overdue && !status.is_settled {
                state
                    .events
                    .push_back(Event::Settled(goal, status.settle(now)));
            }
        }
    }

    /// Ends the run with an error, ahead of any other event.
    pub fn fail(&self, error: R::Error) {
        self.lock().events.push_front(Event::Failed(error));
        self.wake_caller.notify_one();
    }
}
