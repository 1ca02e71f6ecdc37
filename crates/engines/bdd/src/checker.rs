//! What the goals of one cone share: one relation, one reachable set and one fair set.

use std::rc::Rc;

use orbcheck_circuit::{Lit, Task};
use orbcheck_dd::{Bdd, Manager, Var};
use orbcheck_engine::{Control, GoalId, Stop};
use orbcheck_model::{Formula, Temporal};

use crate::cluster::and_exists_all;
use crate::ctl::CtlEvaluator;
use crate::event::{Event, build_events};
use crate::fixpoint::{Compassion, Fairness, Justice};
use crate::options::{Options, Strategy};
use crate::path::PathBuilder;
use crate::prepare::{Prepared, prepare};
use crate::query::FairnessScope;
use crate::reachability::Reachability;
use crate::saturation::Direction;
use crate::symbolic::SymbolicCircuit;
use crate::system::{System, Transients, VariableRoles};
use crate::tuning::{
    FIRST_ORDER_BUDGET, GUARD_UNION_ALLOWANCE, GUARD_UNION_DIVISOR, ORDER_BUDGET_GROWTH,
};

/// The cone of some goals, with a manager for its diagrams. A [`ConeChecker`] borrows it.
pub struct SymbolicCone<'a> {
    pub symbolic: SymbolicCircuit<'a>,
    pub prepared: Prepared,
}

impl<'a> SymbolicCone<'a> {
    /// Also keeps `roots` in the cone. It builds no diagram yet.
    pub fn new(
        task: &Task,
        goals: &[GoalId],
        roots: &[Lit],
        options: &Options,
        control: &dyn Control,
        poll: &'a dyn Fn() -> Result<(), Stop>,
    ) -> Self {
        let (circuit, mut prepared) = prepare(task, goals, roots, options);
        if options.strategy == Strategy::ForwardFromLast {
            prepared.queries.reverse();
        }
        control.log(format_args!(
            "bdd: {} goals on {} latches ({} transient), {} inputs, {} events",
            goals.len(),
            circuit.latches.len(),
            prepared.transients.len(),
            circuit.inputs.len(),
            prepared.partition.events.len(),
        ));
        let bdds = Manager::new(options.backend, &prepared.orders[0], options.memory, poll);
        control.log(format_args!("bdd: the store is {}", bdds.store_name()));
        Self {
            symbolic: SymbolicCircuit { circuit, bdds },
            prepared,
        }
    }

    fn build_system(&'a self) -> Result<System<'a>, Stop> {
        let Self { symbolic, prepared } = self;
        let SymbolicCircuit { circuit, bdds } = symbolic;
        let state_domains = circuit
            .domains
            .iter()
            .filter(|&&domain| !circuit.reads_step(domain));
        let constraints = state_domains.chain(&circuit.invar).copied();
        let valid = bdds.all(symbolic.bdds_of(circuit.aig.conjuncts(constraints))?)?;
        let initial_parts = symbolic.bdds_of(prepared.gates.initial.clone())?;
        let initial = and_exists_all(bdds, initial_parts, &symbolic.inputs().collect::<Vec<_>>())?;
        let events = build_events(
            symbolic,
            &prepared.partition.events,
            &prepared.shared_inputs,
            &prepared.transients,
        )?;
        let variables = VariableRoles {
            persistent: prepared.persistent.clone(),
            transients: prepared.transients.clone(),
            inputs: self.inputs_in_use(&events),
        };
        let drop_transients = bdds.quantification(prepared.transients.iter().copied(), []);
        let initial = bdds.and(&initial, &bdds.apply(&valid, &drop_transients)?)?;
        let mut system = System::new(symbolic, events, variables, valid, initial);
        let selector = &prepared.partition.selector;
        system.has_program_counter = !selector.is_empty()
            && selector
                .iter()
                .all(|&bit| system.is_persistent(symbolic.var(bit)));
        Ok(system)
    }

    /// The inputs that clustering left in `events`, and the shared ones, sorted.
    fn inputs_in_use(&self, events: &[Event]) -> Vec<Var> {
        let mut inputs: Vec<_> = events
            .iter()
            .flat_map(|event| &event.parts)
            .flat_map(|part| &part.support)
            .chain(&self.prepared.shared_inputs)
            .copied()
            .filter(|&var| self.symbolic.is_input(var))
            .collect();
        inputs.sort_unstable();
        inputs.dedup();
        inputs
    }
}

/// The system restricted to a care set, which backward fixed points run on.
pub struct RestrictedSystem<'a> {
    pub system: System<'a>,
    /// Projected states: the reachable ones, or under the backward strategy all valid ones.
    pub care: Bdd,
    justice: Fairness,
    justice_and_compassion: Fairness,
}

