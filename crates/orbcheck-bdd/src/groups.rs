//! Sorts goals into groups that share a cone.
//!
//! Sharing saves a relation and a reachable set for each goal, but a goal with a small cone should not wait
//! for a much larger one.

use orbcheck_circuit::cone::influence;
use orbcheck_circuit::{GoalId, Task};

use crate::prepare::is_temporal;

/// Cones up to this many latches are always worth sharing.
const SMALL: usize = 24;
/// Gates visited before the remaining goals are simply put together.
const MOST_WORK: usize = 30_000_000;

struct Group {
    goals: Vec<GoalId>,
    latches: Vec<bool>,
    smallest: usize,
}

fn count(latches: impl Iterator<Item = bool>) -> usize {
    latches.filter(|&kept| kept).count()
}

/// The groups, smallest cone first.
pub fn group(task: &Task, goals: Vec<GoalId>) -> Vec<Vec<GoalId>> {
    let circuit = &task.circuit;
    if goals.len() == 1
        || circuit.latches.len() <= SMALL
        || goals.len() * circuit.aig.nodes().len() > MOST_WORK
    {
        return vec![goals];
    }
    // A goal that reads nothing asks about the constraints, which every cone has.
    let (general, specific): (Vec<_>, Vec<_>) = goals
        .into_iter()
        .partition(|&goal| task.goals[goal].lits().iter().all(|lit| lit.as_constant().is_some()));
    let cone = |goal: GoalId| {
        let kept = influence(circuit, task.goals[goal].lits(), is_temporal(&task.goals[goal]));
        let latches: Vec<_> = circuit.latches.iter().map(|latch| kept[latch.current.node()]).collect();
        Group { goals: vec![goal], smallest: count(latches.iter().copied()), latches }
    };
    let mut singles: Vec<_> = specific.into_iter().map(cone).collect();
    singles.sort_by_key(|single| single.smallest);
    let mut groups: Vec<Group> = Vec::new();
    for single in singles {
        let joint = |group: &Group| count(group.latches.iter().zip(&single.latches).map(|(a, b)| a | b));
        match groups
            .iter_mut()
            .rev()
            .find(|group| joint(group) <= SMALL.max(group.smallest + group.smallest / 2))
        {
            Some(group) => {
                group.latches.iter_mut().zip(&single.latches).for_each(|(known, more)| *known |= more);
                group.goals.extend(single.goals);
            }
            None => groups.push(single),
        }
    }
    let mut groups: Vec<_> = groups.into_iter().map(|group| group.goals).collect();
    groups.iter_mut().for_each(|goals| goals.sort_unstable());
    match groups.first_mut() {
        Some(first) => first.extend(general),
        None => groups.push(general),
    }
    groups
}
