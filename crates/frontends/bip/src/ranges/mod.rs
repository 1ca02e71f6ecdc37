//! Infers an interval for each variable, by abstract interpretation with one box for each place.
//!
//! Priorities only remove behaviour, so they are ignored. So are runs that end in a run-time error.

mod boxes;

use std::collections::BTreeSet;

use orbcheck_model::deep;

use self::boxes::{Bounds, Interpreter};
use crate::system::{Action, Atom, AtomId, Interval, Role, System, Term, Transfer, Transition};

/// A bound grows this often before it jumps to the next constant of the program.
const PATIENCE: u8 = 3;
/// Passes that take back what those jumps overshot.
const DESCENTS: usize = 3;
/// Beyond this much work, the declared ranges stand.
const EFFORT: usize = 20_000_000;
/// An atom with more pairs of a place and a variable gets one box.
const LARGEST_TABLE: usize = 10_000;

/// For each atom and location, its data's intervals, if it can be there.
type Table = Vec<Vec<Option<Vec<Interval>>>>;
type Arrival = (AtomId, usize, Vec<Interval>);

/// What the analysis needs of a step: the movers that have data, and the connectors' code.
struct Move<'a> {
    movers: Vec<(AtomId, &'a [Transition])>,
    transfers: Vec<&'a Transfer>,
}

struct Analysis<'a> {
    system: &'a System,
    interpreter: Interpreter<'a>,
    /// For each atom, whether each place has a box of its own.
    by_place: Vec<bool>,
}

/// For each slot, an interval that holds all that is stored in it in reachable states, under any
/// fault.
pub fn infer(system: &System) -> Vec<Interval> {
    let by_place = |(id, atom): (AtomId, &Atom)| {
        let is_small = atom.places.len() * atom.data.len() <= LARGEST_TABLE;
        atom.is_automaton() && is_small && !system.faulty_control.contains(&id)
    };
    let by_place = system.atoms.iter().enumerate().map(by_place).collect();
    let analysis = Analysis {
        system,
        interpreter: Interpreter::new(system),
        by_place,
    };
    let mut ranges: Vec<_> = system.slots.iter().map(|slot| slot.declared).collect();
    for (atom, boxes) in system
        .atoms
        .iter()
        .zip(analysis.solve().unwrap_or_default())
    {
        for (index, slot) in atom.data.clone().enumerate() {
            let found = boxes
                .iter()
                .flatten()
                .map(|intervals| intervals[index])
                .reduce(Interval::join);
            ranges[slot] = found.unwrap_or(ranges[slot]);
        }
    }
    ranges
}

fn join_into(known: &mut Option<Vec<Interval>>, new: Vec<Interval>) {
    match known {
        Some(old) => old
            .iter_mut()
            .zip(new)
            .for_each(|(old, new)| *old = old.join(new)),
        None => *known = Some(new),
    }
}

impl<'a> Analysis<'a> {
    fn solve(&self) -> Option<Table> {
        let (moves, start) = (self.moves(), self.start());
        let mut table = self.ascend(&moves, start.clone())?;
        for _ in 0..DESCENTS {
            let mut tighter = start.clone();
            for step in &moves {
                for (atom, location, new) in self.arrivals(step, &table)? {
                    join_into(&mut tighter[atom][location], new);
                }
            }
            table = tighter;
        }
        Some(table)
    }