impl<'a> RestrictedSystem<'a> {
    pub fn fairness(&self, scope: FairnessScope) -> &Fairness {
        match scope {
            FairnessScope::Justice => &self.justice,
            FairnessScope::JusticeAndCompassion => &self.justice_and_compassion,
        }
    }

    /// An evaluator that takes `fair` for the states that start a fair path.
    pub fn evaluator<'s>(
        &'s self,
        formula: &'s Formula<Lit>,
        scope: FairnessScope,
        fair: Bdd,
    ) -> CtlEvaluator<'s, 'a> {
        CtlEvaluator::new(
            &self.system,
            formula,
            self.fairness(scope),
            &self.care,
            fair,
        )
    }
}

/// Decides the goals of one cone. Each shared set is computed when a goal first needs it, and kept.
pub struct ConeChecker<'a> {
    pub prepared: &'a Prepared,
    pub system: System<'a>,
    pub reachability: Reachability,
    pub strategy: Strategy,
    restricted: Option<Rc<RestrictedSystem<'a>>>,
    fair_under_justice: Option<Bdd>,
    fair_under_compassion: Option<Bdd>,
    dead_ends: Option<Bdd>,
}

impl<'a> ConeChecker<'a> {
    /// Builds the relation under each of the orders in turn, with growing budgets, until one
    /// succeeds.
    pub fn new(cone: &'a SymbolicCone<'a>, strategy: Strategy) -> Result<Self, Stop> {
        if cone.prepared.orders.len() == 1 {
            return Self::under_current_order(cone, strategy);
        }
        let bdds = &cone.symbolic.bdds;
        let mut orders = cone.prepared.orders.clone();
        let mut ticks = FIRST_ORDER_BUDGET;
        loop {
            for order in &mut orders {
                bdds.restart(order);
                let built = bdds.attempt(ticks, || Self::under_current_order(cone, strategy))?;
                if let Some(checker) = built {
                    return Ok(checker);
                }
                // The next attempt starts from what sifting has found.
                *order = bdds.order();
            }
            ticks *= ORDER_BUDGET_GROWTH;
        }
    }

    fn under_current_order(cone: &'a SymbolicCone<'a>, strategy: Strategy) -> Result<Self, Stop> {
        let system = cone.build_system()?;
        Ok(Self {
            prepared: &cone.prepared,
            reachability: Reachability::new(&system),
            system,
            strategy,
            restricted: None,
            fair_under_justice: None,
            fair_under_compassion: None,
            dead_ends: None,
        })
    }

    /// Whether the strategy finds the reachable states.
    pub fn searches_forward(&self) -> bool {
        self.strategy != Strategy::Backward
    }

