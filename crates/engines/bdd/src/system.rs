//! The transition relation as diagrams, and images under it.
//!
//! A *transient* latch has a fresh value in every state, which only the state's own constraints
//! limit: a free variable of the environment, or the interaction chosen in a component system.
//! Fixed points leave these out and work on *cores*: sets over the other latches. A set of states
//! always means its `valid` members.

use std::cell::{Cell, OnceCell};

use orbcheck_engine::Stop;
use rustc_hash::FxHashMap;

use crate::partition::EventGates;
use crate::product::{Part, Schedule, cluster};
use crate::saturate::{Direction, Moves};
use crate::space::Space;
use orbcheck_dd::{Bdd, Manager, Quantification, Var};

pub struct Event {
    pub parts: Vec<Part>,
    pub changed: Vec<usize>,
    /// The tick at which it first found a new state. Taking events in this order follows the
    /// program's flow.
    pub first_fired: Cell<u64>,
    /// The number of reorderings for which it is right, and the top level of the cores that it
    /// touches.
    top: Cell<Option<(u64, u32)>>,
    guard: OnceCell<Bdd>,
    prime: Quantification,
    forward: OnceCell<Schedule>,
    /// One schedule that keeps the transient latches and one that does not.
    backward: [OnceCell<Schedule>; 2],
}

impl Event {
    pub fn new(bdds: &Manager<'_>, parts: Vec<Part>, changed: Vec<usize>) -> Self {
        let prime = bdds.quantification([], changed.iter().map(|&latch| Var::current(latch)));
        let (first_fired, top) = (Cell::new(u64::MAX), Cell::default());
        Self {
            parts,
            changed,
            first_fired,
            top,
            guard: OnceCell::new(),
            prime,
            forward: OnceCell::new(),
            backward: Default::default(),
        }
    }

    /// The same event with other parts, and more latches.
    pub fn variant(&self, bdds: &Manager<'_>, parts: Vec<Part>, added: &[usize]) -> Self {
        Self {
            first_fired: self.first_fired.clone(),
            ..Self::new(bdds, parts, [&self.changed, added].concat())
        }
    }
}

/// Limits the steps that an image follows.
#[derive(Clone)]
pub struct Filter {
    /// The cores that they may start from.
    pub cores: Bdd,
    /// A condition that also reads transient latches, inputs or primed latches.
    pub steps: Bdd,
}

pub struct System<'a> {
    pub space: &'a Space<'a>,
    pub events: Vec<Event>,
    /// The latches of a core.
    pub stateful: Vec<usize>,
    pub transients: Vec<Var>,
    /// The inputs that the events or a filter may read.
    pub inputs: Vec<Var>,
    pub valid: Bdd,
    pub initial: Bdd,
    /// Whether a core itself says which event is next, as a program counter does.
    pub takes_turns: bool,
    drop_transients: Quantification,
}

/// Builds the events, merging those that change the same latches. `shared` inputs are not
/// quantified away.
pub fn events(
    space: &Space<'_>,
    gates: &[EventGates],
    shared: &[Var],
    transients: &[Var],
) -> Result<Vec<Event>, Stop> {
    let bdds = &space.bdds;
    let mut parts = space
        .many(
            gates
                .iter()
                .flat_map(|event| &event.parts)
                .copied()
                .collect(),
        )?
        .into_iter();
    let private = |var: Var| space.is_input(var) && shared.binary_search(&var).is_err();
    let is_state = |var: Var| {
        !var.is_primed() && !space.is_input(var) && transients.binary_search(&var).is_err()
    };
    let (mut events, mut by_changes) =
        (Vec::<(Vec<Part>, &Vec<usize>)>::new(), FxHashMap::default());
    for event in gates {
        let clusters = cluster(
            bdds,
            parts.by_ref().take(event.parts.len()).collect(),
            &private,
            &is_state,
        )?;
        if clusters.iter().any(|part| part.bdd.is_false()) {
            continue;
        }
        let twin = if clusters.len() == 1 {
            *by_changes.entry(&event.changed).or_insert(events.len())
        } else {
            events.len()
        };
        if let Some((merged, _)) = events.get_mut(twin) {
            if let Some(neither) = bdds.and_within(&!&merged[0].bdd, &!&clusters[0].bdd, 2000)? {
                merged[0] = Part::new(bdds, !&neither);
                continue;
            }
            by_changes.insert(&event.changed, events.len());
        }
        events.push((clusters, &event.changed));
    }
    Ok(events
        .into_iter()
        .map(|(parts, changed)| Event::new(bdds, parts, changed.clone()))
        .collect())
}

