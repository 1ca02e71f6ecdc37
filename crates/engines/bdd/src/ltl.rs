//! LTL by language emptiness: a search for a fair path in the product of the system and the tableau
//! of the negated formula.

use orbcheck_circuit::Witness;
use orbcheck_dd::{Bdd, Var};
use orbcheck_engine::Stop;

use crate::checker::ConeChecker;
use crate::cluster::cluster;
use crate::fixpoint::Justice;
use crate::query::{FairnessScope, TableauGates};
use crate::reachability::Reachability;
use crate::system::System;

/// The synchronous product: each event also takes a step of the tableau.
fn product<'a>(system: &System<'a>, tableau: &TableauGates) -> Result<System<'a>, Stop> {
    let symbolic = system.symbolic;
    let bdds = system.bdds();
    let tableau_parts = symbolic.bdds_of(tableau.parts.clone())?;
    let initial = bdds.and(
        &system.initial,
        &bdds.all(symbolic.bdds_of(tableau.initial.clone())?)?,
    )?;
    let is_persistent = |var: Var| system.is_persistent(var);
    let mut events = Vec::new();
    for event in &system.events {
        // Within one event the selector has one value, which settles most of what a tableau reads.
        let specialise = |part: &Bdd| bdds.restrict(part, &event.parts[0].bdd);
        let added = if system.is_interleaved() {
            tableau_parts
                .iter()
                .map(specialise)
                .collect::<Result<_, _>>()?
        } else {
            tableau_parts.clone()
        };
        let mut parts = event.parts.clone();
        parts.extend(cluster(bdds, added, &|_| false, &is_persistent)?);
        events.push(event.variant(bdds, parts, &tableau.latches));
    }
    Ok(system.variant(events, &tableau.latches, initial))
}

impl ConeChecker<'_> {
    /// A run that the tableau accepts: a bad prefix for a safety property, and otherwise a lasso.
    pub fn ltl_counterexample(&mut self, tableau: &TableauGates) -> Result<Option<Witness>, Stop> {
        let scope = FairnessScope::JusticeAndCompassion;
        let restricted = self.restricted()?;
        let symbolic = self.system.symbolic;
        let bdds = &symbolic.bdds;
        let product = product(&restricted.system, tableau)?;
        let every_step = product.filter(&bdds.constant(true));
        let mut reachability = Reachability::new(&product);
        let mut fairness = restricted.fairness(scope).clone();

        // The target ends a bad prefix, or else has a step into the fair hull.
        let mut hull = None;
        let mut target = if let Some(bad_prefix) = tableau.bad_prefix {
            symbolic.bdd_of(bad_prefix)?
        } else {
            fairness
                .justice
                .extend(Justice::all_of(symbolic, &tableau.justice)?);
            let within = if self.searches_forward() {
                reachability.complete(&product)?;
                product.without_transients(&reachability.reached)?
            } else {
                restricted.care.clone()
            };
            let hull = hull.insert(product.fair_hull(&every_step, &fairness, &within)?);
            product.preimage(hull)?
        };
        let searches_forward = self.searches_forward();
        let mut route_to = |target: &Bdd| {
            if searches_forward {
                forward_route(&product, &mut reachability, target)
            } else {
                backward_route(&product, &restricted.care, target)
            }
        };
        let Some(mut route) = route_to(&target)? else {
            return Ok(None);
        };
        // A bad prefix counts only if the system can go on from it along a fair path.
        if hull.is_none() && !self.fair_states(scope)?.is_true() {
            target = bdds.and(&target, &self.fair_states(scope)?)?;
            let Some(fair_route) = route_to(&target)? else {
                return Ok(None);
            };
            route = fair_route;
        }

        let mut builder = self.path_builder(&product, product.initial.clone());
        let arrived = builder.extend_to(&every_step, &route, &target)?;
        assert!(arrived, "the fixed point promised a path");
        if let Some(hull) = &hull {
            builder.close_loop(&every_step, &fairness, hull)?;
        }
        let mut gates = self.prepared.gates.clone();
        gates.step.extend(&tableau.parts);
        builder.path.witness(symbolic, &gates, None).map(Some)
    }
}

/// Searches on until `target` is reached. The route is then all states, and `None` if it never is.
fn forward_route(
    system: &System<'_>,
    reachability: &mut Reachability,
    target: &Bdd,
) -> Result<Option<Bdd>, Stop> {
    while !system.share_a_state(&reachability.reached, target)? {
        if reachability.is_complete {
            return Ok(None);
        }
        reachability.advance(system)?;
    }
    Ok(Some(system.bdds().constant(true)))
}

/// The projected states in `care` that reach `target`, or `None` if no initial state does.
fn backward_route(system: &System<'_>, care: &Bdd, target: &Bdd) -> Result<Option<Bdd>, Stop> {
    let bdds = system.bdds();
    let every_step = system.filter(&bdds.constant(true));
    let route =
        system.backward_reachable(&system.without_transients(target)?, &every_step, care, None)?;
    let predecessors = system.preimage(&route)?;
    let is_reachable = system.share_a_state(&system.initial, &bdds.or(target, &predecessors)?)?;
    Ok(is_reachable.then_some(route))
}
