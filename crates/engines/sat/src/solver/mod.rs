//! SAT solvers behind one trait.

mod cadical;
mod interface;
mod lit;
mod restricted;
mod varisat;

use orbcheck_engine::WorkBudget;

pub use self::interface::{Solver, differences};
pub use self::lit::SatLit;
use self::restricted::ConeRestrictedSolver;

/// Which solver searches.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub enum SolverKind {
    /// CaDiCaL for unrollings, and the built-in solver for queries about one step.
    #[default]
    Auto,
    /// CaDiCaL for everything.
    Cadical,
    /// varisat for everything.
    Varisat,
}

pub type AnySolver<'a> = Box<dyn Solver + 'a>;

impl SolverKind {
    /// A solver for a few large queries.
    pub(crate) fn for_large_queries<'a>(self, budget: &'a WorkBudget<'a>) -> AnySolver<'a> {
        match self {
            Self::Auto | Self::Cadical => with_constant(cadical::Cadical::new(budget)),
            Self::Varisat => with_constant(varisat::Varisat::new(budget)),
        }
    }

    /// A solver for many small queries.
    pub(crate) fn for_small_queries<'a>(self, budget: &'a WorkBudget<'a>) -> AnySolver<'a> {
        if self == Self::Auto {
            with_constant(ConeRestrictedSolver::new(budget))
        } else {
            self.for_large_queries(budget)
        }
    }
}

/// Makes variable 0 of a new solver the constant false.
fn with_constant<'a>(mut solver: impl Solver + 'a) -> AnySolver<'a> {
    let constant = solver.variable(&[]);
    solver.add(&[!constant]);
    Box::new(solver)
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn the_solvers_agree_on_random_incremental_queries() {
        let budget = WorkBudget::detached();
        let mut answers = [0; 2];
        for seed in 0..60 {
            let mut random = fastrand::Rng::with_seed(seed);
            let mut solvers = [SolverKind::Auto, SolverKind::Cadical, SolverKind::Varisat]
                .map(|kind| kind.for_small_queries(&budget));
            let count = 20 + 2 * seed as usize;
            for solver in &mut solvers {
                for _ in 0..count {
                    solver.variable(&[]);
                }
            }
            let mut pick = |length| -> Vec<_> {
                (0..length)
                    .map(|_| SatLit::of(random.usize(1..=count)).negate_if(random.bool()))
                    .collect()
            };
            let mut clauses = Vec::new();
            for round in 0..10 {
                for _ in 0..count * 42 / 100 {
                    clauses.push(pick(3));
                    for solver in &mut solvers {
                        solver.add(&clauses[clauses.len() - 1]);
                    }
                }
                let assumed = pick(round % 5);
                let extra = pick(2);
                let found = solvers
                    .each_mut()
                    .map(|solver| solver.solve_with(&assumed, Some(&extra)).unwrap());
                assert_eq!(found, [found[0]; 3], "seed {seed}");
                answers[usize::from(found[0])] += 1;
                for solver in &mut solvers {
                    if found[0] {
                        let holds = |lit: &SatLit| solver.value(*lit) == Some(true);
                        assert!(
                            clauses
                                .iter()
                                .chain([&extra])
                                .all(|clause| clause.iter().any(holds))
                        );
                        assert!(assumed.iter().all(holds));
                    } else {
                        let core: Vec<_> = assumed
                            .iter()
                            .copied()
                            .filter(|&lit| solver.failed(lit))
                            .collect();
                        assert_eq!(
                            solver.solve_with(&core, Some(&extra)),
                            Ok(false),
                            "seed {seed}"
                        );
                    }
                }
            }
        }
        assert!(answers.iter().all(|&count| count > 30), "{answers:?}");
    }
}
