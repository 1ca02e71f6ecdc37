//! Sorts goals into groups that share a cone.
//!
//! Sharing saves a relation and a reachable set for each goal, but a goal with a small cone should
//! not wait for a much larger one.

use orbcheck_circuit::Task;
use orbcheck_circuit::cone::influence;
use orbcheck_engine::GoalId;

use crate::prepare::fairness_for;
use crate::tuning::{
    GROUP_GROWTH_DIVISOR, MAX_GROUPING_WORK, MAX_RESERVES, RESERVE_GROWTH_DIVISOR, SMALL_CONE,
};

/// Goals that are checked on one cone.
pub struct GoalGroup {
    pub goals: Vec<GoalId>,
    /// Its goals are in a larger group too, and it is needed only if that one gets stuck.
    pub is_reserve: bool,
}

/// The union of the cones of influence of some goals.
#[derive(Clone)]
struct SharedCone {
    goals: Vec<GoalId>,
    /// For each latch of the circuit, whether it is in the cone.
    latches: Vec<bool>,
    /// The number of latches in the smallest cone of a single goal.
    smallest: usize,
}

impl SharedCone {
    fn of_goal(task: &Task, goal: GoalId) -> Self {
        let asked = &task.goals[goal];
        let in_cone = influence(&task.circuit, asked.atoms(), fairness_for([asked]));
        let latches = task
            .circuit
            .latches
            .iter()
            .map(|latch| in_cone[latch.current.node()])
            .collect();
        let mut cone = Self {
            goals: vec![goal],
            latches,
            smallest: 0,
        };
        cone.smallest = cone.size();
        cone
    }

    fn size(&self) -> usize {
        self.latches.iter().filter(|&&is_in| is_in).count()
    }

    fn size_with(&self, other: &Self) -> usize {
        let both = self.latches.iter().zip(&other.latches);
        both.filter(|&(a, b)| a | b).count()
    }

    fn absorb(&mut self, other: &Self) {
        for (own, more) in self.latches.iter_mut().zip(&other.latches) {
            *own |= more;
        }
        self.goals.extend(&other.goals);
    }

    fn into_sorted_goals(mut self) -> Vec<GoalId> {
        self.goals.sort_unstable();
        self.goals
    }
}

/// Merges cones, given smallest first, while none grows by more than one part in `growth_divisor`.
fn merge(singles: &[SharedCone], growth_divisor: usize) -> Vec<SharedCone> {
    let mut merged: Vec<SharedCone> = Vec::new();
    for single in singles {
        let has_room = |cone: &SharedCone| {
            let limit = cone.smallest + cone.smallest / growth_divisor;
            cone.size_with(single) <= limit.max(SMALL_CONE)
        };
        match merged.iter().rposition(has_room) {
            Some(position) => merged[position].absorb(single),
            None => merged.push(single.clone()),
        }
    }
    merged
}

/// The groups, smallest cone first, and then the reserves.
pub fn group_goals(task: &Task, goals: Vec<GoalId>) -> Vec<GoalGroup> {
    let circuit = &task.circuit;
    let regular = |goals: Vec<GoalId>| GoalGroup {
        goals,
        is_reserve: false,
    };
    if goals.len() == 1
        || circuit.latches.len() <= SMALL_CONE
        || goals.len() * circuit.aig.nodes().len() > MAX_GROUPING_WORK
    {
        return vec![regular(goals)];
    }
    // A goal that reads nothing asks about the constraints, which every cone has.
    let (general, specific): (Vec<_>, Vec<_>) = goals.into_iter().partition(|&goal| {
        let atoms = task.goals[goal].atoms();
        atoms.iter().all(|lit| lit.as_constant().is_some())
    });
    let mut singles: Vec<_> = specific
        .into_iter()
        .map(|goal| SharedCone::of_goal(task, goal))
        .collect();
    singles.sort_by_key(|single| single.smallest);
    let loose = merge(&singles, GROUP_GROWTH_DIVISOR);
    let is_tighter = |tight: &SharedCone| {
        loose.iter().any(|cone| {
            let limit = cone.size() / RESERVE_GROWTH_DIVISOR * (RESERVE_GROWTH_DIVISOR - 1);
            cone.goals.contains(&tight.goals[0]) && tight.size() < limit
        })
    };
    let reserves: Vec<_> = merge(&singles, RESERVE_GROWTH_DIVISOR)
        .into_iter()
        .filter(is_tighter)
        .take(MAX_RESERVES)
        .map(|cone| GoalGroup {
            goals: cone.into_sorted_goals(),
            is_reserve: true,
        })
        .collect();
    let mut groups: Vec<_> = loose
        .into_iter()
        .map(|cone| regular(cone.into_sorted_goals()))
        .collect();
    groups.extend(reserves);
    match groups.first_mut() {
        Some(first) => first.goals.extend(general),
        None => groups.push(regular(general)),
    }
    groups
}
