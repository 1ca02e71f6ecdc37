//! The lemmas of each frame, and a solver for each that is built when it is first needed.

use orbcheck_circuit::Lit;
use rustc_hash::FxHashMap;

use crate::solver::SolverKind;
use crate::system::{Cone, System};
use crate::unrolling::{Start, Unrolling};
use orbcheck_engine::WorkBudget;

/// A conjunction of latch literals. As a lemma, it stands for its negation.
#[derive(Clone)]
pub struct Cube {
    /// Sorted.
    pub lits: Vec<Lit>,
    signature: u64,
    /// For a lemma: how many were added before it.
    pub serial: usize,
}

impl Cube {
    pub fn new(mut lits: Vec<Lit>) -> Self {
        lits.sort_unstable();
        let bit = |lit: &Lit| 1 << ((lit.node() + usize::from(lit.is_negated())) % 64);
        Self {
            signature: lits.iter().map(bit).fold(0, |all, bit: u64| all | bit),
            lits,
            serial: 0,
        }
    }

    /// Whether every literal of this one is in the other.
    pub fn subsumes(&self, other: &Self) -> bool {
        let mut rest = other.lits.iter();
        self.signature & !other.signature == 0
            && self.lits.len() <= other.lits.len()
            && self
                .lits
                .iter()
                .all(|lit| rest.find(|&candidate| candidate >= lit) == Some(lit))
    }
}

/// A solver is built again once it holds this much more than it needs.
const MOST_JUNK: usize = 500;

#[derive(Default)]
struct Slot<'a> {
    solver: Option<Unrolling<'a>>,
    /// Subsumed lemmas and spent guards.
    junk: usize,
}

pub struct Frames<'a> {
    budget: &'a WorkBudget<'a>,
    kind: SolverKind,
    pub cone: Cone,
    /// By frame, the lemmas that hold up to it and are not known to hold beyond. Frame 0 has none.
    pub lemmas: Vec<Vec<Cube>>,
    /// Clauses that hold in every frame.
    proved: Vec<Vec<Lit>>,
    /// By frame: one step from it.
    steps: Vec<Slot<'a>>,
    /// The last frame with no step required, since a bad state may have none.
    frontier: Slot<'a>,
    lifter: Slot<'a>,
    /// The first frame that has gained a lemma since lemmas were last pushed.
    pub first_changed: usize,
    added: usize,
    /// By a lemma's serial number: a state that kept it from being pushed, and `added` when that
    /// last held.
    obstacles: FxHashMap<usize, (Vec<Lit>, usize)>,
}

impl<'a> Frames<'a> {
    pub fn new(budget: &'a WorkBudget<'a>, kind: SolverKind, cone: Cone) -> Self {
        let (lemmas, proved, steps, frontier, lifter, obstacles) = Default::default();
        let mut frames = Self {
            budget,
            kind,
            cone,
            lemmas,
            proved,
            steps,
            frontier,
            lifter,
            first_changed: 1,
            added: 0,
            obstacles,
        };
        (0..2).for_each(|_| frames.grow());
        frames
    }

    pub fn last(&self) -> usize {
        self.lemmas.len() - 1
    }

    pub fn grow(&mut self) {
        self.lemmas.push(Vec::new());
        self.steps.push(Slot::default());
        self.frontier = Slot::default();
    }

    /// How many gates the solvers hold.
    pub fn size(&self) -> u64 {
        self.steps
            .iter()
            .filter_map(|slot| slot.solver.as_ref())
            .map(|solver| solver.size)
            .sum()
    }

    pub fn drop_solvers(&mut self) {
        self.steps.fill_with(Slot::default);
        (self.frontier, self.lifter) = Default::default();
    }

    pub fn add_proved(&mut self, clauses: Vec<Vec<Lit>>) {
        if !clauses.is_empty() {
            self.proved.extend(clauses);
            self.drop_solvers();
            self.obstacles.clear();
            self.first_changed = 1;
        }
    }

