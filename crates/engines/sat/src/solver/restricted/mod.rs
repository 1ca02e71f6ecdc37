//! The cone-restricted solver: a small CDCL solver for the many easy queries of IC3 and sweeping.
//!
//! It assigns only the variables in *scope*: those that the query or an added clause mentions, and
//! all that their definitions read. Every other variable is a function of its operands, so such a
//! partial model always extends to a full one. The idea comes from the model checker rIC3.

mod analyze;
mod clauses;
mod scope;
mod search;
mod state;
mod value;
mod vsids;

use orbcheck_engine::Stop;

use self::clauses::{ClauseKind, NO_REASON};
use self::scope::InScope;
pub use self::state::ConeRestrictedSolver;
use self::state::Variable;
use self::value::Value;
use super::interface::Solver;
use super::lit::SatLit;
use crate::tuning::cdcl::{TICKS_PER_CLAUSE, TICKS_PER_QUERY};

impl ConeRestrictedSolver<'_> {
    fn undo_last_query(&mut self) {
        self.backtrack(0);
        self.clauses.drop_temporary();
        if self.stale_scope {
            self.clear_scope();
        }
    }

    /// Leaves in `buffer` the distinct literals that are not false at level 0. Returns whether the
    /// clause is needed: neither true at level 0 nor a tautology.
    fn simplify(&mut self, clause: &[SatLit]) -> bool {
        let value = |lit: &SatLit| self.values[lit.index()];
        self.buffer.clear();
        self.buffer
            .extend(clause.iter().filter(|lit| value(lit) != Value::False));
        self.buffer.sort_unstable();
        self.buffer.dedup();
        if self.buffer.iter().any(|lit| value(lit) == Value::True) {
            return false;
        }
        !self.buffer.windows(2).any(|pair| pair[0] == !pair[1])
    }

    /// Adds the clause in `buffer` for one query, and returns the activation literal to assume.
    fn attach_temporary(&mut self) -> SatLit {
        let activation = match self.activation {
            Some(old) if self.values[old.index()] != Value::False => old,
            // There is none yet, or an earlier query has refuted it outright.
            _ => self.variable(&[]),
        };
        self.activation = Some(activation);
        self.bring_into_scope(activation, InScope::ForGood);
        self.buffer.push(!activation);
        self.clauses.attach(&self.buffer, ClauseKind::Temporary);
        activation
    }
}

impl Solver for ConeRestrictedSolver<'_> {
    fn variable(&mut self, operands: &[SatLit]) -> SatLit {
        let operands_start = self.operands.len() as u32;
        self.operands
            .extend(operands.iter().map(|operand| operand.var() as u32));
        self.variables.push(Variable {
            reason: NO_REASON,
            level: 0,
            operands_start,
            operands_end: self.operands.len() as u32,
            in_scope: false,
            pinned: false,
            seen: false,
            saved_negated: true,
        });
        self.values.extend([Value::OutOfScope; 2]);
        self.clauses.add_variable();
        self.vsids.add_variable();
        SatLit::of(self.variables.len() - 1)
    }

    fn define(&mut self, clause: &[SatLit]) {
        self.undo_last_query();
        self.ticks += TICKS_PER_CLAUSE;
        if self.simplify(clause) {
            match self.buffer[..] {
                [] => self.contradictory = true,
                [unit] => self.assign(unit, NO_REASON),
                _ => {
                    self.clauses.attach(&self.buffer, ClauseKind::Original);
                }
            }
        }
    }

    fn add(&mut self, clause: &[SatLit]) {
        self.define(clause);
        for &lit in clause {
            self.bring_into_scope(lit, InScope::ForGood);
        }
    }

    fn solve_with(
        &mut self,
        assumptions: &[SatLit],
        clause: Option<&[SatLit]>,
    ) -> Result<bool, Stop> {
        self.undo_last_query();
        self.core.clear();
        self.budget
            .spend(std::mem::take(&mut self.ticks) + TICKS_PER_QUERY)?;
        if self.contradictory || self.propagate::<true>().is_some() {
            self.contradictory = true;
            return Ok(false);
        }
        self.clauses.collect_garbage(&self.values);
        for &lit in assumptions.iter().chain(clause.unwrap_or_default()) {
            self.bring_into_scope(lit, InScope::UntilReset);
        }
        let mut activation = None;
        if let Some(clause) = clause
            && self.simplify(clause)
        {
            if self.buffer.is_empty() {
                return Ok(false);
            }
            activation = Some(self.attach_temporary());
        }
        self.search(activation, assumptions)
    }

    fn value(&self, lit: SatLit) -> Option<bool> {
        match self.values[lit.index()] {
            Value::True => Some(true),
            Value::False => Some(false),
            Value::Unassigned | Value::OutOfScope => None,
        }
    }

    fn failed(&self, assumption: SatLit) -> bool {
        self.core.binary_search(&assumption).is_ok()
    }

    fn reset_scope(&mut self) {
        self.stale_scope = true;
    }
}