    fn moves(&self) -> Vec<Move<'a>> {
        let system = self.system;
        let moves = system.steps.iter().map(|step| {
            let movers = system
                .movers(step.offer)
                .into_iter()
                .filter(|it| !system.atoms[it.0].data.is_empty());
            let movers =
                movers.map(|(atom, port)| (atom, &system.atoms[atom].ports[port].transitions[..]));
            Move {
                movers: movers.collect(),
                transfers: system.transfers(step.offer),
            }
        });
        moves.filter(|it| !it.movers.is_empty()).collect()
    }

    fn location(&self, atom: AtomId, places: &[usize]) -> usize {
        if self.by_place[atom] { places[0] } else { 0 }
    }

    fn start(&self) -> Table {
        let boxes = |(id, atom): (AtomId, &Atom)| {
            let mut boxes = vec![
                None;
                if self.by_place[id] {
                    atom.places.len()
                } else {
                    1
                }
            ];
            let zeros = atom
                .data
                .clone()
                .map(|slot| (slot, Interval::point(0)))
                .collect();
            let bounds = self.interpreter.run(&atom.initial_action, zeros);
            boxes[self.location(id, &atom.initial)] =
                bounds.and_then(|bounds| self.data(id, &bounds));
            boxes
        };
        self.system.atoms.iter().enumerate().map(boxes).collect()
    }

    fn data(&self, atom: AtomId, bounds: &Bounds) -> Option<Vec<Interval>> {
        let slots = self.system.atoms[atom].data.clone();
        slots
            .map(|slot| bounds[&slot].meet(self.system.slots[slot].declared))
            .collect()
    }

    fn ascend(&self, moves: &[Move<'a>], mut table: Table) -> Option<Table> {
        let thresholds = self.thresholds(moves);
        let mut readers = vec![Vec::new(); table.len()];
        for (index, step) in moves.iter().enumerate() {
            step.movers
                .iter()
                .for_each(|&(atom, _)| readers[atom].push(index));
        }
        let mut growths = rustc_hash::FxHashMap::<_, u8>::default();
        let mut pending: BTreeSet<_> = (0..moves.len()).collect();
        let mut last = 0;
        // Moves take turns, so that a counter does not hold up the rest.
        while let Some(&index) = pending.range(last..).next().or(pending.first()) {
            pending.remove(&index);
            last = index + 1;
            for (atom, location, new) in self.arrivals(&moves[index], &table)? {
                let known = &mut table[atom][location];
                let mut changed = known.is_none();
                let slots = self.system.atoms[atom].data.clone();
                for ((old, new), slot) in known
                    .get_or_insert(new.clone())
                    .iter_mut()
                    .zip(new)
                    .zip(slots)
                {
                    if !old.includes(new) {
                        let count = growths.entry((slot, location)).or_default();
                        *count = count.saturating_add(1);
                        let declared = self.system.slots[slot].declared;
                        *old = if *count > PATIENCE {
                            widen(*old, new, &thresholds, declared)
                        } else {
                            old.join(new)
                        };
                        changed = true;
                    }
                }
                if changed {
                    self.interpreter.spend(readers[atom].len());
                    pending.extend(&readers[atom]);
                }
            }
        }
        Some(table)
    }

    /// Where one step can take each of its movers; `None` once the analysis has cost too much.
    fn arrivals(&self, step: &Move<'a>, table: &Table) -> Option<Vec<Arrival>> {
        let ready =
            |&(atom, transitions): &(AtomId, &'a [Transition])| -> Vec<(&Transition, Bounds)> {
                let enabled = |transition: &'a Transition| {
                    self.interpreter
                        .spend(1 + self.system.atoms[atom].data.len());
                    let intervals = table[atom][self.location(atom, &transition.from)].as_ref()?;
                    let bounds = self.system.atoms[atom]
                        .data
                        .clone()
                        .zip(intervals.iter().copied())
                        .collect();
                    Some((
                        transition,
                        self.interpreter.assume(&transition.guard, true, bounds)?,
                    ))
                };
                transitions.iter().filter_map(enabled).collect()
            };
        let ready: Vec<_> = step.movers.iter().map(ready).collect();
        let mut arrivals = Vec::new();
        if let Some((transferred, written)) = self.transfer(step, &ready) {
            for (&(atom, _), options) in step.movers.iter().zip(ready) {
                for (transition, mut bounds) in options {
                    let own = written
                        .iter()
                        .filter(|&&slot| self.system.slots[slot].role == Role::Data(atom));
                    bounds.extend(own.map(|&slot| (slot, transferred[&slot])));
                    let after = self.interpreter.run(&transition.action, bounds);
                    let location = self.location(atom, &transition.to);
                    arrivals.extend(
                        after
                            .and_then(|it| self.data(atom, &it))
                            .map(|it| (atom, location, it)),
                    );
                }
            }
        }
        (self.interpreter.spent() <= EFFORT).then_some(arrivals)
    }

    /// The bounds after the connectors' code, and the slots that it writes; `None` if it cannot
    /// run.
    fn transfer(
        &self,
        step: &Move,
        ready: &[Vec<(&Transition, Bounds)>],
    ) -> Option<(Bounds, Vec<usize>)> {
        let (mut bounds, mut written) = (Bounds::default(), Vec::new());
        for options in ready {
            bounds.extend(
                options
                    .iter()
                    .map(|it| Some(it.1.clone()))
                    .reduce(|a, b| self.interpreter.join(a, b))??,
            );
        }
        for transfer in step.transfers.iter().rev() {
            bounds = self.interpreter.run(
                &transfer.up,
                self.interpreter.assume(&transfer.guard, true, bounds)?,
            )?;
        }
        for transfer in &step.transfers {
            bounds = self.interpreter.run(&transfer.down, bounds)?;
            transfer
                .down
                .iter()
                .for_each(|action| action.for_each_target(&mut |slot| written.push(slot)));
        }
        Some((bounds, written))
    }

    /// The program's constants and their neighbours, where loops tend to stop.
    fn thresholds(&self, moves: &[Move]) -> BTreeSet<i128> {
        let mut found = BTreeSet::new();
        for transition in self
            .system
            .atoms
            .iter()
            .flat_map(|it| &it.ports)
            .flat_map(|it| &it.transitions)
        {
            term_constants(&transition.guard, &mut found);
            action_constants(&transition.action, &mut found);
        }
        for transfer in moves
            .iter()
            .flat_map(|it| &it.transfers)
            .take(EFFORT / 1000)
        {
            term_constants(&transfer.guard, &mut found);
            action_constants(&transfer.down, &mut found);
        }
        found
    }
}

fn widen(
    old: Interval,
    new: Interval,
    thresholds: &BTreeSet<i128>,
    declared: Interval,
) -> Interval {
    let below = thresholds
        .range(..=new.low)
        .next_back()
        .map_or(declared.low, |&it| it.max(declared.low));
    let above = thresholds
        .range(new.high..)
        .next()
        .map_or(declared.high, |&it| it.min(declared.high));
    Interval {
        low: if new.low < old.low { below } else { old.low },
        high: if new.high > old.high { above } else { old.high },
    }
}

fn term_constants(term: &Term, found: &mut BTreeSet<i128>) {
    let operands: &[Term] = match term {
        &Term::Const(value) => return found.extend([value - 1, value, value + 1]),
        Term::Slot(_) => &[],
        Term::Binary(_, operands, _) => &operands[..],
        Term::Choice(operands) => &operands[..],
    };
    operands
        .iter()
        .for_each(|operand| deep(|| term_constants(operand, found)));
}

fn action_constants(actions: &[Action], found: &mut BTreeSet<i128>) {
    for action in actions {
        let (Action::Assign(_, term, _) | Action::If(term, ..)) = action;
        term_constants(term, found);
        if let Action::If(_, then, otherwise) = action {
            [then, otherwise]
                .into_iter()
                .for_each(|branch| deep(|| action_constants(branch, found)));
        }
    }
}