    fn build(&self, system: &System, frame: usize) -> Unrolling<'a> {
        if frame == 0 {
            return Unrolling::new(system, self.kind.light(self.budget), Start::Initial);
        }
        let mut solver = Unrolling::anywhere(system, self.kind.light(self.budget), &self.cone);
        self.proved
            .iter()
            .for_each(|clause| solver.add(system, clause.iter().copied(), 0));
        for lemma in self.lemmas[frame..].iter().flatten() {
            solver.add(system, lemma.lits.iter().map(|&lit| !lit), 0);
        }
        solver
    }

    pub fn step(&mut self, system: &System, frame: usize) -> &mut Unrolling<'a> {
        let slot = &self.steps[frame];
        if slot
            .solver
            .as_ref()
            .is_none_or(|solver| slot.junk > MOST_JUNK + solver.size as usize / 4)
        {
            let mut solver = self.build(system, frame);
            solver.require(system, &self.cone.step, 0);
            self.steps[frame] = Slot {
                solver: Some(solver),
                junk: 0,
            };
        }
        let slot = &mut self.steps[frame];
        slot.junk += usize::from(self.kind != SolverKind::Auto);
        slot.solver.as_mut().expect("it was just built")
    }

    /// The solver of a frame's last query.
    pub fn asked(&self, frame: usize) -> &Unrolling<'a> {
        self.steps[frame]
            .solver
            .as_ref()
            .expect("a query came first")
    }

    pub fn change_subject(&mut self, frame: usize) {
        self.steps[frame]
            .solver
            .iter_mut()
            .for_each(|step| step.solver.change_subject());
    }

    pub fn frontier(&mut self, system: &System) -> (&mut Unrolling<'a>, &Cone) {
        let solver = self
            .frontier
            .solver
            .take()
            .unwrap_or_else(|| self.build(system, self.last()));
        (self.frontier.solver.insert(solver), &self.cone)
    }

    /// A solver that knows no lemma.
    pub fn lifter(&mut self, system: &System) -> (&mut Unrolling<'a>, &Cone) {
        self.lifter.junk += usize::from(self.kind != SolverKind::Auto);
        if self.lifter.junk > MOST_JUNK {
            self.lifter = Slot::default();
        }
        let build = || Unrolling::anywhere(system, self.kind.light(self.budget), &self.cone);
        (self.lifter.solver.get_or_insert_with(build), &self.cone)
    }

    /// The last frame, from `first` on, in which a lemma excludes the whole cube.
    pub fn excluded_until(&self, cube: &Cube, first: usize) -> Option<usize> {
        (first..=self.last())
            .rev()
            .find(|&frame| self.lemmas[frame].iter().any(|lemma| lemma.subsumes(cube)))
    }

    /// Remembers the state that the frame's last query found, which steps out of the lemma.
    pub fn note_obstacle(&mut self, lemma: &Cube, frame: usize) {
        let state = self.asked(frame).values(&self.cone.latches, 0);
        self.obstacles.insert(lemma.serial, (state, self.added));
    }

    /// Whether that state is still in the frame, so that the lemma still cannot be pushed.
    pub fn has_obstacle(&mut self, lemma: &Cube, frame: usize) -> bool {
        let Some((state, checked)) = self.obstacles.get_mut(&lemma.serial) else {
            return false;
        };
        let since = std::mem::replace(checked, self.added);
        let mut newer = self.lemmas[frame..]
            .iter()
            .flat_map(|all| &all[all.partition_point(|it| it.serial < since)..]);
        let stands = newer.all(|newer| {
            newer
                .lits
                .iter()
                .any(|&lit| state.binary_search(&!lit).is_ok())
        });
        if !stands {
            self.obstacles.remove(&lemma.serial);
        }
        stands
    }

    pub fn holds(&self, lemma: &Cube, frame: usize) -> bool {
        self.lemmas[frame]
            .binary_search_by_key(&lemma.serial, |it| it.serial)
            .is_ok()
    }

    pub fn add(&mut self, system: &System, lemma: Cube, frame: usize) {
        let lemma = Cube {
            serial: self.added,
            ..lemma
        };
        self.added += 1;
        let mut first = 1;
        for level in 1..=frame {
            let (before, mut moved) = (self.lemmas[level].len(), false);
            self.lemmas[level].retain(|old| {
                let subsumed = lemma.subsumes(old);
                moved |= subsumed && old.lits.len() == lemma.lits.len();
                if subsumed {
                    self.obstacles.remove(&old.serial);
                }
                !subsumed
            });
            if moved {
                first = level + 1;
            }
            let junk = before - self.lemmas[level].len() - usize::from(moved);
            if junk > 0 {
                self.steps[1..=level]
                    .iter_mut()
                    .for_each(|slot| slot.junk += junk);
            }
        }
        let frontier = (frame == self.last()).then_some(&mut self.frontier);
        for solver in self.steps[first..=frame]
            .iter_mut()
            .chain(frontier)
            .filter_map(|slot| slot.solver.as_mut())
        {
            solver.add(system, lemma.lits.iter().map(|&lit| !lit), 0);
        }
        self.first_changed = self.first_changed.min(first);
        self.lemmas[frame].push(lemma);
    }
}
