//! Finds latches that are constant, or equal to another, in every reachable state (van Eijk, 1998).
//!
//! Latches that start alike are guessed to stay so. Steps from states that agree with the guess
//! split its classes, first random steps and then those that a solver finds, until no step does.

use orbcheck_circuit::Lit;
use orbcheck_circuit::constants::stuck_latches;
use orbcheck_engine::Stop;
use rustc_hash::FxHashMap;

use crate::lanes::{Lanes, everywhere};
use crate::solver::SolverKind;
use crate::system::{Cone, System};
use crate::unrolling::Unrolling;
use orbcheck_engine::WorkBudget;

const BUDGET: u64 = 5_000_000;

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
    let mut by_start = FxHashMap::from_iter([(Lit::FALSE, vec![Lit::FALSE])]);
    for &latch in &cone.latches {
        let index = system.latch(latch);
        if let Some(start) = system.reset[index]
            .map(Lit::constant)
            .or(system.circuit().latches[index].init)
        {
            by_start
                .entry(start.positive())
                .or_default()
                .push(latch.negate_if(start.is_negated()));
        }
    }
    let classes = by_start
        .into_values()
        .filter(|class| class.len() > 1)
        .collect();
    let lanes = Lanes::new(system, &cone, &[]);
    let mut sweep = Sweep {
        system,
        budget,
        cone: &cone,
        classes,
        lanes,
        random: fastrand::Rng::with_seed(1),
    };
    let classes = budget
        .attempt(BUDGET, || sweep.refine(solver))?
        .map_or(Vec::new(), |()| sweep.classes);
    let pairs: Vec<_> = classes
        .iter()
        .flat_map(|class| class[1..].iter().map(|&latch| (latch, class[0])))
        .collect();
    system.merge(pairs.iter().copied());
    Ok(pairs.len())
}

struct Sweep<'a> {
    system: &'a System,
    budget: &'a WorkBudget<'a>,
    cone: &'a Cone,
    /// Literals guessed to be equal, each class in the order of their nodes.
    classes: Vec<Vec<Lit>>,
    lanes: Lanes,
    random: fastrand::Rng,
}

impl Sweep<'_> {
    fn next(&self, lit: Lit) -> Lit {
        let latch = self.system.circuit().latch_index(lit);
        latch.map_or(lit, |latch| {
            self.system.next[latch].negate_if(lit.is_negated())
        })
    }

    /// Takes a step in which the leaves have the `given` values or random ones. Returns whether a
    /// class split.
    fn split(&mut self, given: impl Fn(Lit) -> Option<bool>) -> Result<bool, Stop> {
        let cone = self.cone;
        for &leaf in cone.latches.iter().chain(&cone.inputs) {
            self.lanes.set(
                leaf,
                given(leaf).map_or_else(|| self.random.u64(..), everywhere),
            );
        }
        for class in &self.classes {
            class[1..]
                .iter()
                .for_each(|&member| self.lanes.set(member, self.lanes.get(class[0])));
        }
        self.budget
            .spend(self.lanes.evaluate() + 2 * cone.latches.len() as u64)?;
        let valid = self.lanes.all(&cone.facts)
            & self.lanes.all(&cone.input_domains)
            & self.lanes.all(&cone.step);
        let mut changed = false;
        for mut class in std::mem::take(&mut self.classes) {
            let signature = |lit: &Lit| self.lanes.get(self.next(*lit)) & valid;
            class.sort_by_key(signature);
            let parts: Vec<_> = class
                .chunk_by(|a, b| signature(a) == signature(b))
                .collect();
            changed |= parts.len() > 1;
            self.classes.extend(
                parts
                    .into_iter()
                    .filter(|part| part.len() > 1)
                    .map(<[Lit]>::to_vec),
            );
        }
        Ok(changed)
    }

    fn refine(&mut self, solver: SolverKind) -> Result<(), Stop> {
        let system = self.system;
        let mut changed = true;
        while changed {
            while self.split(|_| None)? {}
            changed = false;
            let pairs = self
                .classes
                .iter()
                .flat_map(|class| class[1..].iter().map(|&member| [class[0], member]));
            let pairs: Vec<_> = pairs.collect();
            if pairs.is_empty() {
                break;
            }
            let mut step = Unrolling::anywhere(system, solver.light(self.budget), self.cone);
            step.require(system, &self.cone.step, 0);
            for &[a, b] in &pairs {
                step.add(system, [a, !b], 0);
                step.add(system, [!a, b], 0);
            }
            for pair in pairs {
                let together =
                    |class: &Vec<Lit>| pair.iter().all(|lit| class.binary_search(lit).is_ok());
                if changed && !self.classes.iter().any(together) {
                    continue;
                }
                let [a, b] = pair.map(|lit| step.lit(system, lit, 1));
                step.solver.change_subject();
                if step.solver.solve(&[a, !b])? || step.solver.solve(&[!a, b])? {
                    self.split(|leaf| step.value(leaf, 0))?;
                    changed = true;
                }
            }
        }
        Ok(())
    }
}
