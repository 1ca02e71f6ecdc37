//! Groups the clauses of one phase by the variables that they write, so that each can be solved on its own.

use std::collections::{BTreeMap, BTreeSet};

use orbcheck_model::{ExprId, Model, VarId};
use rustc_hash::{FxHashMap, FxHashSet};

use crate::constraints::{Equation, Phase};

/// Clauses that together give some variables their values, given those of all others.
pub(super) struct Group {
    /// Places in the list of clauses, in order.
    pub clauses: Vec<usize>,
    /// Empty for a clause that only tests.
    pub written: BTreeSet<VarId>,
}

/// No group's variables depend on themselves by way of another group or an assignment.
///
/// `choices` are the free values of faults. No clause writes one: to narrow it is to remove a run.
pub(super) fn groups(
    model: &Model,
    phase: Phase,
    clauses: &[ExprId],
    choices: &FxHashSet<VarId>,
) -> Vec<Group> {
    let mut written = written_by_each(model, phase, clauses);
    for vars in &mut written {
        vars.retain(|var| !choices.contains(var));
    }
    let group = |clauses: Vec<usize>| {
        let written = clauses.iter().flat_map(|&clause| written[clause].iter().copied()).collect();
        Group { clauses, written }
    };
    let mut groups: Vec<_> = components(&written).into_iter().map(group).collect();
    // Groups that depend on each other are solved as one.
    let entangled = circular(model, phase, clauses, &groups);
    let mut merged: Vec<_> = entangled.into_iter().rev().flat_map(|it| groups.remove(it).clauses).collect();
    if !merged.is_empty() {
        merged.sort_unstable();
        groups.push(group(merged));
        // If the circle passes through an assignment, the group counts as a test, which errs towards doubt.
        circular(model, phase, clauses, &groups).into_iter().for_each(|it| groups[it].written.clear());
    }
    groups
}

/// The variables that each clause writes. Of `a = b`, that is `b` only if nothing else writes it.
fn written_by_each(model: &Model, phase: Phase, clauses: &[ExprId]) -> Vec<BTreeSet<VarId>> {
    let equations: Vec<_> = clauses.iter().map(|&clause| phase.equations(model, clause)).collect();
    let plainly_written: FxHashSet<_> =
        equations.iter().flatten().filter(|it| !it.is_mirrored).map(|it| it.var).collect();
    let counts = |equation: &&Equation| !equation.is_mirrored || !plainly_written.contains(&equation.var);
    equations.iter().map(|own| own.iter().filter(counts).map(|it| it.var).collect()).collect()
}

/// The places of the groups whose variables depend on themselves by way of something outside the group.
fn circular(model: &Model, phase: Phase, clauses: &[ExprId], groups: &[Group]) -> Vec<usize> {
    let mut group_of = FxHashMap::default();
    for (place, group) in groups.iter().enumerate() {
        group_of.extend(group.written.iter().map(|&var| (var, place)));
    }
    let is_circular = |start: usize| {
        let roots = |group: usize| groups[group].clauses.iter().map(|&clause| clauses[clause]);
        let outside = |expr, notation| Dependency { expr, notation, is_outside: true };
        let mut pending: Vec<_> =
            roots(start).map(|expr| Dependency { expr, notation: phase, is_outside: false }).collect();
        let mut seen = FxHashSet::default();
        while let Some(item @ Dependency { expr, notation, .. }) = pending.pop() {
            if !seen.insert(item) || (notation == Phase::Step && !model.exprs.facts(expr).reads_step()) {
                continue;
            }
            let Some(var) = notation.chosen(&model.exprs, expr) else {
                model.exprs.get(expr).for_each_operand(|expr| pending.push(Dependency { expr, ..item }));
                continue;
            };
            match group_of.get(&var) {
                Some(&group) if group == start && item.is_outside => return true,
                Some(&group) if group == start => {}
                Some(&group) => pending.extend(roots(group).map(|root| outside(root, phase))),
                None => {
                    pending.extend(model.var(var).always.map(|it| outside(it.value, Phase::Initial)));
                    pending.extend(phase.assignment(model.var(var)).map(|it| outside(it.value, phase)));
                }
            }
        }
        false
    };
    (0..groups.len()).filter(|&it| !groups[it].written.is_empty() && is_circular(it)).collect()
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

/// The places of `sets`, joined wherever two sets share a member. Each part is in order.
pub(super) fn components<T: Ord + Copy>(sets: &[impl std::borrow::Borrow<BTreeSet<T>>]) -> Vec<Vec<usize>> {
    let mut holders: BTreeMap<T, Vec<usize>> = BTreeMap::new();
    for (place, set) in sets.iter().enumerate() {
        set.borrow().iter().for_each(|&member| holders.entry(member).or_default().push(place));
    }
    let mut is_placed = vec![false; sets.len()];
    let mut components = Vec::new();
    for first in 0..sets.len() {
        let mut component = Vec::new();
        let mut pending = vec![first];
        while let Some(place) = pending.pop() {
            if !std::mem::replace(&mut is_placed[place], true) {
                component.push(place);
                pending.extend(
                    sets[place].borrow().iter().filter_map(|member| holders.remove(member)).flatten(),
                );
            }
        }
        component.sort_unstable();
        components.extend((!component.is_empty()).then_some(component));
    }
    components
}
