//! Conflict analysis: learnt clauses, and the failed assumptions of a refuted query.

use super::clauses::{ClauseKind, ClauseRef, NO_REASON};
use super::state::ConeRestrictedSolver;
use crate::solver::lit::SatLit;
use crate::tuning::cdcl::{
    MAX_MINIMIZE_DEPTH, TICKS_PER_ANALYZED_LITERAL, TICKS_PER_CONFLICT, TICKS_PER_CORE_LITERAL,
};

impl ConeRestrictedSolver<'_> {
    /// Learns a clause from a conflict, and backjumps to the level at which that is unit.
    pub(super) fn learn(&mut self, conflict: ClauseRef) {
        let mut learnt = std::mem::take(&mut self.buffer);
        self.first_uip_clause(conflict, &mut learnt);
        self.ticks += TICKS_PER_CONFLICT + TICKS_PER_ANALYZED_LITERAL * self.marked.len() as u64;
        let asserted = learnt[0];
        learnt.retain(|&lit| lit == asserted || !self.is_redundant(lit, 0));
        self.unmark();
        self.vsids.decay();

        let level_of = |lit: SatLit| self.variables[lit.var()].level;
        if let Some(highest) = (1..learnt.len()).max_by_key(|&index| level_of(learnt[index])) {
            // The second watch must be the literal that backtracking frees first.
            learnt.swap(1, highest);
            self.backtrack(level_of(learnt[1]) as usize);
            let kind = match self.activation {
                Some(activation) if learnt.contains(&!activation) => ClauseKind::Temporary,
                _ => ClauseKind::Learnt,
            };
            let reason = self.clauses.attach(&learnt, kind);
            self.assign(asserted, reason);
        } else {
            self.backtrack(0);
            self.assign(asserted, NO_REASON);
        }
        self.buffer = learnt;
    }

    /// Resolves the conflict with reasons until one literal of the current level is left: the first
    /// unique implication point (UIP). That goes first in `learnt`. All that it meets stays marked.
    #[inline]
    fn first_uip_clause(&mut self, conflict: ClauseRef, learnt: &mut Vec<SatLit>) {
        let level = self.decision_level() as u32;
        learnt.clear();
        // Holds the place of the UIP.
        learnt.push(SatLit::FALSE);
        let mut clause = conflict;
        let mut unresolved = 0;
        let mut trail_index = self.trail.len();
        loop {
            self.clauses.touch(clause);
            for &lit in self.clauses.get(clause) {
                let variable = &mut self.variables[lit.var()];
                if !variable.seen && variable.level > 0 {
                    variable.seen = true;
                    self.marked.push(lit);
                    self.vsids.bump(lit.var());
                    if variable.level == level {
                        unresolved += 1;
                    } else {
                        learnt.push(lit);
                    }
                }
            }
            trail_index = self.trail[..trail_index]
                .iter()
                .rposition(|lit| self.variables[lit.var()].seen)
                .expect("one is left");
            unresolved -= 1;
            if unresolved == 0 {
                break;
            }
            clause = self.variables[self.trail[trail_index].var()].reason;
        }
        learnt[0] = !self.trail[trail_index];
    }

    /// Clause minimisation: whether marked literals imply this one, as far as a shallow search can
    /// tell.
    fn is_redundant(&mut self, lit: SatLit, depth: usize) -> bool {
        let reason = self.variables[lit.var()].reason;
        if reason == NO_REASON || depth > MAX_MINIMIZE_DEPTH {
            return false;
        }
        for index in 0..self.clauses.get(reason).len() {
            let cause = self.clauses.get(reason)[index];
            let variable = self.variables[cause.var()];
            if cause.var() != lit.var() && !variable.seen && variable.level > 0 {
                if !self.is_redundant(cause, depth + 1) {
                    return false;
                }
                self.variables[cause.var()].seen = true;
                self.marked.push(cause);
            }
        }
        true
    }

    fn unmark(&mut self) {
        for lit in self.marked.drain(..) {
            self.variables[lit.var()].seen = false;
        }
    }

    /// Finds the assumptions that make a clause false.
    pub(super) fn core_from_conflict(&mut self, conflict: ClauseRef) {
        self.stack.extend(self.clauses.get(conflict));
        self.collect_core();
    }

    /// Finds the assumptions that contradict this one, and adds it to them.
    pub(super) fn core_from_assumption(&mut self, refuted: SatLit) {
        self.core.push(refuted);
        self.stack.push(refuted);
        self.collect_core();
    }

    /// Follows the false literals on the stack back to assumptions.
    fn collect_core(&mut self) {
        while let Some(lit) = self.stack.pop() {
            let variable = &mut self.variables[lit.var()];
            if variable.seen || variable.level == 0 {
                continue;
            }
            variable.seen = true;
            self.marked.push(lit);
            if variable.reason == NO_REASON {
                self.core.push(!lit);
            } else {
                self.clauses.touch(variable.reason);
                self.stack.extend(self.clauses.get(variable.reason));
            }
        }
        self.ticks += TICKS_PER_CORE_LITERAL * self.marked.len() as u64;
        self.unmark();
        self.core.sort_unstable();
    }
}
