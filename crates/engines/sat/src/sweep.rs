//! Latch correspondence (van Eijk, 1998): finds latches that are constant, or equal to another, in
//! every reachable state.
//!
//! Latches that start alike are guessed to stay so. Steps from states that agree with the guess
//! split its classes, first random steps and then those that a solver finds, until no step does.

use orbcheck_circuit::Lit;
use orbcheck_circuit::constants::stuck_latches;
use orbcheck_circuit::simulate::{Gates, Lanes, Logic, Simulator};
use orbcheck_engine::{Stop, WorkBudget};
use rustc_hash::FxHashMap;

use crate::solver::SolverKind;
use crate::system::{Cone, System};
use crate::tuning::simulation::{TICKS_PER_LEAF, ticks_to_evaluate};
use crate::tuning::sweep::MAX_TICKS;
use crate::unrolling::Unrolling;

/// Merges the latches that never change, which needs no solver.
pub fn merge_constants(system: &mut System) {
    let stuck = stuck_latches(system.circuit());
    system.merge(stuck.into_iter().map(|lit| (lit, Lit::TRUE)));
}

/// Merges equivalent latches in the cone of the roots, if that is quickly done. Returns how many.
pub fn merge_equivalent(
    system: &mut System,
    budget: &WorkBudget<'_>,
    solver: SolverKind,
    roots: &[Lit],
) -> Result<usize, Stop> {
    let cone = system.cone(roots);
    let mut sweep = Sweep {
        system,
        budget,
        cone: &cone,
        classes: initial_classes(system, &cone),
        simulator: Simulator::new(system.circuit(), 0),
        gates: system.gates_of(&cone, &[]),
        random: fastrand::Rng::with_seed(1),
    };
    // Short of the fixed point, the classes are mere guesses.
    if budget
        .attempt(MAX_TICKS, || sweep.refine(solver))?
        .is_none()
    {
        return Ok(0);
    }
    let pairs = sweep.pairs();
    system.merge(
        pairs
            .iter()
            .map(|&[representative, member]| (member, representative)),
    );
    Ok(pairs.len())
}

/// Groups the literals of the cone's latches by their initial value or function.
fn initial_classes(system: &System, cone: &Cone) -> Vec<Vec<Lit>> {
    let mut by_start = FxHashMap::from_iter([(Lit::FALSE, vec![Lit::FALSE])]);
    for &latch in &cone.latches {
        let index = system.latch_index(latch);
        let reset = system.reset[index].map(Lit::constant);
        if let Some(start) = reset.or(system.circuit().latches[index].init) {
            let class = by_start.entry(start.positive()).or_default();
            class.push(latch.negate_if(start.is_negated()));
        }
    }
    by_start
        .into_values()
        .filter(|class| class.len() > 1)
        .collect()
}

struct Sweep<'a> {
    system: &'a System,
    budget: &'a WorkBudget<'a>,
    cone: &'a Cone,
    /// Literals guessed to be equal. Each class is in the order of its nodes, and the first
    /// represents it.
    classes: Vec<Vec<Lit>>,
    simulator: Simulator<Lanes>,
    gates: Gates,
    random: fastrand::Rng,
}

impl Sweep<'_> {
    /// The value after a step of a latch's literal or a constant.
    fn next(&self, lit: Lit) -> Lit {
        match self.system.circuit().latch_index(lit) {
            Some(latch) => self.system.next[latch].negate_if(lit.is_negated()),
            None => lit,
        }
    }

    /// The guessed equivalences, each as a representative and another member of its class.
    fn pairs(&self) -> Vec<[Lit; 2]> {
        let mut pairs = Vec::new();
        for class in &self.classes {
            pairs.extend(class[1..].iter().map(|&member| [class[0], member]));
        }
        pairs
    }

    fn share_a_class(&self, pair: [Lit; 2]) -> bool {
        let has_both = |class: &Vec<Lit>| pair.iter().all(|lit| class.binary_search(lit).is_ok());
        self.classes.iter().any(has_both)
    }

    /// Simulates 64 steps from states that agree with the classes. The leaves have the `given`
    /// values or random ones. Returns the lanes that meet all constraints.
    fn simulate(&mut self, given: impl Fn(Lit) -> Option<bool>) -> Result<Lanes, Stop> {
        let cone = self.cone;
        let simulator = &mut self.simulator;
        for &leaf in cone.latches.iter().chain(&cone.inputs) {
            let word = match given(leaf) {
                Some(value) => Lanes::constant(value),
                None => self.random.u64(..),
            };
            simulator.set(leaf, word);
        }
        for class in &self.classes {
            for &member in &class[1..] {
                simulator.set(member, simulator.get(class[0]));
            }
        }
        simulator.evaluate(&self.gates);
        self.budget
            .spend(ticks_to_evaluate(&self.gates) + TICKS_PER_LEAF * cone.latches.len() as u64)?;
        Ok(simulator.all(&cone.facts)
            & simulator.all(&cone.input_domains)
            & simulator.all(&cone.step))
    }

    /// Splits the classes by their members' values after simulated steps. Returns whether any did
    /// split.
    fn split(&mut self, given: impl Fn(Lit) -> Option<bool>) -> Result<bool, Stop> {
        let valid_lanes = self.simulate(given)?;
        let mut changed = false;
        for mut class in std::mem::take(&mut self.classes) {
            let signature = |lit: &Lit| self.simulator.get(self.next(*lit)) & valid_lanes;
            class.sort_by_key(signature);
            let parts: Vec<_> = class
                .chunk_by(|a, b| signature(a) == signature(b))
                .collect();
            changed |= parts.len() > 1;
            for part in parts {
                if part.len() > 1 {
                    self.classes.push(part.to_vec());
                }
            }
        }
        Ok(changed)
    }

    /// Splits the classes until their equivalences are inductive.
    fn refine(&mut self, solver: SolverKind) -> Result<(), Stop> {
        loop {
            while self.split(|_| None)? {}
            if !self.split_by_solver(solver)? {
                return Ok(());
            }
        }
    }

    /// Assumes all the equivalences, and asks of each whether a step can break it. Returns whether
    /// one can.
    fn split_by_solver(&mut self, solver: SolverKind) -> Result<bool, Stop> {
        let system = self.system;
        let pairs = self.pairs();
        if pairs.is_empty() {
            return Ok(false);
        }
        let mut step =
            Unrolling::anywhere(system, solver.for_small_queries(self.budget), self.cone);
        step.require(system, &self.cone.step, 0);
        for &[a, b] in &pairs {
            step.add(system, [a, !b], 0);
            step.add(system, [!a, b], 0);
        }
        let mut changed = false;
        for pair in pairs {
            if changed && !self.share_a_class(pair) {
                continue;
            }
            let [a, b] = pair.map(|lit| step.lit(system, lit, 1));
            step.solver.reset_scope();
            if step.solver.solve(&[a, !b])? || step.solver.solve(&[!a, b])? {
                self.split(|leaf| step.value(leaf, 0))?;
                changed = true;
            }
        }
        Ok(changed)
    }
}
