//! Saturation (Ciardo, Lüttgen and Siminiceanu, TACAS 2001), and images that use the same locality.
//!
//! An event is applied only to the subdiagrams at its top level. Saturation closes each subdiagram
//! under the events that lie wholly within it before any event above is fired, so sets stay near
//! their final size. It is constrained: only states in a set `allowed` are added. All sets here are
//! of projected states.

use std::collections::BTreeMap;

use orbcheck_dd::{Bdd, Identity, Manager, Var};
use orbcheck_engine::Stop;
use rustc_hash::FxHashMap;

use crate::event::Event;
use crate::system::{System, Transients};
use crate::tuning::MAX_SATURATION_MEMO;

/// Whether firing an event gives successors or predecessors.
#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Direction {
    Forward,
    Backward,
}

/// An event, limited to the steps that satisfy `condition`.
struct LimitedEvent<'s> {
    event: &'s Event,
    condition: Bdd,
}

/// The events that have a step that satisfies some condition, to be fired in one direction.
pub struct EventSet<'s, 'a> {
    system: &'s System<'a>,
    direction: Direction,
    events: Vec<LimitedEvent<'s>>,
    condition_support: Vec<Var>,
}

/// What is left to ask of a step of `event` for it to satisfy `condition`, or `None` if none can. A
/// condition on the selector mostly just keeps or drops an event.
fn residual_condition(
    bdds: &Manager<'_>,
    event: &Event,
    condition: &Bdd,
) -> Result<Option<Bdd>, Stop> {
    if condition.is_true() {
        return Ok(Some(condition.clone()));
    }
    let mut is_implied = false;
    for part in &event.parts {
        if !bdds.intersects(&part.bdd, condition)? {
            return Ok(None);
        }
        is_implied |= !bdds.intersects(&part.bdd, &!condition)?;
    }
    if is_implied {
        Ok(Some(bdds.constant(true)))
    } else {
        Ok(Some(condition.clone()))
    }
}

impl<'s, 'a> EventSet<'s, 'a> {
    pub fn new(
        system: &'s System<'a>,
        direction: Direction,
        condition: &Bdd,
    ) -> Result<Self, Stop> {
        let bdds = system.bdds();
        let condition_support = bdds.support(condition);
        let mut events = Vec::new();
        for event in system.events_in_firing_order() {
            if let Some(condition) = residual_condition(bdds, event, condition)? {
                events.push(LimitedEvent { event, condition });
            }
        }
        if direction == Direction::Backward {
            events.reverse();
        }
        Ok(Self {
            system,
            direction,
            events,
            condition_support,
        })
    }

    fn fire(&self, limited: &LimitedEvent<'_>, states: &Bdd) -> Result<Bdd, Stop> {
        let LimitedEvent { event, condition } = limited;
        let system = self.system;
        match self.direction {
            Direction::Forward => system.image_by(event, &system.bdds().and(states, condition)?),
            Direction::Backward => {
                system.preimage_by(event, states, condition, Transients::Quantify)
            }
        }
    }

