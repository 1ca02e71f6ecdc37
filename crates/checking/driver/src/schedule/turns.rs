//! Which engines may run. There are `--jobs` turns, and they go to those that have had the least
//! time for their weight.

use std::time::{Duration, Instant};

use super::portfolio::Entry;

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) enum Status {
    NotStarted,
    Waiting,
    Running,
    Done,
}

struct Player {
    status: Status,
    weight: u32,
    keeps_a_job: bool,
    used: Duration,
    /// Time used, divided by weight.
    debt: Duration,
}

pub(super) struct Turns {
    jobs: usize,
    players: Vec<Player>,
    dealt: Instant,
}

/// Slices grow with the run, since each switch costs the engines their processor caches.
pub(super) fn slice(elapsed: Duration) -> Duration {
    (elapsed / 16).clamp(Duration::from_millis(3), Duration::from_millis(200))
}

impl Turns {
    pub fn new(entries: &[Entry], jobs: usize, now: Instant) -> Self {
        let player = |entry: &Entry| Player {
            status: Status::NotStarted,
            weight: entry.weight,
            keeps_a_job: entry.keeps_a_job && jobs > 1,
            used: Duration::ZERO,
            debt: Duration::ZERO,
        };
        Self {
            jobs: jobs.max(1),
            players: entries.iter().map(player).collect(),
            dealt: now,
        }
    }

    pub fn status(&self, seat: usize) -> Status {
        self.players[seat].status
    }

    pub fn used(&self, seat: usize) -> Duration {
        self.players[seat].used
    }

    pub fn active(&self) -> impl Iterator<Item = usize> {
        (0..self.players.len())
            .filter(|&seat| matches!(self.status(seat), Status::Waiting | Status::Running))
    }

    /// A latecomer starts level with the others: it is owed nothing for the time before.
    pub fn join(&mut self, seat: usize) {
        let level = self
            .active()
            .map(|seat| self.players[seat].debt)
            .min()
            .unwrap_or_default();
        self.players[seat].debt = level;
        self.players[seat].status = Status::Waiting;
    }

    /// An engine that has just decided a property is the likeliest to decide the next.
    pub fn reward(&mut self, seat: usize) {
        self.players[seat].debt /= 2;
    }

    pub fn leave(&mut self, seat: usize, now: Instant) {
        self.charge(now);
        self.players[seat].status = Status::Done;
    }

    fn charge(&mut self, now: Instant) {
        let time = now.saturating_duration_since(std::mem::replace(&mut self.dealt, now));
        for player in self
            .players
            .iter_mut()
            .filter(|player| player.status == Status::Running)
        {
            player.used += time;
            player.debt += time / player.weight;
        }
    }

    pub fn deal(&mut self, now: Instant) {
        self.charge(now);
        let mut queue: Vec<_> = self.active().collect();
        queue.sort_by_key(|&seat| (!self.players[seat].keeps_a_job, self.players[seat].debt));
        for (place, seat) in queue.into_iter().enumerate() {
            self.players[seat].status = if place < self.jobs {
                Status::Running
            } else {
                Status::Waiting
            };
        }
    }
}

#[cfg(test)]
mod tests {
    use super::super::portfolio::Family;
    use super::*;

    /// How many of 60 equal slices each of three engines gets. The first may keep a job, the second
    /// weighs double.
    fn shares(jobs: usize, answering: Option<usize>) -> [u32; 3] {
        let entry = Entry::new("idle", Family::Sat, |_, _, _| {});
        let (mut now, mut shares) = (Instant::now(), [0; 3]);
        let mut turns = Turns::new(
            &[
                Entry {
                    keeps_a_job: true,
                    ..entry
                },
                Entry { weight: 2, ..entry },
                entry,
            ],
            jobs,
            now,
        );
        (0..3).for_each(|seat| turns.join(seat));
        for _ in 0..60 {
            turns.deal(now);
            (0..3)
                .for_each(|seat| shares[seat] += u32::from(turns.status(seat) == Status::Running));
            answering
                .filter(|&seat| turns.status(seat) == Status::Running)
                .inspect(|&seat| turns.reward(seat));
            now += Duration::from_millis(10);
        }
        shares
    }

    #[test]
    fn turns_follow_the_weights_and_the_answers() {
        assert_eq!(shares(1, None), [15, 30, 15]);
        assert_eq!(shares(2, None), [60, 40, 20]);
        assert_eq!(shares(3, None), [60; 3]);
        assert!(shares(2, Some(2))[2] > 50);
    }
}
