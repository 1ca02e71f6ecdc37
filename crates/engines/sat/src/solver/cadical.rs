//! CaDiCaL, which the budget can interrupt.

use orbcheck_engine::{Stop, WorkBudget};

use super::interface::{Solver, replace_temporary_clause};
use super::lit::SatLit;
use crate::tuning::external::{TICKS_PER_CALLBACK, TICKS_PER_QUERY};

/// Charges the budget during a query, and keeps the reason if that ends it.
struct Terminator<'a> {
    budget: &'a WorkBudget<'a>,
    stop: Option<Stop>,
}

impl cadical::Callbacks for Terminator<'_> {
    fn terminate(&mut self) -> bool {
        if self.stop.is_none() {
            self.stop = self.budget.spend(TICKS_PER_CALLBACK).err();
        }
        self.stop.is_some()
    }
}

pub struct Cadical<'a> {
    inner: cadical::Solver<Terminator<'a>>,
    budget: &'a WorkBudget<'a>,
    variables: usize,
    /// The activation literal of the last query's temporary clause.
    activation: Option<SatLit>,
}

impl<'a> Cadical<'a> {
    pub fn new(budget: &'a WorkBudget<'a>) -> Self {
        let mut inner = cadical::Solver::new();
        inner.set_callbacks(Some(Terminator { budget, stop: None }));
        Self {
            inner,
            budget,
            variables: 0,
            activation: None,
        }
    }
}

fn dimacs(lit: SatLit) -> i32 {
    let number = lit.var() as i32 + 1;
    if lit.is_negated() { -number } else { number }
}

impl Solver for Cadical<'_> {
    fn variable(&mut self, _operands: &[SatLit]) -> SatLit {
        self.variables += 1;
        SatLit::of(self.variables - 1)
    }

    fn add(&mut self, clause: &[SatLit]) {
        self.inner.add_clause(clause.iter().copied().map(dimacs));
    }

    fn solve_with(
        &mut self,
        assumptions: &[SatLit],
        clause: Option<&[SatLit]>,
    ) -> Result<bool, Stop> {
        self.budget.spend(TICKS_PER_QUERY)?;
        self.activation = replace_temporary_clause(self.activation, clause, self);
        let found = self.inner.solve_with(
            assumptions
                .iter()
                .copied()
                .chain(self.activation)
                .map(dimacs),
        );
        let stop = self
            .inner
            .get_callbacks()
            .and_then(|terminator| terminator.stop.take());
        found.ok_or(stop.unwrap_or(Stop::Budget))
    }

    fn value(&self, lit: SatLit) -> Option<bool> {
        Some(self.inner.value(dimacs(lit.positive()))? != lit.is_negated())
    }

    fn failed(&self, assumption: SatLit) -> bool {
        self.inner.failed(dimacs(assumption))
    }
}
