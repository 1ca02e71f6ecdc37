//! `COMPUTE MIN` and `MAX`: the shortest and the longest distance between two sets of states.

use orbcheck_circuit::Lit;
use orbcheck_dd::Bdd;
use orbcheck_engine::{Distance, Stop};
use orbcheck_model::Formula;

use crate::checker::{ConeChecker, RestrictedSystem};
use crate::query::FairnessScope;
use crate::reachability::BreadthFirstSearch;

/// The members of `within` that satisfy a CTL formula.
fn satisfying(
    restricted: &RestrictedSystem<'_>,
    formula: &Formula<Lit>,
    fair: &Bdd,
    within: &Bdd,
) -> Result<Bdd, Stop> {
    let mut evaluator = restricted.evaluator(formula, FairnessScope::Justice, fair.clone());
    let states = evaluator.set(formula.root)?;
    restricted.system.bdds().and(within, &states)
}

impl ConeChecker<'_> {
    /// The fewest steps from `from` to `to`, both taken among the reachable fair states.
    pub fn shortest_distance(
        &mut self,
        from: &Formula<Lit>,
        to: &Formula<Lit>,
    ) -> Result<Distance, Stop> {
        self.reachability.complete(&self.system)?;
        let restricted = self.restricted()?;
        let fair = self.fair_states(FairnessScope::Justice)?;
        let system = &restricted.system;
        let counted = self.reachable_among(&fair)?;
        let from = satisfying(&restricted, from, &fair, &counted)?;
        let to = satisfying(&restricted, to, &fair, &counted)?;
        let mut layers = BreadthFirstSearch::new(&from);
        while !system.bdds().intersects(layers.frontier(), &to)? {
            if !layers.grow_forward(system)? {
                return Ok(Distance::Infinity);
            }
        }
        Ok(Distance::Steps(layers.rings.len() as u64 - 1))
    }

    /// The most steps that a path from `from` takes to arrive in `to`, over the same states.
    pub fn longest_distance(
        &mut self,
        from: &Formula<Lit>,
        to: &Formula<Lit>,
    ) -> Result<Distance, Stop> {
        self.reachability.complete(&self.system)?;
        let restricted = self.restricted()?;
        let fair = self.fair_states(FairnessScope::Justice)?;
        let system = &restricted.system;
        let bdds = system.bdds();
        let mut counted = self.reachable_among(&fair)?;
        // With no fair state at all, NuSMV looks at the reachable ones, and finds no path.
        let has_fair_state = !counted.is_false();
        if !has_fair_state {
            counted = bdds.and(&self.reachability.reached, &system.valid)?;
        }
        let from = satisfying(&restricted, from, &fair, &counted)?;
        let to = satisfying(&restricted, to, &fair, &counted)?;
        if from.is_false() || to.is_false() {
            return Ok(Distance::Undefined);
        }
        // The states that start a path of `steps` steps that stays outside `to`.
        let mut avoiding = bdds.difference(&counted, &to)?;
        let mut steps = 0;
        while has_fair_state && bdds.intersects(&avoiding, &from)? {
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

    /// The valid reachable members of `states`.
    fn reachable_among(&self, states: &Bdd) -> Result<Bdd, Stop> {
        let bdds = self.system.bdds();
        let reachable = bdds.and(&self.reachability.reached, states)?;
        bdds.and(&reachable, &self.system.valid)
    }
}
