//! Interval analysis: bounds each variable by abstract interpretation, so that it needs fewer bits.
//!
//! The abstract state has one box (an interval for each variable) for each *location* of each
//! atom. A location is a place of an automaton, or the whole atom where places are not told apart.
//! An ascending iteration with widening finds a post-fixpoint, and a few descending passes narrow
//! it.
//!
//! Priorities only remove behaviour, so they are ignored. So are runs that end in a run-time error.

mod interpreter;
mod widening;

use std::collections::BTreeSet;

use rustc_hash::FxHashMap;

use self::interpreter::{AbstractInterpreter, Environment};
use self::widening::Thresholds;
use crate::system::{
    Atom, AtomId, AtomPort, Interval, SlotId, SlotKind, System, Transfer, Transition,
};

/// An interval grows by plain joins this often before it is widened.
const WIDENING_DELAY: u8 = 3;
/// The descending passes, which take back what widening overshot.
const NARROWING_PASSES: usize = 3;
/// Beyond this much work the analysis gives up, and the declared ranges stand.
const WORK_LIMIT: usize = 20_000_000;
/// Thresholds come from the code of at most this many interactions.
const THRESHOLD_TRANSFERS: usize = WORK_LIMIT / 1000;
/// An atom with more pairs of a place and a variable has a single location.
const MAX_INTERVALS_PER_ATOM: usize = 10_000;

/// An interval for each variable of one atom.
type DataBox = Vec<Interval>;
/// A box for each atom and each of its locations, or `None` where it is not reached.
type AbstractState = Vec<Vec<Option<DataBox>>>;

/// What the analysis needs of a step.
struct DataStep<'a> {
    /// The participants that have data.
    participants: Vec<Participant<'a>>,
    /// The connectors' code, outermost first.
    transfers: Vec<&'a Transfer>,
}

/// An atom, and the transitions of the port by which it takes part in a step.
struct Participant<'a> {
    atom: AtomId,
    transitions: &'a [Transition],
}

/// A transition that may be enabled, and its atom's data where it is.
struct EnabledTransition<'a> {
    transition: &'a Transition,
    env: Environment,
}

/// Where a step can take one of its participants.
struct Successor {
    atom: AtomId,
    location: usize,
    data: DataBox,
}

struct IntervalAnalysis<'a> {
    system: &'a System,
    interpreter: AbstractInterpreter<'a>,
    /// For each atom, whether each place is a location of its own.
    tracks_places: Vec<bool>,
}

/// For each slot, an interval that holds all that is stored in it in reachable states, under any
/// injected fault.
pub fn infer(system: &System) -> Vec<Interval> {
    let mut ranges: Vec<_> = system.slots.iter().map(|slot| slot.declared).collect();
    let Some(state) = IntervalAnalysis::new(system).solve() else {
        return ranges;
    };
    for (atom, boxes) in system.atoms.iter().zip(state) {
        for (index, slot) in atom.data.clone().enumerate() {
            let at_each_location = boxes.iter().flatten().map(|data| data[index]);
            if let Some(range) = at_each_location.reduce(Interval::join) {
                ranges[slot] = range;
            }
        }
    }
    ranges
}

fn join_into(known: &mut Option<DataBox>, new: DataBox) {
    let Some(known) = known else {
        *known = Some(new);
        return;
    };
    for (old, new) in known.iter_mut().zip(new) {
        *old = old.join(new);
    }
}

impl<'a> IntervalAnalysis<'a> {
    fn new(system: &'a System) -> Self {
        let tracks_places = |(id, atom): (AtomId, &Atom)| {
            let is_small = atom.places.len() * atom.data.len() <= MAX_INTERVALS_PER_ATOM;
            atom.is_automaton() && is_small && !system.faulty_control.contains(&id)
        };
        Self {
            system,
            interpreter: AbstractInterpreter::new(system),
            tracks_places: system.atoms.iter().enumerate().map(tracks_places).collect(),
        }
    }