    /// Sorts the events by their top level in the current order.
    fn traversal(&self) -> Traversal<'_, 's, 'a> {
        let condition_top = self
            .system
            .top_level_of(self.condition_support.iter().copied());
        let mut by_top = BTreeMap::<u32, Vec<_>>::new();
        for limited in &self.events {
            let mut top = self.system.top_level(limited.event);
            if !limited.condition.is_true() {
                top = top.min(condition_top);
            }
            by_top.entry(top).or_default().push(limited);
        }
        Traversal {
            set: self,
            layers: by_top
                .into_iter()
                .map(|(top, events)| Layer { top, events })
                .collect(),
            memo: FxHashMap::default(),
            pause_at: u64::MAX,
            interruption: None,
        }
    }

    /// The states in `allowed` that one firing leads to.
    pub fn image(&self, states: &Bdd, allowed: &Bdd) -> Result<Bdd, Stop> {
        let bdds = self.system.bdds();
        if let [only] = &self.events[..] {
            return bdds.and(&self.fire(only, states)?, allowed);
        }
        bdds.without_reordering(|| self.traversal().image(states, allowed, 0))
    }

    /// One round of trimming, for a backward set: drops the states with no step into `states`.
    ///
    /// With a program counter each state has one event at most. An event can then drop its own
    /// states without asking the others, so a whole chain goes in one round.
    pub fn trim(&self, states: &Bdd) -> Result<Bdd, Stop> {
        let bdds = self.system.bdds();
        let mut kept = self.image(states, states)?;
        if !self.system.has_program_counter || kept == *states {
            return Ok(kept);
        }
        for limited in &self.events {
            let enabled = bdds.and(&kept, &self.system.guard(limited.event)?)?;
            if !enabled.is_false() {
                let staying = self.fire(limited, &kept)?;
                let leaving = bdds.difference(&enabled, &staying)?;
                kept = bdds.difference(&kept, &leaving)?;
            }
        }
        Ok(kept)
    }

    /// Adds to `states` what firings inside `allowed` lead to, and tells whether that is a fixed
    /// point. It returns early to reorder, and after about `ticks`; a further call goes on.
    pub fn saturate(&self, states: &mut Bdd, allowed: &Bdd, ticks: u64) -> Result<bool, Stop> {
        let bdds = self.system.bdds();
        let mut traversal = self.traversal();
        traversal.pause_at = bdds.statistics().ticks.saturating_add(ticks);
        *states = bdds.without_reordering(|| traversal.saturate(states, allowed, 0));
        let interruption = traversal.interruption;
        // Sifting should not see the diagrams in the memo.
        drop(traversal);
        match interruption {
            None => Ok(true),
            Some(Interruption::Stop(stop)) => Err(stop),
            Some(Interruption::Pause) => {
                if bdds.wants_reordering() {
                    bdds.reorder()?;
                }
                Ok(false)
            }
        }
    }
}

/// The events that have the same top level.
struct Layer<'e, 's> {
    top: u32,
    events: Vec<&'e LimitedEvent<'s>>,
}

#[derive(Clone, Copy)]
enum Interruption {
    /// It is time to reorder, or for the caller to look at the states so far.
    Pause,
    Stop(Stop),
}

struct MemoEntry {
    result: Bdd,
    /// Held so that no other function takes over their identities.
    _operands: [Bdd; 2],
}

/// One recursion over a diagram, under one variable order. A `layer` argument is an index into
/// `layers`, and stands for the events of that layer and all below.
struct Traversal<'e, 's, 'a> {
    set: &'e EventSet<'s, 'a>,
    /// Top first.
    layers: Vec<Layer<'e, 's>>,
    /// By the arguments `states`, `allowed` and `layer`.
    memo: FxHashMap<(Identity, Identity, usize), MemoEntry>,
    /// In ticks.
    pause_at: u64,
    /// Once set, every call of `saturate` returns what it has, which is sound but no fixed point.
    interruption: Option<Interruption>,
}

