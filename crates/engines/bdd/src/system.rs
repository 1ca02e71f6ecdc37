//! The transition system as diagrams, and images under a single event.
//!
//! A *transient* latch has a fresh value in every state, which only the state's own constraints
//! limit: a free variable of the environment, or the interaction chosen in a component system. The
//! others are *persistent*. Fixed points quantify the transient latches away, like inputs, and work
//! on *projected states*: values of the persistent latches alone.
//!
//! A set of states always means its `valid` members.

use orbcheck_dd::{Bdd, Manager, Quantification, Var};
use orbcheck_engine::Stop;

use crate::cluster::{QuantificationSchedule, cluster};
use crate::event::{Event, TopLevel};
use crate::symbolic::SymbolicCircuit;

/// Limits the steps that an image follows.
#[derive(Clone)]
pub struct StepFilter {
    /// The projected states that they may start from.
    pub sources: Bdd,
    /// A condition that also reads transient latches, inputs or primed latches.
    pub steps: Bdd,
}

impl StepFilter {
    /// Both halves as one condition.
    pub fn condition(&self, bdds: &Manager<'_>) -> Result<Bdd, Stop> {
        bdds.and(&self.sources, &self.steps)
    }
}

/// What a preimage does with the transient latches.
#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Transients {
    /// The result is a set of whole states.
    Keep,
    /// The result is a set of projected states.
    Quantify,
}

/// The variables of a system, by their role.
#[derive(Clone)]
pub struct VariableRoles {
    /// The latches of a projected state.
    pub persistent: Vec<usize>,
    /// Sorted.
    pub transients: Vec<Var>,
    /// The inputs that the events or a filter may read, sorted.
    pub inputs: Vec<Var>,
}

/// Initial states, and a transition relation that is the disjunction of its events.
pub struct System<'a> {
    pub symbolic: &'a SymbolicCircuit<'a>,
    pub events: Vec<Event>,
    pub variables: VariableRoles,
    /// The states that satisfy the domains and the invariant constraints.
    pub valid: Bdd,
    pub initial: Bdd,
    /// Whether a projected state itself says which event is next.
    pub has_program_counter: bool,
    drop_transients: Quantification,
}

impl<'a> System<'a> {
    pub fn new(
        symbolic: &'a SymbolicCircuit<'a>,
        events: Vec<Event>,
        variables: VariableRoles,
        valid: Bdd,
        initial: Bdd,
    ) -> Self {
        let transients = variables.transients.iter().copied();
        let drop_transients = symbolic.bdds.quantification(transients, []);
        Self {
            symbolic,
            events,
            variables,
            valid,
            initial,
            has_program_counter: false,
            drop_transients,
        }
    }

    pub fn bdds(&self) -> &'a Manager<'a> {
        &self.symbolic.bdds
    }

    /// The same system with other events and initial states, and `added` persistent latches.
    pub fn variant(&self, events: Vec<Event>, added: &[usize], initial: Bdd) -> Self {
        let mut variables = self.variables.clone();
        variables.persistent.extend(added);
        let mut variant = Self::new(
            self.symbolic,
            events,
            variables,
            self.valid.clone(),
            initial,
        );
        variant.has_program_counter = self.has_program_counter;
        variant
    }

    /// A system with smaller diagrams that has the same steps from the projected states in `care`.
    pub fn restricted(&self, care: &Bdd, shared_inputs: &[Var]) -> Result<Self, Stop> {
        let bdds = self.bdds();
        let is_private = |var: Var| self.symbolic.is_private_input(var, shared_inputs);
        let mut events = Vec::new();
        for event in &self.events {
            let mut parts = event.parts.clone();
            if parts.len() > 1 {
                let smaller = parts
                    .iter()
                    .map(|part| bdds.restrict(&part.bdd, care))
                    .collect::<Result<_, _>>()?;
                parts = cluster(bdds, smaller, &is_private, &|var| self.is_persistent(var))?;
            }
            events.push(event.variant(bdds, parts, &[]));
        }
        Ok(self.variant(events, &[], self.initial.clone()))
    }

    pub fn is_interleaved(&self) -> bool {
        self.events.len() > 1
    }

    pub fn has_transients(&self) -> bool {
        !self.variables.transients.is_empty()
    }

    /// Whether `var` is the current variable of a persistent latch.
    pub fn is_persistent(&self, var: Var) -> bool {
        self.symbolic.is_persistent(var, &self.variables.transients)
    }

    /// Whether `set` reads persistent latches only.
    pub fn is_projected(&self, set: &Bdd) -> bool {
        let support = self.bdds().support(set);
        support.into_iter().all(|var| self.is_persistent(var))
    }