    /// An abstract state that covers all reachable states, or `None` if that costs too much.
    fn solve(&self) -> Option<AbstractState> {
        let steps = self.data_steps();
        let initial = self.initial_state();
        let mut state = self.ascend(&steps, initial.clone())?;
        for _ in 0..NARROWING_PASSES {
            let mut narrowed = initial.clone();
            for step in &steps {
                for Successor {
                    atom,
                    location,
                    data,
                } in self.successors(step, &state)?
                {
                    join_into(&mut narrowed[atom][location], data);
                }
            }
            state = narrowed;
        }
        Some(state)
    }

    /// The steps in which some atom with data takes part.
    fn data_steps(&self) -> Vec<DataStep<'a>> {
        let system = self.system;
        let mut steps = Vec::new();
        for step in &system.steps {
            let mut participants = Vec::new();
            for AtomPort { atom, port } in system.participants(step.offer) {
                if !system.atoms[atom].data.is_empty() {
                    let transitions = &system.atoms[atom].ports[port].transitions;
                    participants.push(Participant { atom, transitions });
                }
            }
            if !participants.is_empty() {
                steps.push(DataStep {
                    participants,
                    transfers: system.transfers(step.offer),
                });
            }
        }
        steps
    }

    /// The location of an atom in which `places` are marked.
    fn location(&self, atom: AtomId, places: &[usize]) -> usize {
        if self.tracks_places[atom] {
            places[0]
        } else {
            0
        }
    }

    fn initial_state(&self) -> AbstractState {
        let mut state = Vec::new();
        for (id, atom) in self.system.atoms.iter().enumerate() {
            let location_count = if self.tracks_places[id] {
                atom.places.len()
            } else {
                1
            };
            let mut boxes = vec![None; location_count];
            let zeros = atom.data.clone().map(|slot| (slot, Interval::point(0)));
            if let Some(env) = self.interpreter.run(&atom.initial_action, zeros.collect()) {
                boxes[self.location(id, &atom.initial)] = self.project(id, &env);
            }
            state.push(boxes);
        }
        state
    }

    /// The box of an atom's variables, all of which `env` must have, within their declared ranges.
    fn project(&self, atom: AtomId, env: &Environment) -> Option<DataBox> {
        let slots = self.system.atoms[atom].data.clone();
        slots
            .map(|slot| env[&slot].meet(self.system.slots[slot].declared))
            .collect()
    }

    /// Worklist iteration with delayed widening, up to a post-fixpoint.
    fn ascend(&self, steps: &[DataStep<'a>], mut state: AbstractState) -> Option<AbstractState> {
        let thresholds = self.thresholds(steps);
        let mut steps_of_atom = vec![Vec::new(); state.len()];
        for (index, step) in steps.iter().enumerate() {
            for participant in &step.participants {
                steps_of_atom[participant.atom].push(index);
            }
        }
        // How often the interval of each slot has grown at each location.
        let mut growth_counts: FxHashMap<(SlotId, usize), u8> = FxHashMap::default();
        let mut worklist: BTreeSet<_> = (0..steps.len()).collect();
        let mut cursor = 0;
        // Round robin, so that a counter does not hold up the other steps.
        while let Some(&index) = worklist.range(cursor..).next().or(worklist.first()) {
            worklist.remove(&index);
            cursor = index + 1;
            for Successor {
                atom,
                location,
                data,
            } in self.successors(&steps[index], &state)?
            {
                let mut changed = state[atom][location].is_none();
                let known = state[atom][location].get_or_insert_with(|| data.clone());
                let slots = self.system.atoms[atom].data.clone();
                for ((old, new), slot) in known.iter_mut().zip(data).zip(slots) {
                    if old.includes(new) {
                        continue;
                    }
                    let count = growth_counts.entry((slot, location)).or_default();
                    *count = count.saturating_add(1);
                    *old = if *count > WIDENING_DELAY {
                        thresholds.widen(*old, new, self.system.slots[slot].declared)
                    } else {
                        old.join(new)
                    };
                    changed = true;
                }
                if changed {
                    self.interpreter.spend(steps_of_atom[atom].len());
                    worklist.extend(&steps_of_atom[atom]);
                }
            }
        }
        Some(state)
    }

    /// The abstract post of one step, or `None` once the analysis has cost too much.
    fn successors(&self, step: &DataStep<'a>, state: &AbstractState) -> Option<Vec<Successor>> {
        let enabled: Vec<_> = step
            .participants
            .iter()
            .map(|participant| self.enabled_transitions(participant, state))
            .collect();
        let mut successors = Vec::new();
        if let Some(written) = self.run_connectors(step, &enabled) {
            for (&Participant { atom, .. }, transitions) in step.participants.iter().zip(enabled) {
                for transition in transitions {
                    successors.extend(self.fire(atom, transition, &written));
                }
            }
        }
        (self.interpreter.spent() <= WORK_LIMIT).then_some(successors)
    }

    /// The participant's transitions whose source is reached and whose guard can hold there.
    fn enabled_transitions(
        &self,
        participant: &Participant<'a>,
        state: &AbstractState,
    ) -> Vec<EnabledTransition<'a>> {
        let atom = participant.atom;
        let slots = &self.system.atoms[atom].data;
        let mut enabled = Vec::new();
        for transition in participant.transitions {
            self.interpreter.spend(1 + slots.len());
            let Some(data) = &state[atom][self.location(atom, &transition.from)] else {
                continue;
            };
            let env = slots.clone().zip(data.iter().copied()).collect();
            if let Some(env) = self.interpreter.assume(&transition.guard, true, env) {
                enabled.push(EnabledTransition { transition, env });
            }
        }
        enabled
    }

    /// Runs the connectors' guards, `up` and `down`, given each participant's enabled transitions.
    /// Returns the slots that `down` may write with their values, or `None` if the step cannot run.
    fn run_connectors(
        &self,
        step: &DataStep,
        enabled: &[Vec<EnabledTransition>],
    ) -> Option<Vec<(SlotId, Interval)>> {
        let mut env = Environment::default();
        for transitions in enabled {
            let mut any_enabled = None;
            for transition in transitions {
                any_enabled = self
                    .interpreter
                    .join(any_enabled, Some(transition.env.clone()));
            }
            env.extend(any_enabled?);
        }
        for transfer in step.transfers.iter().rev() {
            env = self.interpreter.assume(&transfer.guard, true, env)?;
            env = self.interpreter.run(&transfer.up, env)?;
        }
        let mut targets = Vec::new();
        for transfer in &step.transfers {
            env = self.interpreter.run(&transfer.down, env)?;
            for action in &transfer.down {
                action.for_each_target(&mut |slot| targets.push(slot));
            }
        }
        // Only a connector's variable can be missing, and no atom reads that.
        let with_value = |slot| Some((slot, *env.get(&slot)?));
        Some(targets.into_iter().filter_map(with_value).collect())
    }

    /// Runs a transition's action after the connectors have `written` to the atom's data.
    fn fire(
        &self,
        atom: AtomId,
        enabled: EnabledTransition,
        written: &[(SlotId, Interval)],
    ) -> Option<Successor> {
        let EnabledTransition {
            transition,
            mut env,
        } = enabled;
        for &(slot, value) in written {
            if self.system.slots[slot].kind == SlotKind::AtomData(atom) {
                env.insert(slot, value);
            }
        }
        let env = self.interpreter.run(&transition.action, env)?;
        Some(Successor {
            atom,
            location: self.location(atom, &transition.to),
            data: self.project(atom, &env)?,
        })
    }

    fn thresholds(&self, steps: &[DataStep]) -> Thresholds {
        let mut thresholds = Thresholds::default();
        for transition in self.system.atoms.iter().flat_map(Atom::transitions) {
            thresholds.add_term(&transition.guard);
            thresholds.add_actions(&transition.action);
        }
        let transfers = steps.iter().flat_map(|step| &step.transfers);
        for transfer in transfers.take(THRESHOLD_TRANSFERS) {
            thresholds.add_term(&transfer.guard);
            thresholds.add_actions(&transfer.down);
        }
        thresholds
    }
}