impl<'a> System<'a> {
    /// `transients` and `inputs` are sorted.
    pub fn new(
        space: &'a Space<'a>,
        events: Vec<Event>,
        stateful: Vec<usize>,
        (transients, inputs): (Vec<Var>, Vec<Var>),
        (valid, initial): (Bdd, Bdd),
    ) -> Self {
        let drop_transients = space.bdds.quantification(transients.iter().copied(), []);
        Self {
            space,
            events,
            stateful,
            transients,
            inputs,
            valid,
            initial,
            takes_turns: false,
            drop_transients,
        }
    }

    pub fn bdds(&self) -> &'a Manager<'a> {
        &self.space.bdds
    }

    /// The same system with other events, and `added` latches.
    pub fn variant(&self, events: Vec<Event>, added: &[usize], initial: Bdd) -> Self {
        let stateful = self.stateful.iter().chain(added).copied().collect();
        let sets = (self.valid.clone(), initial);
        let variant = Self::new(
            self.space,
            events,
            stateful,
            (self.transients.clone(), self.inputs.clone()),
            sets,
        );
        Self {
            takes_turns: self.takes_turns,
            ..variant
        }
    }

    /// A system with smaller diagrams that has the same steps from the cores in `care`.
    pub fn simplified(&self, care: &Bdd, shared: &[Var]) -> Result<Self, Stop> {
        let bdds = self.bdds();
        let private = |var: Var| self.space.is_input(var) && shared.binary_search(&var).is_err();
        let event = |event: &Event| {
            let mut parts = event.parts.clone();
            if parts.len() > 1 {
                let simpler = parts
                    .iter()
                    .map(|part| bdds.restrict(&part.bdd, care))
                    .collect::<Result<_, _>>()?;
                parts = cluster(bdds, simpler, &private, &|var| self.is_in_core(var))?;
            }
            Ok(event.variant(bdds, parts, &[]))
        };
        Ok(self.variant(
            self.events.iter().map(event).collect::<Result<_, _>>()?,
            &[],
            self.initial.clone(),
        ))
    }

    pub fn is_interleaved(&self) -> bool {
        self.events.len() > 1
    }

    pub fn is_in_core(&self, var: Var) -> bool {
        !var.is_primed()
            && !self.space.is_input(var)
            && self.transients.binary_search(&var).is_err()
    }

    /// The top level among the latches of a core that are, or are the partners of, `vars`.
    pub fn top_of(&self, vars: impl Iterator<Item = Var>) -> u32 {
        let in_core = vars
            .map(|var| Var::current(var.pair()))
            .filter(|&var| self.is_in_core(var));
        in_core
            .map(|var| self.bdds().level(var))
            .min()
            .unwrap_or(u32::MAX - 1)
    }

    pub fn top(&self, event: &Event) -> u32 {
        let version = self.bdds().statistics().reorderings;
        let level = event
            .top
            .get()
            .filter(|known| known.0 == version)
            .map(|known| known.1)
            .unwrap_or_else(|| {
                let read = event.parts.iter().flat_map(|part| &part.support).copied();
                self.top_of(read.chain(event.changed.iter().copied().map(Var::current)))
            });
        event.top.set(Some((version, level)));
        level
    }

    /// The events in the order in which they first fired.
    pub fn in_flow(&self) -> Vec<&Event> {
        let mut events: Vec<_> = self.events.iter().collect();
        events.sort_by_key(|event| event.first_fired.get());
        events
    }

    fn is_core(&self, set: &Bdd) -> bool {
        self.bdds()
            .support(set)
            .into_iter()
            .all(|var| self.is_in_core(var))
    }

    /// The filter for the steps that satisfy `condition`.
    pub fn filter(&self, condition: &Bdd) -> Filter {
        let (condition, any) = (condition.clone(), self.bdds().constant(true));
        if self.is_core(&condition) {
            Filter {
                cores: condition,
                steps: any,
            }
        } else {
            Filter {
                cores: any,
                steps: condition,
            }
        }
    }