    /// The top level of the persistent latches among `vars`, primed or not. With none, it is just
    /// above the terminal.
    pub fn top_level_of(&self, vars: impl Iterator<Item = Var>) -> u32 {
        vars.map(|var| Var::current(var.pair()))
            .filter(|&var| self.is_persistent(var))
            .map(|var| self.bdds().level(var))
            .min()
            .unwrap_or(u32::MAX - 1)
    }

    /// The top level of the persistent latches that `event` reads or changes.
    pub fn top_level(&self, event: &Event) -> u32 {
        let reorderings = self.bdds().statistics().reorderings;
        if let Some(top) = event.cache.top.get()
            && top.reorderings == reorderings
        {
            return top.level;
        }
        let read = event.parts.iter().flat_map(|part| &part.support).copied();
        let level = self.top_level_of(read.chain(event.changed_current()));
        event.cache.top.set(Some(TopLevel { level, reorderings }));
        level
    }

    /// The events by when each first found a new state, which follows the program's flow.
    pub fn events_in_firing_order(&self) -> Vec<&Event> {
        let mut events: Vec<_> = self.events.iter().collect();
        events.sort_by_key(|event| event.first_fired.get());
        events
    }

    /// The filter for the steps that satisfy `condition`.
    pub fn filter(&self, condition: &Bdd) -> StepFilter {
        let condition = condition.clone();
        let any = self.bdds().constant(true);
        if self.is_projected(&condition) {
            StepFilter {
                sources: condition,
                steps: any,
            }
        } else {
            StepFilter {
                sources: any,
                steps: condition,
            }
        }
    }

    /// The filter for the steps that pass `filter` and satisfy `condition`.
    pub fn narrowed(&self, filter: &StepFilter, condition: &Bdd) -> Result<StepFilter, Stop> {
        let bdds = self.bdds();
        let other = self.filter(condition);
        Ok(StepFilter {
            sources: bdds.and(&filter.sources, &other.sources)?,
            steps: bdds.and(&filter.steps, &other.steps)?,
        })
    }

    /// The projections of the valid members of `states`.
    pub fn without_transients(&self, states: &Bdd) -> Result<Bdd, Stop> {
        self.bdds()
            .and_exists(states, &self.valid, &self.drop_transients)
    }

    /// Whether some valid state is in both sets.
    pub fn share_a_state(&self, a: &Bdd, b: &Bdd) -> Result<bool, Stop> {
        let bdds = self.bdds();
        Ok(bdds.intersects(a, b)? && bdds.intersects(&bdds.and(a, b)?, &self.valid)?)
    }

    /// The projected states that `event` leads to. `from` may also hold a condition on the step.
    pub fn image_by(&self, event: &Event, from: &Bdd) -> Result<Bdd, Stop> {
        let bdds = self.bdds();
        let schedule = event.cache.image.get_or_init(|| {
            let mut quantified: Vec<_> = event.changed_current().collect();
            quantified.extend(&self.variables.transients);
            quantified.extend(&self.variables.inputs);
            let renamed: Vec<_> = event.changed_primed().collect();
            let is_present = |var: Var| self.is_persistent(var);
            QuantificationSchedule::new(bdds, &event.parts, &quantified, &is_present, &renamed)
        });
        schedule.run(bdds, from)
    }

    /// The states from which `event` leads into the projected states `to`, by a step that satisfies
    /// `condition`.
    pub fn preimage_by(
        &self,
        event: &Event,
        to: &Bdd,
        condition: &Bdd,
        transients: Transients,
    ) -> Result<Bdd, Stop> {
        let bdds = self.bdds();
        let is_projected = transients == Transients::Quantify && self.has_transients();
        let cached = if is_projected {
            &event.cache.projected_preimage
        } else {
            &event.cache.preimage
        };
        let schedule = cached.get_or_init(|| {
            let mut quantified: Vec<_> = event.changed_primed().collect();
            if is_projected {
                quantified.extend(&self.variables.transients);
            }
            quantified.extend(&self.variables.inputs);
            QuantificationSchedule::new(bdds, &event.parts, &quantified, &Var::is_primed, &[])
        });
        if condition.is_true() {
            return schedule.run_primed(bdds, to, &event.prime);
        }
        let primed = bdds.apply(to, &event.prime)?;
        schedule.run(bdds, &bdds.and(&primed, condition)?)
    }

    /// The projected states in which `event` is enabled.
    pub fn guard(&self, event: &Event) -> Result<Bdd, Stop> {
        if let Some(known) = event.cache.guard.get() {
            return Ok(known.clone());
        }
        let any = self.bdds().constant(true);
        let guard = self.preimage_by(event, &any, &any, Transients::Quantify)?;
        Ok(event.cache.guard.get_or_init(|| guard).clone())
    }
}
