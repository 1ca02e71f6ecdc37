//! Saturation (Ciardo, Lüttgen and Siminiceanu): closes each subdiagram under the events that lie wholly
//! within it before any event above is applied. Sets then stay near their final size.

use orbcheck_circuit::Stop;
use rustc_hash::FxHashMap;

use crate::store::{Bdd, Identity, Manager, Plan, Var};
use crate::system::System;

const MOST_REMEMBERED: usize = 1 << 21;

struct LocalEvent {
    relation: Bdd,
    plan: Plan,
    support: Vec<Var>,
}

pub struct Saturation {
    events: Vec<LocalEvent>,
}

struct Round<'a, 'm> {
    bdds: &'a Manager<'m>,
    /// The events by their top level, top first.
    layers: Vec<(u32, Vec<&'a LocalEvent>)>,
    /// The operand is held too, so that its identity stays its own.
    done: FxHashMap<(Identity, usize), (Bdd, Bdd)>,
    /// Once set, every call returns what it has, which is sound but no fixed point.
    cut_short: Option<Option<Stop>>,
}

impl Saturation {
    /// `None` unless the system is interleaved, and most of its events start well below the top.
    pub fn of(system: &System<'_>) -> Result<Option<Self>, Stop> {
        if !system.is_interleaved()
            || system.events.iter().any(|event| event.parts.len() > 1)
            || crate::knob("SAT", 1) == 0
        {
            return Ok(None);
        }
        let bdds = system.bdds();
        let hide = bdds.plan(system.transients.iter().chain(&system.inputs).copied(), []);
        let mut events = Vec::new();
        for event in &system.events {
            let relation = bdds.apply(&event.parts[0].bdd, &hide)?;
            let current = || event.changed.iter().map(|&latch| Var::current(latch));
            let plan = bdds.plan(current(), event.changed.iter().map(|&latch| Var::primed(latch)));
            let support = bdds
                .support(&relation)
                .into_iter()
                .map(|var| Var::current(var.pair()))
                .chain(current())
                .collect();
            events.extend((!event.changed.is_empty()).then_some(LocalEvent { relation, plan, support }));
        }
        Ok(Some(Self { events }))
    }

    /// Grows the cores in `reached`, and tells whether they are now closed. It pauses to reorder.
    pub fn advance(&self, bdds: &Manager<'_>, reached: &mut Bdd) -> Result<bool, Stop> {
        let mut layers = std::collections::BTreeMap::<_, Vec<_>>::new();
        for event in &self.events {
            layers
                .entry(event.support.iter().map(|&var| bdds.level(var)).min().unwrap_or(0))
                .or_default()
                .push(event);
        }
        let mut round =
            Round { bdds, layers: layers.into_iter().collect(), done: FxHashMap::default(), cut_short: None };
        *reached = bdds.without_reordering(|| round.close(reached, 0));
        round.done = FxHashMap::default();
        match round.cut_short {
            None => Ok(true),
            Some(Some(stop)) => Err(stop),
            Some(None) => bdds.reorder().map(|()| false),
        }
    }
}

impl Round<'_, '_> {
    /// Closes `set` under the events of `layer` and those below.
    fn close(&mut self, set: &Bdd, layer: usize) -> Bdd {
        let Some((level, low, high)) = self.bdds.split(set) else { return set.clone() };
        if layer == self.layers.len() || self.cut_short.is_some() {
            return set.clone();
        }
        if let Some((_, known)) = self.done.get(&(set.into(), layer)) {
            return known.clone();
        }
        let closed = if level < self.layers[layer].0 {
            let (low, high) = (self.close(&low, layer), self.close(&high, layer));
            self.bdds.join(level, &low, &high)
        } else {
            self.fire(set, layer)
        };
        // Remembered sets count as live nodes, so they go before they can call for a reordering.
        if self.done.len() > MOST_REMEMBERED {
            self.done.clear();
        }
        self.done.insert((set.into(), layer), (set.clone(), closed.clone()));
        self.done.insert(((&closed).into(), layer), (closed.clone(), closed.clone()));
        closed
    }

    fn fire(&mut self, set: &Bdd, layer: usize) -> Bdd {
        let mut closed = self.close(set, layer + 1);
        loop {
            let before = closed.clone();
            for position in 0..self.layers[layer].1.len() {
                if self.bdds.wants_reordering() {
                    self.cut_short.get_or_insert(None);
                }
                if self.cut_short.is_some() {
                    return closed;
                }
                let event = self.layers[layer].1[position];
                let image = self.bdds.product(&closed, &event.relation, &event.plan);
                match image.and_then(|image| self.bdds.or(&closed, &image)) {
                    Ok(grown) if grown == closed => {}
                    Ok(grown) => closed = self.close(&grown, layer + 1),
                    Err(stop) => self.cut_short = Some(Some(stop)),
                }
            }
            if closed == before {
                return closed;
            }
        }
    }
}
