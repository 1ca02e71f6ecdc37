//! The scope: the cone of influence of the queries and clauses, outside which nothing is decided.

use super::state::ConeRestrictedSolver;
use super::value::Value;
use crate::solver::lit::SatLit;

/// How long a variable stays in scope.
#[derive(Clone, Copy, PartialEq, Eq)]
pub enum InScope {
    UntilReset,
    ForGood,
}

impl ConeRestrictedSolver<'_> {
    /// Brings a literal and all that its definition reads into scope, breadth first.
    pub(super) fn bring_into_scope(&mut self, lit: SatLit, duration: InScope) {
        let mut next = self.scope_list(duration).len();
        self.admit(lit.var() as u32, duration);
        while let Some(&var) = self.scope_list(duration).get(next) {
            let variable = &self.variables[var as usize];
            for index in variable.operands_start..variable.operands_end {
                self.admit(self.operands[index as usize], duration);
            }
            next += 1;
            self.ticks += 1;
        }
    }

    #[inline]
    fn scope_list(&mut self, duration: InScope) -> &mut Vec<u32> {
        match duration {
            InScope::UntilReset => &mut self.scope,
            InScope::ForGood => &mut self.pinned,
        }
    }

    /// Brings one variable into scope, unless it is there already for at least as long.
    #[inline(always)]
    fn admit(&mut self, var: u32, duration: InScope) {
        let variable = &mut self.variables[var as usize];
        let is_there = match duration {
            InScope::UntilReset => variable.in_scope,
            InScope::ForGood => variable.pinned,
        };
        if !is_there {
            variable.in_scope = true;
            variable.pinned = duration == InScope::ForGood;
            self.scope_list(duration).push(var);
            self.replace_value(var as usize, Value::OutOfScope, Value::Unassigned);
        }
    }

    /// Takes all variables out of scope that are not there for good.
    pub(super) fn clear_scope(&mut self) {
        self.stale_scope = false;
        while let Some(var) = self.scope.pop() {
            let variable = &mut self.variables[var as usize];
            if !variable.pinned {
                variable.in_scope = false;
                self.replace_value(var as usize, Value::Unassigned, Value::OutOfScope);
            }
        }
    }

    /// Gives both literals of a variable the value `to`, if they have `from`. One that is assigned
    /// at level 0 so keeps its value, in scope or not.
    #[inline]
    fn replace_value(&mut self, var: usize, from: Value, to: Value) {
        let values = &mut self.values[2 * var..][..2];
        if values[0] == from {
            values.fill(to);
        }
    }
}
