//! The CDCL loop: unit propagation, assumptions, restarts and decisions.

use orbcheck_engine::Stop;

use super::clauses::{ClauseRef, NO_REASON};
use super::state::ConeRestrictedSolver;
use super::value::Value;
use crate::solver::lit::SatLit;
use crate::tuning::cdcl::{
    CONFLICTS_PER_POLL, OFFERS_PER_TICK, RESTART_UNIT, TICKS_PER_PROPAGATION, WATCHES_PER_TICK,
};

impl ConeRestrictedSolver<'_> {
    /// Unit propagation. Returns a false clause, if it meets one. At the `ROOT` level it goes
    /// beyond the scope too, since what is assigned there outlasts the scope.
    pub(super) fn propagate<const ROOT: bool>(&mut self) -> Option<ClauseRef> {
        let satisfied = if ROOT { Value::True } else { Value::OutOfScope };
        let mut conflict = None;
        while conflict.is_none() && self.propagated < self.trail.len() {
            let falsified = !self.trail[self.propagated];
            self.propagated += 1;
            let mut watches = std::mem::take(&mut self.clauses.watches[falsified.index()]);
            self.ticks += TICKS_PER_PROPAGATION + watches.len() as u64 / WATCHES_PER_TICK;
            let mut index = 0;
            while let Some(watch) = watches.get_mut(index) {
                index += 1;
                if self.values[watch.blocker.index()] >= satisfied {
                    continue;
                }
                if !watch.is_binary() {
                    let lits = self.clauses.get_mut(watch.clause());
                    // One of the two watched literals is `falsified`, so this is the other.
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
                        lits[0] = other;
                        lits[1] = replacement;
                        index -= 1;
                        self.clauses.watches[replacement.index()].push(watches.swap_remove(index));
                        continue;
                    }
                }
                // All literals but the blocker are false.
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

    /// Whether the clauses are satisfiable within the scope. The activation literal and then each
    /// assumption get a decision level of their own.
    pub(super) fn search(
        &mut self,
        activation: Option<SatLit>,
        assumptions: &[SatLit],
    ) -> Result<bool, Stop> {
        let activation_levels = usize::from(activation.is_some());
        let assumed_levels = activation_levels + assumptions.len();
        let mut conflicts = 0;
        let mut restarts = 0;
        let mut next_restart = RESTART_UNIT;
        loop {
            let level = self.decision_level();
            let conflict = if level == 0 {
                self.propagate::<true>()
            } else {
                self.propagate::<false>()
            };
            if let Some(conflict) = conflict {
                if level == 0 {
                    self.contradictory = true;
                    return Ok(false);
                }
                if level <= assumed_levels {
                    self.core_from_conflict(conflict);
                    return Ok(false);
                }
                self.learn(conflict);
                conflicts += 1;
                if conflicts % CONFLICTS_PER_POLL == 0 {
                    self.budget.spend(std::mem::take(&mut self.ticks))?;
                }
            } else if level < assumed_levels {
                if level == 0 {
                    self.clauses.collect_garbage(&self.values);
                }
                let assumption = match activation {
                    Some(activation) if level == 0 => activation,
                    _ => assumptions[level - activation_levels],
                };
                if self.values[assumption.index()] == Value::False {
                    self.core_from_assumption(assumption);
                    return Ok(false);
                }
                self.new_decision_level();
                if self.values[assumption.index()] != Value::True {
                    self.assign(assumption, NO_REASON);
                }
            } else if conflicts >= next_restart {
                restarts += 1;
                next_restart = conflicts + RESTART_UNIT * luby(restarts);
                self.restart(assumed_levels);
            } else if let Some(var) = self.pick_branch_variable() {
                let decision = SatLit::of(var).negate_if(self.variables[var].saved_negated);
                self.new_decision_level();
                self.assign(decision, NO_REASON);
            } else {
                return Ok(true);
            }
        }
    }

    /// Keeps the assumptions, unless the learnt clauses are due for a reduction at level 0.
    fn restart(&mut self, assumed_levels: usize) {
        let level = if self.clauses.needs_reduction() {
            0
        } else {
            assumed_levels
        };
        self.backtrack(level);
        if self.decision_level() == 0 {
            self.clauses.collect_garbage(&self.values);
        }
    }

    /// An unassigned variable in scope: the most active one, or else the next in turn.
    fn pick_branch_variable(&mut self) -> Option<usize> {
        // The activation literal is left alone: nothing but a query's own clause may make it true.
        let activation = self.activation.map_or(0, SatLit::var);
        let is_candidate =
            |var: usize| self.values[2 * var] == Value::Unassigned && var != activation;
        if self.vsids.full_trail.is_none() {
            // The first decision of the query fills the heap.
            let mut full_trail = self.trail.len();
            for list in [&self.pinned, &self.scope] {
                for &var in list {
                    if is_candidate(var as usize) {
                        self.vsids.offer(var as usize);
                        full_trail += 1;
                    }
                }
                self.ticks += list.len() as u64 / OFFERS_PER_TICK;
            }
            self.vsids.full_trail = Some(full_trail);
        }
        if self.vsids.full_trail == Some(self.trail.len()) {
            return None;
        }
        while let Some(var) = self.vsids.pop() {
            if is_candidate(var) {
                return Some(var);
            }
        }
        // Backwards, since operands come after their users and settle them by propagation.
        let total = self.scope.len() + self.pinned.len();
        while self.vsids.scanned < total {
            let index = total - 1 - self.vsids.scanned;
            let var = match self.scope.get(index) {
                Some(&var) => var as usize,
                None => self.pinned[index - self.scope.len()] as usize,
            };
            self.vsids.scanned += 1;
            if is_candidate(var) {
                return Some(var);
            }
        }
        None
    }
}

/// The Luby sequence, from index 1: 1, 1, 2, 1, 1, 2, 4, and so on.
fn luby(mut index: u64) -> u64 {
    while !(index + 1).is_power_of_two() {
        index -= (1 << index.ilog2()) - 1;
    }
    index.div_ceil(2)
}