    /// An empty path that may start in `start`, to be extended in the strategy's direction.
    pub fn path_builder<'s>(&self, system: &'s System<'a>, start: Bdd) -> PathBuilder<'s, 'a> {
        let direction = if self.searches_forward() {
            Direction::Forward
        } else {
            Direction::Backward
        };
        PathBuilder::new(system, start, direction)
    }

    /// The system for backward fixed points. A forward strategy finds the reachable states first.
    pub fn restricted(&mut self) -> Result<Rc<RestrictedSystem<'a>>, Stop> {
        if let Some(restricted) = &self.restricted {
            return Ok(restricted.clone());
        }
        let symbolic = self.system.symbolic;
        let care = if self.searches_forward() {
            self.reachability.complete(&self.system)?;
            self.system.without_transients(&self.reachability.reached)?
        } else {
            self.system
                .without_transients(&symbolic.bdds.constant(true))?
        };
        let justice = Justice::all_of(symbolic, &symbolic.circuit.justice)?;
        let mut compassion = Vec::new();
        for &(request, response) in &symbolic.circuit.compassion {
            compassion.push(Compassion {
                request: symbolic.bdd_of(request)?,
                response: symbolic.bdd_of(response)?,
            });
        }
        let restricted = RestrictedSystem {
            system: self
                .system
                .restricted(&care, &self.prepared.shared_inputs)?,
            care,
            justice: Fairness {
                justice: justice.clone(),
                compassion: Vec::new(),
            },
            justice_and_compassion: Fairness {
                justice,
                compassion,
            },
        };
        Ok(self.restricted.insert(Rc::new(restricted)).clone())
    }

    /// The states that start a fair path, `EG TRUE`. It is the constant true if all that matter do.
    pub fn fair_states(&mut self, mut scope: FairnessScope) -> Result<Bdd, Stop> {
        let SymbolicCircuit { circuit, bdds } = self.system.symbolic;
        if circuit.every_path_is_fair() {
            return Ok(bdds.constant(true));
        }
        if circuit.compassion.is_empty() {
            scope = FairnessScope::Justice;
        }
        // With no constraint to meet, only a dead end keeps a path from being fair.
        let is_unconstrained = circuit.justice.is_empty() && scope == FairnessScope::Justice;
        if is_unconstrained && self.searches_forward() {
            let dead_ends = self.dead_ends()?;
            if !bdds.intersects(&dead_ends, &self.system.valid)? {
                return Ok(bdds.constant(true));
            }
        }
        if let Some(fair) = self.cached_fair_states(scope) {
            return Ok(fair.clone());
        }
        let restricted = self.restricted()?;
        let forever = Formula::with(|formula| formula.add(Temporal::Eg(Formula::<Lit>::TRUE)));
        let mut fair = restricted
            .evaluator(&forever, scope, bdds.constant(true))
            .set(forever.root)?;
        if !restricted.system.share_a_state(&restricted.care, &!&fair)? {
            fair = bdds.constant(true);
        }
        Ok(self.cached_fair_states(scope).insert(fair).clone())
    }

    fn cached_fair_states(&mut self, scope: FairnessScope) -> &mut Option<Bdd> {
        match scope {
            FairnessScope::Justice => &mut self.fair_under_justice,
            FairnessScope::JusticeAndCompassion => &mut self.fair_under_compassion,
        }
    }

    /// The states with no step, right at least on the reachable ones.
    pub fn dead_ends(&mut self) -> Result<Bdd, Stop> {
        if let Some(dead_ends) = &self.dead_ends {
            return Ok(dead_ends.clone());
        }
        let system = &self.system;
        let bdds = system.bdds();
        let any = bdds.constant(true);
        let candidates = if self.searches_forward() {
            self.reachability.complete(system)?;
            self.reachability.reached.clone()
        } else {
            system.valid.clone()
        };
        // The events themselves see to every constraint that reads no transient latch.
        let targets = if system.has_transients() {
            system.without_transients(&any)?
        } else {
            any.clone()
        };
        let mut guards = system
            .events
            .iter()
            .map(|event| system.preimage_by(event, &targets, &any, Transients::Keep));
        // The union of the guards is quickest where it is small. Otherwise they go one by one.
        let budget = bdds.statistics().ticks / GUARD_UNION_DIVISOR + GUARD_UNION_ALLOWANCE;
        let dead_ends = match bdds.attempt(budget, || bdds.any(guards.clone()))? {
            Some(enabled) => bdds.difference(&candidates, &enabled)?,
            None => guards.try_fold(candidates, |left, guard| bdds.difference(&left, &guard?))?,
        };
        Ok(self.dead_ends.insert(dead_ends).clone())
    }
}
