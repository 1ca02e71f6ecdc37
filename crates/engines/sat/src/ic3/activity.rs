//! Literal ordering. As in VSIDS, a latch is active if it has been in many recent lemmas. Active
//! latches are assumed first and dropped last, so that new lemmas resemble the old ones.

use orbcheck_circuit::Lit;

use crate::tuning::ic3::{ACTIVITY_DECAY, ACTIVITY_LIMIT, ACTIVITY_RESCALE, MIN_ACTIVITY};

pub struct Activity {
    by_node: Vec<f32>,
    /// What a bump adds. Growing it has the effect of decaying all earlier bumps.
    increment: f32,
}

impl Activity {
    pub fn new() -> Self {
        Self {
            by_node: Vec::new(),
            increment: 1.0,
        }
    }

    /// Makes room for these latches, which are sorted.
    pub fn resize(&mut self, latches: &[Lit]) {
        let nodes = latches.last().map_or(0, |latch| latch.node() + 1);
        self.by_node.resize(nodes, 0.0);
    }

    #[inline]
    pub fn of(&self, lit: Lit) -> f32 {
        self.by_node[lit.node()]
    }

    pub fn sort_most_active_first(&self, lits: &mut [Lit]) {
        lits.sort_by(|&a, &b| self.of(b).total_cmp(&self.of(a)));
    }

    /// Counts a new lemma.
    pub fn bump(&mut self, cube: &[Lit]) {
        for lit in cube {
            self.by_node[lit.node()] += self.increment;
        }
        self.increment /= ACTIVITY_DECAY;
        if self.increment > ACTIVITY_LIMIT {
            for activity in &mut self.by_node {
                *activity = (*activity * ACTIVITY_RESCALE).max(MIN_ACTIVITY);
            }
            self.increment *= ACTIVITY_RESCALE;
        }
    }
}
