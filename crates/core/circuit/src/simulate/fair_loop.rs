//! Sees when a simulated run has gone round a fair loop.
//!
//! It is Brent's cycle detection in each lane: every state is compared with one that is saved ever
//! more rarely.

use super::logic::Lanes;
use super::simulator::Simulator;
use crate::aig::Lit;

/// A compassion (Streett) constraint: a loop that meets `trigger` must meet `response`. Justice is
/// the case in which `trigger` is true.
#[derive(Clone, Copy)]
pub struct FairnessPair {
    /// What obliges the loop.
    pub trigger: Lit,
    /// What it is obliged to.
    pub response: Lit,
}

/// Justice and compassion constraints in one form.
pub fn fairness_pairs(justice: &[Lit], compassion: &[(Lit, Lit)]) -> Vec<FairnessPair> {
    let justice = justice.iter().map(|&response| (Lit::TRUE, response));
    let pairs = justice.chain(compassion.iter().copied());
    pairs
        .map(|(trigger, response)| FairnessPair { trigger, response })
        .collect()
}

/// The lanes that have met each half of a [`FairnessPair`] since the saved state.
#[derive(Clone, Copy, Default)]
struct PairSeen {
    trigger: Lanes,
    response: Lanes,
}

/// Watches 64 runs, step by step.
pub struct FairLoopDetector<'a> {
    /// Those that must repeat.
    latches: &'a [Lit],
    fairness: &'a [FairnessPair],
    /// By pair.
    seen: Vec<PairSeen>,
    /// By latch.
    saved_state: Vec<Lanes>,
    saved_at: usize,
    steps: usize,
    /// The lanes that took the last step, and have been fair since the saved state.
    fair: Lanes,
}

impl<'a> FairLoopDetector<'a> {
    /// A detector for loops in which `latches` repeat.
    pub fn new(latches: &'a [Lit], fairness: &'a [FairnessPair]) -> Self {
        Self {
            latches,
            fairness,
            seen: vec![PairSeen::default(); fairness.len()],
            saved_state: Vec::new(),
            saved_at: 0,
            steps: 0,
            fair: 0,
        }
    }

    /// Looks at a step that has been evaluated but not yet taken. Only the `stepping` lanes will
    /// take it, and the others stay where they are.
    pub fn observe_step(&mut self, simulator: &Simulator<Lanes>, stepping: Lanes) {
        if (self.steps + 1).is_power_of_two() {
            let state = self.latches.iter().map(|&latch| simulator.get(latch));
            self.saved_state = state.collect();
            self.saved_at = self.steps;
            self.seen.fill(PairSeen::default());
        }
        self.steps += 1;
        self.fair = stepping;
        for (seen, pair) in self.seen.iter_mut().zip(self.fairness) {
            seen.trigger |= simulator.get(pair.trigger) & stepping;
            seen.response |= simulator.get(pair.response) & stepping;
            self.fair &= !seen.trigger | seen.response;
        }
    }

    /// The lanes in which that step, now taken, has closed a fair loop.
    pub fn closed(&self, simulator: &Simulator<Lanes>) -> Lanes {
        let state = self.latches.iter().zip(&self.saved_state);
        state.fold(self.fair, |lanes, (&latch, saved)| {
            lanes & !(simulator.get(latch) ^ saved)
        })
    }

    /// How many steps had been observed when that loop began.
    pub fn loop_start(&self) -> usize {
        self.saved_at
    }
}
