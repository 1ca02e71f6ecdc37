//! Groups the conjuncts of one phase by the variables that they write, so that each group can be
//! solved on its own.

use std::collections::BTreeSet;

use orbcheck_model::{ExprId, Model, VarId};
use rustc_hash::{FxHashMap, FxHashSet};

use super::components::components;
use crate::equations::{Equation, equations};
use crate::phase::Phase;

/// Conjuncts that together give some variables their values, given those of all others.
pub(super) struct Group {
    /// Indices into the list of conjuncts, in order.
    pub conjuncts: Vec<usize>,
    /// Empty for a conjunct that only tests.
    pub written: BTreeSet<VarId>,
}

/// Partitions the conjuncts, given the variables `written` by each. No group's variables depend on
/// themselves by way of another group or an assignment.
pub(super) fn groups(
    model: &Model,
    phase: Phase,
    conjuncts: &[ExprId],
    written: &[BTreeSet<VarId>],
) -> Vec<Group> {
    let group = |conjuncts: Vec<usize>| {
        let written = conjuncts
            .iter()
            .flat_map(|&conjunct| written[conjunct].iter().copied())
            .collect();
        Group { conjuncts, written }
    };
    let mut groups: Vec<_> = components(written).into_iter().map(group).collect();
    // Groups that depend on each other are solved as one.
    let mut merged = Vec::new();
    for index in on_cycles(model, phase, conjuncts, &groups)
        .into_iter()
        .rev()
    {
        merged.extend(groups.remove(index).conjuncts);
    }
    if !merged.is_empty() {
        merged.sort_unstable();
        groups.push(group(merged));
        // A cycle that is left passes through an assignment. Its group then counts as a test, which
        // can only add false alarms.
        for index in on_cycles(model, phase, conjuncts, &groups) {
            groups[index].written.clear();
        }
    }
    groups
}

/// The variables that each conjunct writes. `healthy` are the conjuncts with no fault active.
///
/// A variable that gets into a conjunct only as part of a faulty value is not written by it. To
/// solve for that variable would be to pick the fault's value, and so to remove the runs with
/// another.
pub(super) fn written_by_each(
    model: &Model,
    phase: Phase,
    conjuncts: &[ExprId],
    healthy: &[ExprId],
    read_by_faults: &FxHashSet<VarId>,
) -> Vec<BTreeSet<VarId>> {
    let mut written = solved_for(model, phase, conjuncts);
    for (vars, in_health) in written.iter_mut().zip(solved_for(model, phase, healthy)) {
        vars.retain(|var| in_health.contains(var) || !read_by_faults.contains(var));
    }
    written
}

/// The variables of each conjunct's equations. Of `a = b`, that is `b` only if nothing else writes
/// it.
fn solved_for(model: &Model, phase: Phase, conjuncts: &[ExprId]) -> Vec<BTreeSet<VarId>> {
    let equations: Vec<_> = conjuncts
        .iter()
        .map(|&conjunct| equations(model, phase, conjunct))
        .collect();
    let plainly_written: FxHashSet<_> = equations
        .iter()
        .flatten()
        .filter(|equation| !equation.is_mirrored)
        .map(|equation| equation.var)
        .collect();
    let counts =
        |equation: &&Equation| !equation.is_mirrored || !plainly_written.contains(&equation.var);
    equations
        .iter()
        .map(|own| {
            own.iter()
                .filter(counts)
                .map(|equation| equation.var)
                .collect()
        })
        .collect()
}

/// The indices of the groups whose variables depend on themselves by way of something outside the
/// group.
fn on_cycles(model: &Model, phase: Phase, conjuncts: &[ExprId], groups: &[Group]) -> Vec<usize> {
    let mut group_of = FxHashMap::default();
    for (index, group) in groups.iter().enumerate() {
        group_of.extend(group.written.iter().map(|&var| (var, index)));
    }
    let graph = DependencyGraph {
        model,
        phase,
        conjuncts,
        groups,
        group_of,
    };
    (0..groups.len())
        .filter(|&index| !groups[index].written.is_empty() && graph.is_on_cycle(index))
        .collect()
}

/// What each group needs of the others, and of assignments, within one choice of a state.
struct DependencyGraph<'a> {
    model: &'a Model,
    phase: Phase,
    conjuncts: &'a [ExprId],
    groups: &'a [Group],
    /// The index of the group that writes a variable.
    group_of: FxHashMap<VarId, usize>,
}

impl DependencyGraph<'_> {
    /// A depth-first search from a group's conjuncts for one of its own variables.
    fn is_on_cycle(&self, start: usize) -> bool {
        let exprs = &self.model.exprs;
        let inside = |expr| Dependency {
            expr,
            notation: self.phase,
            is_outside: false,
        };
        let mut pending: Vec<_> = self.conjuncts_of(start).map(inside).collect();
        let mut seen = FxHashSet::default();
        while let Some(dependency) = pending.pop() {
            let Dependency {
                expr,
                notation,
                is_outside,
            } = dependency;
            let reads_only_past = notation == Phase::Step && !exprs.facts(expr).reads_step();
            if !seen.insert(dependency) || reads_only_past {
                continue;
            }
            let Some(var) = notation.chosen_var(exprs, expr) else {
                exprs
                    .get(expr)
                    .for_each_operand(|expr| pending.push(Dependency { expr, ..dependency }));
                continue;
            };
            if self.group_of.get(&var) != Some(&start) {
                pending.extend(self.definitions_of(var));
            } else if is_outside {
                return true;
            }
        }
        false
    }

    fn conjuncts_of(&self, group: usize) -> impl Iterator<Item = ExprId> {
        let indices = &self.groups[group].conjuncts;
        indices.iter().map(|&index| self.conjuncts[index])
    }

    /// What gives `var` its value: the conjuncts of its group, or else its assignments.
    fn definitions_of(&self, var: VarId) -> Vec<Dependency> {
        let outside = |expr, notation| Dependency {
            expr,
            notation,
            is_outside: true,
        };
        if let Some(&group) = self.group_of.get(&var) {
            return self
                .conjuncts_of(group)
                .map(|expr| outside(expr, self.phase))
                .collect();
        }
        let var = self.model.var(var);
        let mut definitions = Vec::new();
        if let Some(always) = var.always {
            definitions.push(outside(always.value, Phase::Initial));
        }
        if let Some(assignment) = self.phase.assignment(var) {
            definitions.push(outside(assignment.value, self.phase));
        }
        definitions
    }
}

/// An expression that a group needs within the same choice of a state.
#[derive(Clone, Copy, PartialEq, Eq, Hash)]
struct Dependency {
    expr: ExprId,
    /// How it spells the values being chosen. An assignment `v := e` does so as initial ones do.
    notation: Phase,
    /// Whether it was reached by way of an assignment or another group.
    is_outside: bool,
}
