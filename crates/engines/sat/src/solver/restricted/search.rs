//! Propagation, conflict analysis and the search loop.

use orbcheck_engine::Stop;

use super::clauses::{ClauseRef, Kind, NO_REASON};
use super::{Light, Value};
use crate::solver::SatLit;

const FIRST_RESTART: u64 = 100;

impl Light<'_> {
    #[inline]
    pub(super) fn assign(&mut self, lit: SatLit, reason: ClauseRef) {
        self.values[lit.index()] = Value::True;
        self.values[(!lit).index()] = Value::False;
        let variable = &mut self.variables[lit.var()];
        (variable.reason, variable.level) = (reason, self.levels.len() as u32);
        self.trail.push(lit);
    }

    pub(super) fn backtrack(&mut self, level: usize) {
        if level == 0 {
            self.order.clear();
        }
        let Some(&start) = self.levels.get(level) else {
            return;
        };
        for &lit in &self.trail[start..] {
            self.values[lit.positive().index()..][..2].fill(Value::Open);
            self.variables[lit.var()].negated_last = lit.is_negated();
            if self.order.full_trail.is_some() {
                self.order.offer(lit.var());
            }
        }
        self.trail.truncate(start);
        self.levels.truncate(level);
        (self.propagated, self.order.scanned) = (start, 0);
    }

    /// Returns a false clause, if it meets one. At the `ROOT` level it goes beyond the scope too.
    pub(super) fn propagate<const ROOT: bool>(&mut self) -> Option<ClauseRef> {
        let satisfied = if ROOT { Value::True } else { Value::Ignored };
        let mut conflict = None;
        while conflict.is_none() && self.propagated < self.trail.len() {
            let falsified = !self.trail[self.propagated];
            self.propagated += 1;
            let mut watches = std::mem::take(&mut self.clauses.watches[falsified.index()]);
            self.ticks += 2 + watches.len() as u64 / 2;
            let mut at = 0;
            while let Some(watch) = watches.get_mut(at) {
                at += 1;
                if self.values[watch.blocker.index()] >= satisfied {
                    continue;
                }
                if !watch.is_binary() {
                    let lits = self.clauses.get_mut(watch.clause());
                    let other = SatLit(lits[0].0 ^ lits[1].0 ^ falsified.0);
                    watch.blocker = other;
                    if self.values[other.index()] >= satisfied {
                        continue;
                    }
                    if let Some(found) = lits[2..]
                        .iter()
                        .position(|lit| self.values[lit.index()] != Value::False)
                    {
                        let replacement = std::mem::replace(&mut lits[2 + found], falsified);
                        (lits[0], lits[1]) = (other, replacement);
                        at -= 1;
                        self.clauses.watches[replacement.index()].push(watches.swap_remove(at));
                        continue;
                    }
                }
                if self.values[watch.blocker.index()] == Value::False {
                    conflict = Some(watch.clause());
                    break;
                }
                self.assign(watch.blocker, watch.clause());
            }
            self.clauses.watches[falsified.index()] = watches;
        }
        conflict
    }

    pub(super) fn search(
        &mut self,
        guard: Option<SatLit>,
        assumptions: &[SatLit],
    ) -> Result<bool, Stop> {
        let guarded = usize::from(guard.is_some());
        let assumed = guarded + assumptions.len();
        let (mut conflicts, mut restarts, mut next_restart) = (0, 0, FIRST_RESTART);
        loop {
            let conflict = if self.levels.is_empty() {
                self.propagate::<true>()
            } else {
                self.propagate::<false>()
            };
            if let Some(conflict) = conflict {
                if self.levels.is_empty() {
                    self.contradictory = true;
                    return Ok(false);
                }
                if self.levels.len() <= assumed {
                    self.explain(conflict);
                    return Ok(false);
                }
                self.learn(conflict);
                conflicts += 1;
                if conflicts % 16 == 0 {
                    self.budget.spend(std::mem::take(&mut self.ticks))?;
                }
            } else if self.levels.len() < assumed {
                if self.levels.is_empty() {
                    self.clauses.tidy(&self.values);
                }
                let lit = guard.filter(|_| self.levels.is_empty());
                let lit = lit.unwrap_or_else(|| assumptions[self.levels.len() - guarded]);
                if self.values[lit.index()] == Value::False {
                    self.explain_assumption(lit);
                    return Ok(false);
                }
                self.levels.push(self.trail.len());
                if self.values[lit.index()] != Value::True {
                    self.assign(lit, NO_REASON);
                }
            } else if conflicts >= next_restart {
                restarts += 1;
                next_restart = conflicts + FIRST_RESTART * luby(restarts);
                self.backtrack(if self.clauses.is_crowded() {
                    0
                } else {
                    assumed
                });
                if self.levels.is_empty() {
                    self.clauses.tidy(&self.values);
                }
            } else if let Some(var) = self.undecided() {
                self.levels.push(self.trail.len());
                self.assign(
                    SatLit::of(var).negate_if(self.variables[var].negated_last),
                    NO_REASON,
                );
            } else {
                return Ok(true);
            }
        }
    }

    fn undecided(&mut self) -> Option<usize> {
        // The guard is left alone: nothing but a query's own clause may make it true.
        let guard = self.guard.map_or(0, SatLit::var);
        let is_open = |var: usize| self.values[2 * var] == Value::Open && var != guard;
        if self.order.full_trail.is_none() {
            let mut length = self.trail.len();
            for list in [&self.pinned, &self.scope] {
                for var in list
                    .iter()
                    .map(|&var| var as usize)
                    .filter(|&var| is_open(var))
                {
                    self.order.offer(var);
                    length += 1;
                }
                self.ticks += list.len() as u64 / 2;
            }
            self.order.full_trail = Some(length);
        }
        if self.order.full_trail == Some(self.trail.len()) {
            return None;
        }
        while let Some(var) = self.order.pop() {
            if is_open(var) {
                return Some(var);
            }
        }
        // Backwards, since operands come after their users and settle them by propagation.
        let total = self.scope.len() + self.pinned.len();
        while self.order.scanned < total {
            let at = total - 1 - self.order.scanned;
            let var = *self
                .scope
                .get(at)
                .unwrap_or_else(|| &self.pinned[at - self.scope.len()])
                as usize;
            self.order.scanned += 1;
            if is_open(var) {
                return Some(var);
            }
        }
        None
    }

    /// Learns the first-UIP clause, and jumps back to where it is unit.
    fn learn(&mut self, conflict: ClauseRef) {
        let level = self.levels.len() as u32;
        let mut learnt = std::mem::take(&mut self.buffer);
        learnt.clear();
        learnt.push(SatLit::FALSE);
        let (mut clause, mut unresolved, mut at) = (conflict, 0, self.trail.len());
        loop {
            self.clauses.touch(clause);
            for &lit in self.clauses.get(clause) {
                let variable = &mut self.variables[lit.var()];
                if !variable.seen && variable.level > 0 {
                    variable.seen = true;
                    self.marked.push(lit);
                    self.order.bump(lit.var());
                    if variable.level == level {
                        unresolved += 1
                    } else {
                        learnt.push(lit)
                    }
                }
            }
            at = self.trail[..at]
                .iter()
                .rposition(|lit| self.variables[lit.var()].seen)
                .expect("one is left");
            unresolved -= 1;
            if unresolved == 0 {
                break;
            }
            clause = self.variables[self.trail[at].var()].reason;
        }
        learnt[0] = !self.trail[at];
        self.ticks += 20 + 4 * self.marked.len() as u64;
        let asserted = learnt[0];
        learnt.retain(|&lit| lit == asserted || !self.is_redundant(lit, 0));
        self.unmark();
        self.order.decay();
        let Some(second) =
            (1..learnt.len()).max_by_key(|&at| self.variables[learnt[at].var()].level)
        else {
            self.backtrack(0);
            self.buffer = learnt;
            return self.assign(asserted, NO_REASON);
        };
        learnt.swap(1, second);
        self.backtrack(self.variables[learnt[1].var()].level as usize);
        let temporary = self.guard.is_some_and(|guard| learnt.contains(&!guard));
        let reason = self.clauses.attach(
            &learnt,
            if temporary {
                Kind::Temporary
            } else {
                Kind::Learnt
            },
        );
        self.assign(asserted, reason);
        self.buffer = learnt;
    }

    /// Whether marked literals imply this one, as far as a shallow search can tell.
    fn is_redundant(&mut self, lit: SatLit, depth: usize) -> bool {
        let reason = self.variables[lit.var()].reason;
        if reason == NO_REASON || depth > 3 {
            return false;
        }
        for at in 0..self.clauses.get(reason).len() {
            let cause = self.clauses.get(reason)[at];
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
        self.marked
            .drain(..)
            .for_each(|lit| self.variables[lit.var()].seen = false);
    }

    /// Finds the assumptions that make a clause false.
    fn explain(&mut self, conflict: ClauseRef) {
        self.stack
            .extend(self.clauses.get(conflict).iter().map(|lit| lit.0));
        self.collect_core();
    }

    fn explain_assumption(&mut self, refuted: SatLit) {
        self.core.push(refuted);
        self.stack.push(refuted.0);
        self.collect_core();
    }

    /// Follows the false literals on the stack back to assumptions.
    fn collect_core(&mut self) {
        while let Some(lit) = self.stack.pop().map(SatLit) {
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
                self.stack
                    .extend(self.clauses.get(variable.reason).iter().map(|lit| lit.0));
            }
        }
        self.ticks += 2 * self.marked.len() as u64;
        self.unmark();
        self.core.sort_unstable();
    }
}

/// 1, 1, 2, 1, 1, 2, 4, and so on.
fn luby(mut index: u64) -> u64 {
    while !(index + 1).is_power_of_two() {
        index -= (1 << index.ilog2()) - 1;
    }
    index.div_ceil(2)
}
