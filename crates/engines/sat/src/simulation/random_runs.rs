//! 64 random runs from one state, each with its own input bias.

use orbcheck_circuit::Lit;
use orbcheck_engine::{Stop, WorkBudget};

use super::simulator::{BitParallelSimulator, broadcast};
use crate::system::{Cone, System};
use crate::tuning::simulation::{FREQUENT_FLIP_LANES, STEADY_LANES, TICKS_PER_LEAF};

/// A compassion (Streett) constraint: a loop that meets `trigger` must meet `response`. Justice is
/// the case in which `trigger` is true.
#[derive(Clone, Copy)]
pub struct FairnessPair {
    pub trigger: Lit,
    pub response: Lit,
}

/// The lanes that have met each half of a [`FairnessPair`].
#[derive(Clone, Copy, Default)]
struct PairSeen {
    trigger: u64,
    response: u64,
}

/// The constraint that keeps an input variable within its domain.
struct InputDomain {
    holds: Lit,
    bits: Vec<Lit>,
}

pub struct RandomRuns<'a> {
    pub simulator: BitParallelSimulator,
    /// The lanes in which the inputs last chosen meet the constraints on a step.
    pub can_step: u64,
    cone: &'a Cone,
    /// The next-state function of each of the cone's latches.
    next: Vec<Lit>,
    domains: Vec<InputDomain>,
    random: fastrand::Rng,
}

impl<'a> RandomRuns<'a> {
    /// `state` gives the first value of the latch with an index. `watched` literals get values too.
    pub fn new(
        system: &System,
        cone: &'a Cone,
        watched: &[Lit],
        seed: u64,
        state: impl Fn(usize) -> bool,
    ) -> Self {
        let mut simulator = BitParallelSimulator::new(system, cone, watched);
        let mut next = Vec::with_capacity(cone.latches.len());
        for &latch in &cone.latches {
            let index = system.latch_index(latch);
            simulator.set(latch, broadcast(state(index)));
            next.push(system.next[index]);
        }
        let mut random = fastrand::Rng::with_seed(seed);
        for &input in &cone.inputs {
            simulator.set(input, random.u64(..));
        }
        let domain = |&holds: &Lit| InputDomain {
            holds,
            bits: system.circuit().leaves(holds),
        };
        Self {
            simulator,
            can_step: u64::MAX,
            cone,
            next,
            domains: cone.input_domains.iter().map(domain).collect(),
            random,
        }
    }

    /// Flips inputs at random, within their domains, and computes the gates.
    pub fn choose_inputs(&mut self, budget: &WorkBudget<'_>) -> Result<(), Stop> {
        let simulator = &mut self.simulator;
        // A lane whose inputs allowed no step has no bias, so that it soon finds others.
        let stalled = !self.can_step;
        for &input in &self.cone.inputs {
            let mut flips = self.random.u64(..) & (!STEADY_LANES | stalled);
            for frequent in FREQUENT_FLIP_LANES {
                let one_in_four = self.random.u64(..) & self.random.u64(..);
                flips &= frequent | stalled | one_in_four;
            }
            simulator.set(input, simulator.get(input) ^ flips);
        }
        budget.spend(simulator.evaluate() + TICKS_PER_LEAF * self.cone.inputs.len() as u64)?;
        if simulator.all(&self.cone.input_domains) != u64::MAX {
            // A value outside its domain becomes zero, which is inside.
            for domain in &self.domains {
                for &bit in &domain.bits {
                    simulator.set(bit, simulator.get(bit) & simulator.get(domain.holds));
                }
            }
            budget.spend(simulator.evaluate())?;
        }
        self.can_step = simulator.all(&self.cone.step);
        Ok(())
    }

    /// Takes the step. A lane whose inputs allow none stays where it is.
    pub fn advance(&mut self) {
        let next_value = |(&latch, &next): (&Lit, &Lit)| {
            let stepped = self.simulator.get(next) & self.can_step;
            let stayed = self.simulator.get(latch) & !self.can_step;
            stepped | stayed
        };
        let latches = &self.cone.latches;
        let state: Vec<u64> = latches.iter().zip(&self.next).map(next_value).collect();
        for (&latch, value) in latches.iter().zip(state) {
            self.simulator.set(latch, value);
        }
    }

    /// Runs until some lane has gone round a fair loop, or fails when the budget is spent. Loops
    /// are found by Brent's method: each state is compared with one that is saved ever more rarely.
    pub fn find_fair_loop(
        mut self,
        budget: &WorkBudget<'_>,
        fairness: &[FairnessPair],
    ) -> Result<(), Stop> {
        let latches = &self.cone.latches;
        let mut length = 1u64;
        loop {
            let saved: Vec<u64> = latches
                .iter()
                .map(|&latch| self.simulator.get(latch))
                .collect();
            let mut seen = vec![PairSeen::default(); fairness.len()];
            for _ in 0..length {
                self.choose_inputs(budget)?;
                let mut in_fair_loop = self.can_step;
                for (seen, pair) in seen.iter_mut().zip(fairness) {
                    seen.trigger |= self.simulator.get(pair.trigger) & self.can_step;
                    seen.response |= self.simulator.get(pair.response) & self.can_step;
                    in_fair_loop &= !seen.trigger | seen.response;
                }
                self.advance();
                for (&latch, saved) in latches.iter().zip(&saved) {
                    in_fair_loop &= !(self.simulator.get(latch) ^ saved);
                }
                if in_fair_loop != 0 {
                    return Ok(());
                }
            }
            length *= 2;
        }
    }
}
