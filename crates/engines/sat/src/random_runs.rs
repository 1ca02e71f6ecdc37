//! Random runs from one state: the quickest way to find a fair loop after a bad prefix.

use orbcheck_circuit::Lit;
use orbcheck_circuit::simulate::{FairLoopDetector, FairnessPair, Gates, Lanes, Logic, Simulator};
use orbcheck_engine::{Stop, WorkBudget};

use crate::system::{Cone, System};
use crate::tuning::simulation::{
    FREQUENT_FLIP_LANES, STEADY_LANES, TICKS_PER_LEAF, ticks_to_evaluate,
};

/// The constraint that keeps an input variable within its domain.
struct InputDomain {
    holds: Lit,
    bits: Vec<Lit>,
}

/// 64 runs, each with its own input bias.
pub struct RandomRuns<'a> {
    simulator: Simulator<Lanes>,
    gates: Gates,
    /// The lanes in which the inputs last chosen meet the constraints on a step.
    can_step: Lanes,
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
        let mut simulator = Simulator::new(system.circuit(), 0);
        let mut next = Vec::with_capacity(cone.latches.len());
        for &latch in &cone.latches {
            let index = system.latch_index(latch);
            simulator.set(latch, Lanes::constant(state(index)));
            next.push(system.next[index]);
        }
        let mut random = fastrand::Rng::with_seed(seed);
        for &input in &cone.inputs {
            simulator.set(input, random.u64(..));
        }
        let domain = |&holds: &Lit| InputDomain {
            holds,
            bits: system.circuit().support(holds),
        };
        Self {
            simulator,
            gates: system.gates_of(cone, watched),
            can_step: u64::MAX,
            cone,
            next,
            domains: cone.input_domains.iter().map(domain).collect(),
            random,
        }
    }

    /// Flips inputs at random, within their domains, and computes the gates.
    fn choose_inputs(&mut self, budget: &WorkBudget<'_>) -> Result<(), Stop> {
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
        simulator.evaluate(&self.gates);
        budget.spend(
            ticks_to_evaluate(&self.gates) + TICKS_PER_LEAF * self.cone.inputs.len() as u64,
        )?;
        if simulator.all(&self.cone.input_domains) != u64::MAX {
            // A value outside its domain becomes zero, which is inside.
            for domain in &self.domains {
                for &bit in &domain.bits {
                    simulator.set(bit, simulator.get(bit) & simulator.get(domain.holds));
                }
            }
            simulator.evaluate(&self.gates);
            budget.spend(ticks_to_evaluate(&self.gates))?;
        }
        self.can_step = simulator.all(&self.cone.step);
        Ok(())
    }

    /// Takes the step. A lane whose inputs allow none stays where it is.
    fn advance(&mut self) {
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

    /// Runs until some lane has gone round a fair loop, or fails when the budget is spent.
    pub fn find_fair_loop(
        mut self,
        budget: &WorkBudget<'_>,
        fairness: &[FairnessPair],
    ) -> Result<(), Stop> {
        let cone = self.cone;
        let mut detector = FairLoopDetector::new(&cone.latches, fairness);
        loop {
            self.choose_inputs(budget)?;
            detector.observe_step(&self.simulator, self.can_step);
            self.advance();
            if detector.closed(&self.simulator) != 0 {
                return Ok(());
            }
        }
    }
}
