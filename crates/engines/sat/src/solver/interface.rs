//! The trait that every SAT solver implements, and what is built on it alone.

use orbcheck_engine::Stop;

use super::lit::SatLit;

/// An incremental solver. A model or a core can be read until the next clause is added.
pub trait Solver {
    /// A new variable. If it has `operands`, the caller goes on to `define` it as a function of
    /// them.
    fn variable(&mut self, operands: &[SatLit]) -> SatLit;

    /// Adds a clause of a variable's definition. Those alone must not restrict its operands.
    fn define(&mut self, clause: &[SatLit]) {
        self.add(clause);
    }

    /// Adds a clause for good.
    fn add(&mut self, clause: &[SatLit]);

    /// Whether the clauses can be satisfied with the assumptions and with one more clause, for this
    /// call only.
    fn solve_with(
        &mut self,
        assumptions: &[SatLit],
        clause: Option<&[SatLit]>,
    ) -> Result<bool, Stop>;

    /// Whether the clauses can be satisfied with the assumptions.
    fn solve(&mut self, assumptions: &[SatLit]) -> Result<bool, Stop> {
        self.solve_with(assumptions, None)
    }

    /// The value in the last model. `None` if no added clause and no part of the query depends on
    /// it.
    fn value(&self, lit: SatLit) -> Option<bool>;

    /// Whether the last refutation used this assumption.
    fn failed(&self, assumption: SatLit) -> bool;

    /// A hint that the next queries are about another part of the circuit than the last ones. The
    /// cone-restricted solver then stops assigning the variables of those.
    fn reset_scope(&mut self) {}
}

/// Literals each of which implies that the two vectors differ in one place, and can be true if they
/// do.
pub fn differences(solver: &mut dyn Solver, left: &[SatLit], right: &[SatLit]) -> Vec<SatLit> {
    let mut lits = Vec::new();
    for (&a, &b) in left.iter().zip(right) {
        if a != b {
            let differ = solver.variable(&[]);
            solver.add(&[!differ, a, b]);
            solver.add(&[!differ, !a, !b]);
            lits.push(differ);
        }
    }
    lits
}

/// Gives a temporary clause to a solver that has no such thing, under a new activation literal,
/// which it returns for the query to assume. It first disables that of the `previous` query.
pub(super) fn replace_temporary_clause(
    previous: Option<SatLit>,
    clause: Option<&[SatLit]>,
    solver: &mut impl Solver,
) -> Option<SatLit> {
    if let Some(previous) = previous {
        solver.add(&[!previous]);
    }
    let clause = clause?;
    let activation = solver.variable(&[]);
    solver.add(&[clause, &[!activation]].concat());
    Some(activation)
}
