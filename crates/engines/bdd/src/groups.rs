//! Sorts goals into groups that share a cone.
//!
//! Sharing saves a relation and a reachable set for each goal, but a goal with a small cone should
//! not wait for a much larger one.

use orbcheck_circuit::Task;
use orbcheck_circuit::cone::influence;
use orbcheck_engine::GoalId;

use crate::prepare::is_temporal;

/// Cones up to this many latches are always worth sharing.
const SMALL: usize = 24;
/// Gates visited before the remaining goals are simply put together.
const MOST_WORK: usize = 30_000_000;

/// How many groups with tighter cones may stand by for one that turns out hard.
const MOST_RESERVES: usize = 4;

pub struct Group {
    pub goals: Vec<GoalId>,
    /// Its goals are in a larger group too, and it is needed only if that one gets stuck.
    pub is_reserve: bool,
}

#[derive(Clone)]
struct Shared {
    goals: Vec<GoalId>,
    latches: Vec<bool>,
    smallest: usize,
}

fn count(latches: impl Iterator<Item = bool>) -> usize {
    latches.filter(|&kept| kept).count()
}

/// Joins cones, smallest first, while none grows by more than the fraction `1 / slack`.
fn join(singles: &[Shared], slack: usize) -> Vec<Shared> {
    let mut groups: Vec<Shared> = Vec::new();
    for single in singles {
        let joint = |group: &Shared| {
            count(
                group
                    .latches
                    .iter()
                    .zip(&single.latches)
                    .map(|(a, b)| a | b),
            )
        };
        match groups
            .iter_mut()
            .rev()
            .find(|group| joint(group) <= SMALL.max(group.smallest + group.smallest / slack))
        {
            Some(group) => {
                group
                    .latches
                    .iter_mut()
                    .zip(&single.latches)
                    .for_each(|(known, more)| *known |= more);
                group.goals.extend(&single.goals);
            }
            None => groups.push(single.clone()),
        }
    }
    groups
}

/// The groups, smallest cone first, and then the reserves.
pub fn group(task: &Task, goals: Vec<GoalId>) -> Vec<Group> {
    let circuit = &task.circuit;
    if goals.len() == 1
        || circuit.latches.len() <= SMALL
        || goals.len() * circuit.aig.nodes().len() > MOST_WORK
    {
        return vec![Group {
            goals,
            is_reserve: false,
        }];
    }
    // A goal that reads nothing asks about the constraints, which every cone has.
    let (general, specific): (Vec<_>, Vec<_>) = goals.into_iter().partition(|&goal| {
        task.goals[goal]
            .atoms()
            .iter()
            .all(|lit| lit.as_constant().is_some())
    });
    let cone = |goal: GoalId| {
        let kept = influence(
            circuit,
            task.goals[goal].atoms(),
            is_temporal(&task.goals[goal]),
        );
        let latches: Vec<_> = circuit
            .latches
            .iter()
            .map(|latch| kept[latch.current.node()])
            .collect();
        Shared {
            goals: vec![goal],
            smallest: count(latches.iter().copied()),
            latches,
        }
    };
    let mut singles: Vec<_> = specific.into_iter().map(cone).collect();
    singles.sort_by_key(|single| single.smallest);
    let loose = join(&singles, 2);
    let size = |group: &Shared| count(group.latches.iter().copied());
    let is_tighter = |tight: &Shared| {
        loose
            .iter()
            .any(|it| it.goals.contains(&tight.goals[0]) && size(tight) < size(it) / 16 * 15)
    };
    let reserves: Vec<_> = join(&singles, 16)
        .into_iter()
        .filter(is_tighter)
        .take(MOST_RESERVES)
        .collect();
    let finish = |mut group: Shared, is_reserve: bool| {
        group.goals.sort_unstable();
        Group {
            goals: group.goals,
            is_reserve,
        }
    };
    let mut groups: Vec<_> = loose.into_iter().map(|it| finish(it, false)).collect();
    groups.extend(reserves.into_iter().map(|it| finish(it, true)));
    match groups.first_mut() {
        Some(first) => first.goals.extend(general),
        None => groups.push(Group {
            goals: general,
            is_reserve: false,
        }),
    }
    groups
}
