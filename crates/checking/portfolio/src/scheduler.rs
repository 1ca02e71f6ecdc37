//! Weighted fair scheduling. There are `--jobs` processors, and they go to the workers with the
//! least virtual time: the time that a worker has had, divided by its weight.

use std::time::{Duration, Instant};

use crate::registry::Entry;
use crate::tuning::{LONGEST_SLICE, SHORTEST_SLICE, SLICES_PER_RUN};

/// The place of an engine among the entries of a run.
pub(crate) type WorkerId = usize;

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Status {
    NotStarted,
    Waiting,
    Running,
    Done,
}

struct Account {
    status: Status,
    weight: u32,
    has_own_processor: bool,
    time_used: Duration,
    virtual_time: Duration,
}

pub(crate) struct Scheduler {
    processors: usize,
    /// By [`WorkerId`].
    accounts: Vec<Account>,
    charged_until: Instant,
}

/// How long an assignment of processors stands, in a run of this age.
pub(crate) fn time_slice(age: Duration) -> Duration {
    (age / SLICES_PER_RUN).clamp(SHORTEST_SLICE, LONGEST_SLICE)
}

impl Scheduler {
    pub fn new(entries: &[Entry], processors: usize, now: Instant) -> Self {
        let account = |entry: &Entry| Account {
            status: Status::NotStarted,
            weight: entry.weight,
            has_own_processor: entry.has_own_processor && processors > 1,
            time_used: Duration::ZERO,
            virtual_time: Duration::ZERO,
        };
        Self {
            processors: processors.max(1),
            accounts: entries.iter().map(account).collect(),
            charged_until: now,
        }
    }

    pub fn status(&self, worker: WorkerId) -> Status {
        self.accounts[worker].status
    }

    pub fn time_used(&self, worker: WorkerId) -> Duration {
        self.accounts[worker].time_used
    }

    /// The workers that have started and not ended.
    pub fn active(&self) -> impl Iterator<Item = WorkerId> {
        (0..self.accounts.len())
            .filter(|&worker| matches!(self.status(worker), Status::Waiting | Status::Running))
    }

    /// A late worker starts level with the others: it is owed nothing for the time before.
    pub fn add(&mut self, worker: WorkerId) {
        let least = self
            .active()
            .map(|other| self.accounts[other].virtual_time)
            .min();
        self.accounts[worker].virtual_time = least.unwrap_or_default();
        self.accounts[worker].status = Status::Waiting;
    }

    /// Favours a worker that has just decided a property: it is the likeliest to decide the next.
    pub fn reward(&mut self, worker: WorkerId) {
        self.accounts[worker].virtual_time /= 2;
    }

    pub fn remove(&mut self, worker: WorkerId, now: Instant) {
        self.charge(now);
        self.accounts[worker].status = Status::Done;
    }

    /// Chooses the workers that run from now on.
    pub fn schedule(&mut self, now: Instant) {
        self.charge(now);
        let mut queue: Vec<_> = self.active().collect();
        queue.sort_by_key(|&worker| {
            let account = &self.accounts[worker];
            (!account.has_own_processor, account.virtual_time)
        });
        for (place, worker) in queue.into_iter().enumerate() {
            self.accounts[worker].status = if place < self.processors {
                Status::Running
            } else {
                Status::Waiting
            };
        }
    }

    fn charge(&mut self, now: Instant) {
        let time = now.saturating_duration_since(self.charged_until);
        self.charged_until = now;
        for account in &mut self.accounts {
            if account.status == Status::Running {
                account.time_used += time;
                account.virtual_time += time / account.weight;
            }
        }
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::registry::Family;

    /// How many of 60 equal slices each of three workers gets. The first has its own processor if
    /// there are several, and the second weighs double.
    fn shares(processors: usize, answering: Option<WorkerId>) -> [u32; 3] {
        let plain = Entry::on_bits("idle", Family::Sat, |_, _, _| {});
        let entries = [
            Entry {
                has_own_processor: true,
                ..plain
            },
            Entry { weight: 2, ..plain },
            plain,
        ];
        let mut now = Instant::now();
        let mut scheduler = Scheduler::new(&entries, processors, now);
        for worker in 0..entries.len() {
            scheduler.add(worker);
        }
        let mut shares = [0; 3];
        for _ in 0..60 {
            scheduler.schedule(now);
            for (worker, share) in shares.iter_mut().enumerate() {
                if scheduler.status(worker) == Status::Running {
                    *share += 1;
                    if answering == Some(worker) {
                        scheduler.reward(worker);
                    }
                }
            }
            now += Duration::from_millis(10);
        }
        shares
    }

    #[test]
    fn shares_follow_the_weights_and_the_answers() {
        assert_eq!(shares(1, None), [15, 30, 15]);
        assert_eq!(shares(2, None), [60, 40, 20]);
        assert_eq!(shares(3, None), [60; 3]);
        assert!(shares(2, Some(2))[2] > 50);
    }
}
