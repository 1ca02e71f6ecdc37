//! `COMPUTE MIN` and `MAX`: the shortest and the longest distance between two sets of states.

use orbcheck_circuit::Lit;
use orbcheck_dd::Bdd;
use orbcheck_engine::{Distance, Stop};
use orbcheck_model::Formula;

use crate::checker::ConeChecker;
use crate::query::FairnessScope;
use crate::reachability::BreadthFirstSearch;
use crate::system::System;

/// `COMPUTE MIN` or `COMPUTE MAX`.
#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Extremum {
    Shortest,
    Longest,
}

impl ConeChecker<'_> {
    /// The distance from `from` to `to`, both taken among the reachable fair states.
    pub fn distance(
        &mut self,
        extremum: Extremum,
        from: &Formula<Lit>,
        to: &Formula<Lit>,
    ) -> Result<Distance, Stop> {
        self.reachability.complete(&self.system)?;
        let restricted = self.restricted()?;
        let fair = self.fair_states(FairnessScope::Justice)?;
        let system = &restricted.system;
        let bdds = system.bdds();
        let mut counted = self.reachable_among(&fair)?;
        // With no fair state at all, NuSMV's MAX looks at the reachable ones, and finds no path.
        let has_fair_state = !counted.is_false();
        if extremum == Extremum::Longest && !has_fair_state {
            counted = bdds.and(&self.reachability.reached, &system.valid)?;
        }
        let satisfying = |formula: &Formula<Lit>| {
            let mut evaluator = restricted.evaluator(formula, FairnessScope::Justice, fair.clone());
            bdds.and(&counted, &evaluator.set(formula.root)?)
        };
        let from = satisfying(from)?;
        let to = satisfying(to)?;
        match extremum {
            Extremum::Shortest => shortest_distance(system, &from, &to),
            Extremum::Longest if from.is_false() || to.is_false() => Ok(Distance::Undefined),
            Extremum::Longest if !has_fair_state => Ok(Distance::Steps(0)),
            Extremum::Longest => longest_distance(system, &from, bdds.difference(&counted, &to)?),
        }
    }

    /// The valid reachable members of `states`.
    fn reachable_among(&self, states: &Bdd) -> Result<Bdd, Stop> {
        let bdds = self.system.bdds();
        let reachable = bdds.and(&self.reachability.reached, states)?;
        bdds.and(&reachable, &self.system.valid)
    }
}

/// The fewest steps from `from` to `to`.
fn shortest_distance(system: &System<'_>, from: &Bdd, to: &Bdd) -> Result<Distance, Stop> {
    let mut layers = BreadthFirstSearch::new(from);
    while !system.bdds().intersects(layers.frontier(), to)? {
        if !layers.grow_forward(system)? {
            return Ok(Distance::Infinity);
        }
    }
    Ok(Distance::Steps(layers.rings.len() as u64 - 1))
}

/// The most steps that a path from `from` takes to leave `outside`, the states outside its target.
fn longest_distance(system: &System<'_>, from: &Bdd, outside: Bdd) -> Result<Distance, Stop> {
    let bdds = system.bdds();
    // The states that start a path of `steps` steps that stays outside the target.
    let mut avoiding = outside;
    let mut steps = 0;
    while bdds.intersects(&avoiding, from)? {
        let projected = system.without_transients(&avoiding)?;
        let longer = bdds.and(&avoiding, &system.preimage(&projected)?)?;
        if longer == avoiding {
            return Ok(Distance::Infinity);
        }
        avoiding = longer;
        steps += 1;
    }
    Ok(Distance::Steps(steps))
}