impl Traversal<'_, '_, '_> {
    fn recall(&self, states: &Bdd, allowed: &Bdd, layer: usize) -> Option<Bdd> {
        let entry = self.memo.get(&(states.into(), allowed.into(), layer))?;
        Some(entry.result.clone())
    }

    fn remember(&mut self, states: &Bdd, allowed: &Bdd, layer: usize, result: &Bdd) {
        if self.memo.len() > MAX_SATURATION_MEMO {
            self.memo.clear();
        }
        let entry = MemoEntry {
            result: result.clone(),
            _operands: [states.clone(), allowed.clone()],
        };
        self.memo
            .insert((states.into(), allowed.into(), layer), entry);
    }

    /// The top level of the two sets, if that is above every event of `layer`.
    fn level_above(&self, states: &Bdd, allowed: &Bdd, layer: usize) -> Option<u32> {
        let bdds = self.set.system.bdds();
        let level = bdds.top(states).min(bdds.top(allowed));
        (level < self.layers[layer].top).then_some(level)
    }

    fn image(&mut self, states: &Bdd, allowed: &Bdd, layer: usize) -> Result<Bdd, Stop> {
        let bdds = self.set.system.bdds();
        if layer == self.layers.len() || states.is_false() || allowed.is_false() {
            return Ok(bdds.constant(false));
        }
        if let Some(known) = self.recall(states, allowed, layer) {
            return Ok(known);
        }
        let result = if let Some(level) = self.level_above(states, allowed, layer) {
            let [states_low, states_high] = bdds.cofactors(states, level);
            let [allowed_low, allowed_high] = bdds.cofactors(allowed, level);
            let low = self.image(&states_low, &allowed_low, layer)?;
            let high = self.image(&states_high, &allowed_high, layer)?;
            bdds.make_node(level, &low, &high)
        } else {
            let events = self.layers[layer].events.iter();
            let fired = bdds.any(events.map(|event| self.set.fire(event, states)))?;
            let by_this_layer = bdds.and(&fired, allowed)?;
            let by_lower_layers = self.image(states, allowed, layer + 1)?;
            bdds.or(&by_this_layer, &by_lower_layers)?
        };
        self.remember(states, allowed, layer, &result);
        Ok(result)
    }

    /// Closes `states` under the events of `layer` and those below.
    fn saturate(&mut self, states: &Bdd, allowed: &Bdd, layer: usize) -> Bdd {
        let cannot_grow =
            states.is_false() || states.is_true() || allowed.is_false() || states == allowed;
        if cannot_grow || layer == self.layers.len() || self.interruption.is_some() {
            return states.clone();
        }
        if let Some(known) = self.recall(states, allowed, layer) {
            return known;
        }
        let bdds = self.set.system.bdds();
        let saturated = if let Some(level) = self.level_above(states, allowed, layer) {
            let [states_low, states_high] = bdds.cofactors(states, level);
            let [allowed_low, allowed_high] = bdds.cofactors(allowed, level);
            let low = self.saturate(&states_low, &allowed_low, layer);
            let high = self.saturate(&states_high, &allowed_high, layer);
            bdds.make_node(level, &low, &high)
        } else {
            self.fire_to_fixed_point(states, allowed, layer)
        };
        self.remember(states, allowed, layer, &saturated);
        self.remember(&saturated, allowed, layer, &saturated);
        saturated
    }

    /// Fires the events of `layer` in turn until none adds a state. After each that does, the
    /// layers below are saturated again.
    fn fire_to_fixed_point(&mut self, states: &Bdd, allowed: &Bdd, layer: usize) -> Bdd {
        let bdds = self.set.system.bdds();
        let mut saturated = self.saturate(states, allowed, layer + 1);
        let count = self.layers[layer].events.len();
        let mut idle_firings = 0;
        for position in (0..count).cycle() {
            if idle_firings == count || self.interruption.is_some() {
                break;
            }
            let limited = self.layers[layer].events[position];
            match self.add_image(limited, &saturated, allowed) {
                Ok(grown) if grown == saturated => idle_firings += 1,
                Ok(grown) => {
                    if self.set.direction == Direction::Forward {
                        let now = bdds.statistics().ticks;
                        limited.event.first_fired.update(|first| first.min(now));
                    }
                    saturated = self.saturate(&grown, allowed, layer + 1);
                    idle_firings = 0;
                    if bdds.wants_reordering() || bdds.statistics().ticks > self.pause_at {
                        self.interruption.get_or_insert(Interruption::Pause);
                    }
                }
                Err(stop) => self.interruption = Some(Interruption::Stop(stop)),
            }
        }
        saturated
    }

    /// `states` and what one firing of `event` leads to in `allowed`.
    fn add_image(
        &self,
        event: &LimitedEvent<'_>,
        states: &Bdd,
        allowed: &Bdd,
    ) -> Result<Bdd, Stop> {
        let bdds = self.set.system.bdds();
        let image = self.set.fire(event, states)?;
        bdds.or(states, &bdds.and(&image, allowed)?)
    }
}
