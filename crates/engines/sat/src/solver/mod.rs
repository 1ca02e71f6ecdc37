//! SAT solvers behind one trait.

mod cadical;
mod restricted;
mod varisat;

use std::ops::Not;

use orbcheck_engine::Stop;

use orbcheck_engine::WorkBudget;

/// A solver's variable, or its negation. Variable 0 is false in every solver.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash, PartialOrd, Ord)]
pub struct SatLit(u32);

impl SatLit {
    pub const FALSE: Self = Self(0);
    pub const TRUE: Self = Self(1);

    #[inline]
    fn of(var: usize) -> Self {
        Self((var as u32) << 1)
    }

    #[inline]
    fn var(self) -> usize {
        (self.0 >> 1) as usize
    }

    #[inline]
    fn index(self) -> usize {
        self.0 as usize
    }

    #[inline]
    fn is_negated(self) -> bool {
        self.0 & 1 == 1
    }

    #[inline]
    pub fn positive(self) -> Self {
        Self(self.0 & !1)
    }

    #[inline]
    pub fn negate_if(self, negate: bool) -> Self {
        Self(self.0 ^ u32::from(negate))
    }
}

impl Not for SatLit {
    type Output = Self;

    #[inline]
    fn not(self) -> Self {
        Self(self.0 ^ 1)
    }
}

/// An incremental solver. A model or a core can be read until the next clause is added.
pub trait Solver {
    /// A new variable. If it has `operands`, the caller goes on to `define` it as a function of
    /// them.
    fn variable(&mut self, operands: &[SatLit]) -> SatLit;

    /// Adds a clause of a variable's definition. Those alone must not restrict its operands.
    fn define(&mut self, clause: &[SatLit]) {
        self.add(clause);
    }

    fn add(&mut self, clause: &[SatLit]);

    /// Whether the clauses can be satisfied with the assumptions and with one more clause, for this
    /// call only.
    fn solve_with(
        &mut self,
        assumptions: &[SatLit],
        clause: Option<&[SatLit]>,
    ) -> Result<bool, Stop>;

    fn solve(&mut self, assumptions: &[SatLit]) -> Result<bool, Stop> {
        self.solve_with(assumptions, None)
    }

    /// The value in the last model. `None` if no added clause and no part of the query depends on
    /// it.
    fn value(&self, lit: SatLit) -> Option<bool>;

    /// Whether the last refutation used this assumption.
    fn failed(&self, assumption: SatLit) -> bool;

    /// A hint that the next queries are about another part of the circuit than the last ones.
    fn reset_scope(&mut self) {}
}

/// Which solver searches.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub enum SolverKind {
    /// CaDiCaL for unrollings, and the built-in solver for queries about one step.
    #[default]
    Auto,
    Cadical,
    Varisat,
}

pub type AnySolver<'a> = Box<dyn Solver + 'a>;

impl SolverKind {
    /// A solver for a few large queries.
    pub(crate) fn for_large_queries<'a>(self, budget: &'a WorkBudget<'a>) -> AnySolver<'a> {
        match self {
            Self::Auto | Self::Cadical => started(cadical::Cadical::new(budget)),
            Self::Varisat => started(varisat::Varisat::new(budget)),
        }
    }

    /// A solver for many small queries.
    pub(crate) fn for_small_queries<'a>(self, budget: &'a WorkBudget<'a>) -> AnySolver<'a> {
        if self == Self::Auto {
            started(restricted::Light::new(budget))
        } else {
            self.for_large_queries(budget)
        }
    }
}

fn started<'a>(mut solver: impl Solver + 'a) -> AnySolver<'a> {
    let constant = solver.variable(&[]);
    solver.add(&[!constant]);
    Box::new(solver)
}

/// Literals each of which implies that the two vectors differ in one place, and can be true if they
/// do.
pub fn differences(solver: &mut dyn Solver, left: &[SatLit], right: &[SatLit]) -> Vec<SatLit> {
    let difference = |(&a, &b): (&SatLit, &SatLit)| {
        let differ = solver.variable(&[]);
        solver.add(&[!differ, a, b]);
        solver.add(&[!differ, !a, !b]);
        differ
    };
    left.iter()
        .zip(right)
        .filter(|(a, b)| a != b)
        .map(difference)
        .collect()
}

/// Gives a clause for one call to a solver that has no such thing, under a guard that is then
/// retired.
#[derive(Default)]
struct Guard(Option<SatLit>);

impl Guard {
    fn replace(&mut self, solver: &mut impl Solver, clause: Option<&[SatLit]>) -> Option<SatLit> {
        if let Some(old) = self.0.take() {
            solver.add(&[!old]);
        }
        let guard = clause.map(|_| solver.variable(&[]))?;
        solver.add(&[clause?, &[!guard]].concat());
        self.0 = Some(guard);
        self.0
    }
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
                .map(|k| k.for_small_queries(&budget));
            let count = 20 + 2 * seed as usize;
            solvers
                .iter_mut()
                .for_each(|solver| (0..count).for_each(|_| _ = solver.variable(&[])));
            let mut pick = |length| -> Vec<_> {
                (0..length)
                    .map(|_| SatLit::of(random.usize(1..=count)).negate_if(random.bool()))
                    .collect()
            };
            let mut clauses = Vec::new();
            for round in 0..10 {
                for _ in 0..count * 42 / 100 {
                    clauses.push(pick(3));
                    solvers
                        .iter_mut()
                        .for_each(|solver| solver.add(&clauses[clauses.len() - 1]));
                }
                let (assumed, extra) = (pick(round % 5), pick(2));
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
