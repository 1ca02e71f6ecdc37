//! LTL by a search of the product of the system and a tableau.

use orbcheck_engine::Stop;

use crate::Strategy;
use crate::path::StepGates;
use crate::prepare::Automaton;
use crate::product::{Part, cluster};
use crate::search::Search;
use crate::session::{Outcome, Session};
use crate::system::{Event, System};
use orbcheck_dd::Bdd;

fn product<'a>(system: &System<'a>, automaton: &Automaton) -> Result<System<'a>, Stop> {
    let (space, bdds) = (system.space, system.bdds());
    let added = space.many(automaton.parts.clone())?;
    let (private, is_state) = (|_| false, |var| system.is_in_core(var));
    let extend = |event: &Event| {
        // Within one event the selector has one value, which settles most of what a tableau reads.
        let specialise = |part: &Bdd| bdds.restrict(part, &event.parts[0].bdd);
        let own = if system.is_interleaved() {
            added.iter().map(specialise).collect::<Result<_, _>>()?
        } else {
            added.clone()
        };
        let parts: Vec<Part> = event
            .parts
            .iter()
            .cloned()
            .chain(cluster(bdds, own, &private, &is_state)?)
            .collect();
        Ok(event.variant(bdds, parts, &automaton.latches))
    };
    let initial = bdds.and(
        &system.initial,
        &bdds.all(space.many(automaton.initial.clone())?)?,
    )?;
    Ok(system.variant(
        system.events.iter().map(extend).collect::<Result<_, _>>()?,
        &automaton.latches,
        initial,
    ))
}

impl Session<'_> {
    pub fn automaton(&mut self, automaton: &Automaton) -> Result<Outcome, Stop> {
        let known = self.known()?;
        let (space, bdds, strategy) = (self.system.space, self.system.bdds(), self.strategy);
        let product = product(&known.system, automaton)?;
        let (everywhere, mut search) =
            (product.filter(&bdds.constant(true)), Search::new(&product));
        let mut fairness = known.fairness[1].clone();

        // Where every violation settles, only the system's own fairness is left to ask for.
        let mut hull = None;
        let mut target = if let Some(settled) = automaton.settled {
            space.one(settled)?
        } else {
            fairness.justice.extend(
                automaton
                    .justice
                    .iter()
                    .copied()
                    .zip(space.many(automaton.justice.clone())?),
            );
            let mut within = known.care.clone();
            if strategy != Strategy::Backward {
                search.complete(&product)?;
                within = product.core(&search.reached)?;
            }
            product.pre(hull.insert(product.fair_hull(&everywhere, &fairness, &within)?))?
        };
        // Cores that hold a path to the target, if there is one.
        let mut route = |target: &Bdd| -> Result<Option<Bdd>, Stop> {
            if strategy != Strategy::Backward {
                while !product.has_valid(&search.reached, target)? {
                    if search.is_complete {
                        return Ok(None);
                    }
                    search.advance(&product)?;
                }
                return Ok(Some(bdds.constant(true)));
            }
            let cores = product.reaching(&product.core(target)?, &everywhere, &known.care, None)?;
            Ok(product
                .has_valid(&product.initial, &bdds.or(target, &product.pre(&cores)?)?)?
                .then_some(cores))
        };
        let Some(mut within) = route(&target)? else {
            return Ok(Outcome::Holds(None));
        };
        if hull.is_none() && !self.fair(true)?.is_true() {
            target = bdds.and(&target, &self.fair(true)?)?;
            let Some(fewer) = route(&target)? else {
                return Ok(Outcome::Holds(None));
            };
            within = fewer;
        }
        let mut walker = self.walker(&product, product.initial.clone());
        assert!(
            walker.go(&everywhere, &within, &target)?,
            "the fixed point promised a path"
        );
        if let Some(hull) = &hull {
            walker.close_loop(&everywhere, &fairness, hull)?;
        }
        let step = self
            .prepared
            .gates
            .step
            .iter()
            .chain(&automaton.parts)
            .copied()
            .collect();
        let gates = StepGates {
            initial: self.prepared.gates.initial.clone(),
            step,
        };
        Ok(Outcome::Violated(walker.path.witness(space, &gates, None)?))
    }
}