    pub fn narrowed(&self, filter: &Filter, condition: &Bdd) -> Result<Filter, Stop> {
        let (bdds, other) = (self.bdds(), self.filter(condition));
        Ok(Filter {
            cores: bdds.and(&filter.cores, &other.cores)?,
            steps: bdds.and(&filter.steps, &other.steps)?,
        })
    }

    /// The cores of the valid members of `states`.
    pub fn core(&self, states: &Bdd) -> Result<Bdd, Stop> {
        self.bdds()
            .and_exists(states, &self.valid, &self.drop_transients)
    }

    pub fn has_valid(&self, a: &Bdd, b: &Bdd) -> Result<bool, Stop> {
        let bdds = self.bdds();
        Ok(bdds.intersects(a, b)? && bdds.intersects(&bdds.and(a, b)?, &self.valid)?)
    }

    /// The cores that `event` leads to. `from` may also hold a condition on the step.
    pub fn post_by(&self, event: &Event, from: &Bdd) -> Result<Bdd, Stop> {
        let schedule = event.forward.get_or_init(|| {
            let replaced = event.changed.iter().map(|&latch| Var::current(latch));
            let hidden: Vec<_> = replaced
                .chain(self.transients.iter().chain(&self.inputs).copied())
                .collect();
            let renamed: Vec<_> = event
                .changed
                .iter()
                .map(|&latch| Var::primed(latch))
                .collect();
            Schedule::new(
                self.bdds(),
                &event.parts,
                &hidden,
                &|var| self.is_in_core(var),
                &renamed,
            )
        });
        schedule.run(self.bdds(), from)
    }

    pub fn post(&self, from: &Bdd) -> Result<Bdd, Stop> {
        if self.is_interleaved() && self.is_core(from) {
            let any = self.bdds().constant(true);
            return Moves::new(self, Direction::Forward, &any)?.image(from, &any);
        }
        self.union(|event| self.post_by(event, from))
    }

    /// The states, or their cores if `as_core`, from which `event` leads into the cores `to` by a
    /// step that satisfies `condition`.
    pub fn pre_by(
        &self,
        event: &Event,
        to: &Bdd,
        condition: &Bdd,
        as_core: bool,
    ) -> Result<Bdd, Stop> {
        let as_core = as_core && !self.transients.is_empty();
        let schedule = event.backward[usize::from(as_core)].get_or_init(|| {
            let dropped = self
                .transients
                .iter()
                .filter(|_| as_core)
                .chain(&self.inputs)
                .copied();
            let hidden: Vec<_> = event
                .changed
                .iter()
                .map(|&latch| Var::primed(latch))
                .chain(dropped)
                .collect();
            Schedule::new(
                self.bdds(),
                &event.parts,
                &hidden,
                &|var| var.is_primed(),
                &[],
            )
        });
        let bdds = self.bdds();
        if condition.is_true() {
            return schedule.run_primed(bdds, to, &event.prime);
        }
        schedule.run(bdds, &bdds.and(&bdds.apply(to, &event.prime)?, condition)?)
    }

    /// The cores from which `event` has a step.
    pub fn guard(&self, event: &Event) -> Result<Bdd, Stop> {
        if let Some(known) = event.guard.get() {
            return Ok(known.clone());
        }
        let any = self.bdds().constant(true);
        let guard = self.pre_by(event, &any, &any, true)?;
        Ok(event.guard.get_or_init(|| guard).clone())
    }

    /// The states with a step into the cores `to`.
    pub fn pre(&self, to: &Bdd) -> Result<Bdd, Stop> {
        let any = self.bdds().constant(true);
        if self.transients.is_empty() {
            return self.back(to, &self.filter(&any), &any);
        }
        self.union(|event| self.pre_by(event, to, &any, false))
    }

    /// The cores in `within` with a step that passes `filter` into the cores `to`.
    pub fn back(&self, to: &Bdd, filter: &Filter, within: &Bdd) -> Result<Bdd, Stop> {
        Moves::new(self, Direction::Backward, &filter.steps)?
            .image(to, &self.bdds().and(within, &filter.cores)?)
    }

    pub fn union(&self, image: impl FnMut(&Event) -> Result<Bdd, Stop>) -> Result<Bdd, Stop> {
        self.bdds().any(self.events.iter().map(image))
    }
}
