//! varisat, which cannot be interrupted within a query.

use orbcheck_engine::{Stop, WorkBudget};
use varisat::ExtendFormula;

use super::interface::{Solver, replace_temporary_clause};
use super::lit::SatLit;
use crate::tuning::external::TICKS_PER_QUERY;

pub struct Varisat<'a> {
    inner: varisat::Solver<'static>,
    budget: &'a WorkBudget<'a>,
    /// By variable.
    model: Vec<Option<bool>>,
    /// The failed assumptions, sorted.
    core: Vec<varisat::Lit>,
    /// The activation literal of the last query's temporary clause.
    activation: Option<SatLit>,
}

impl<'a> Varisat<'a> {
    pub fn new(budget: &'a WorkBudget<'a>) -> Self {
        let inner = varisat::Solver::new();
        Self {
            inner,
            budget,
            model: Vec::new(),
            core: Vec::new(),
            activation: None,
        }
    }

    fn is_satisfiable(&mut self, assumptions: &[varisat::Lit]) -> bool {
        self.inner.assume(assumptions);
        self.inner
            .solve()
            .expect("varisat fails only when it writes a proof")
    }
}

fn convert(lit: SatLit) -> varisat::Lit {
    varisat::Lit::from_index(lit.var(), !lit.is_negated())
}

impl Solver for Varisat<'_> {
    fn variable(&mut self, _operands: &[SatLit]) -> SatLit {
        self.model.push(None);
        SatLit::of(self.model.len() - 1)
    }

    fn add(&mut self, clause: &[SatLit]) {
        self.inner
            .add_clause(&clause.iter().copied().map(convert).collect::<Vec<_>>());
    }

    fn solve_with(
        &mut self,
        assumptions: &[SatLit],
        clause: Option<&[SatLit]>,
    ) -> Result<bool, Stop> {
        self.budget
            .spend(TICKS_PER_QUERY + self.model.len() as u64)?;
        self.activation = replace_temporary_clause(self.activation, clause, self);
        let assumed: Vec<_> = assumptions
            .iter()
            .copied()
            .chain(self.activation)
            .map(convert)
            .collect();
        let found = self.is_satisfiable(&assumed);
        if found {
            self.model.fill(None);
            for lit in self.inner.model().unwrap_or_default() {
                self.model[lit.index()] = Some(lit.is_positive());
            }
        } else {
            // varisat 0.2.2 can leave a needed assumption out of its core, so the core is tried by
            // itself.
            let core = self.inner.failed_core().unwrap_or_default().to_vec();
            self.core = if assumed.len() > 1 && !self.is_satisfiable(&core) {
                core
            } else {
                assumed
            };
            self.core.sort_unstable();
        }
        Ok(found)
    }

    fn value(&self, lit: SatLit) -> Option<bool> {
        Some(self.model[lit.var()]? != lit.is_negated())
    }

    fn failed(&self, assumption: SatLit) -> bool {
        self.core.binary_search(&convert(assumption)).is_ok()
    }
}
