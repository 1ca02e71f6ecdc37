//! Groups the clauses of one phase by the variables that they write, so that each can be solved on its own.

use std::collections::{BTreeMap, BTreeSet};

use orbcheck_model::{Constraint, Model, VarId};
use rustc_hash::{FxHashMap, FxHashSet};

use crate::constraints::Phase;

/// Clauses that together give some variables their values, given those of all others.
#[derive(Default)]
pub(super) struct Group {
    /// Places in the list of clauses, in order.
    pub clauses: Vec<usize>,
    /// Empty for a clause that only tests.
    pub written: BTreeSet<VarId>,
}

/// No group's variables depend on themselves by way of another group or an assignment.
pub(super) fn groups(model: &Model, phase: Phase, clauses: &[Constraint]) -> Vec<Group> {
    let written =
        |clause: &Constraint| phase.equations(model, clause.holds).iter().map(|it| it.var).collect();
    let written: Vec<BTreeSet<VarId>> = clauses.iter().map(written).collect();
    let mut groups = Vec::new();
    for clauses in components(&written) {
        let written = clauses.iter().flat_map(|&clause| written[clause].iter().copied()).collect();
        groups.push(Group { clauses, written });
    }
    let group_of: FxHashMap<_, _> = groups
        .iter()
        .enumerate()
        .flat_map(|(at, group)| group.written.iter().map(move |&var| (var, at)))
        .collect();
    let is_circular = |start: usize| {
        let roots = |group: usize| groups[group].clauses.iter().map(|&clause| clauses[clause].holds);
        // The flag says that the search has left the group's own clauses.
        let mut pending: Vec<_> = roots(start).map(|root| (root, phase, false)).collect();
        let mut seen = FxHashSet::default();
        while let Some(item @ (id, notation, is_outside)) = pending.pop() {
            if !seen.insert(item) || (notation == Phase::Step && !model.exprs.facts(id).reads_step()) {
                continue;
            }
            let Some(var) = notation.chosen(&model.exprs, id) else {
                model.exprs.get(id).for_each_operand(|operand| pending.push((operand, notation, is_outside)));
                continue;
            };
            match group_of.get(&var) {
                Some(&group) if group == start && is_outside => return true,
                Some(&group) if group == start => {}
                Some(&group) => pending.extend(roots(group).map(|root| (root, phase, true))),
                None => {
                    // An assignment `v := e` is written over the state being chosen, as initial ones are.
                    pending.extend(model.var(var).always.map(|it| (it.value, Phase::Initial, true)));
                    pending.extend(phase.assignment(model.var(var)).map(|it| (it.value, phase, true)));
                }
            }
        }
        false
    };
    let circular: Vec<_> =
        (0..groups.len()).filter(|&it| !groups[it].written.is_empty() && is_circular(it)).collect();
    // Such a group counts as a test, which errs on the side of doubt.
    circular.into_iter().for_each(|group| groups[group].written.clear());
    groups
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
