//! IC3's frames: the lemmas of each, and a solver for each that is built when it is first needed.

use orbcheck_circuit::Lit;
use orbcheck_engine::WorkBudget;
use rustc_hash::FxHashMap;

use super::cube::Cube;
use crate::solver::SolverKind;
use crate::system::{Cone, System};
use crate::tuning::ic3::{GATES_PER_DEAD_CLAUSE, MAX_DEAD_CLAUSES};
use crate::unrolling::{Start, Unrolling};

/// A solver that can be dropped at any time, and built again from the lemmas.
#[derive(Default)]
struct CachedSolver<'a> {
    solver: Option<Unrolling<'a>>,
    /// Subsumed lemmas, and the clauses of earlier queries, which only a rebuild removes.
    dead_clauses: usize,
}

impl CachedSolver<'_> {
    /// Only the built-in solver forgets a query's temporary clause.
    fn count_query(&mut self, kind: SolverKind) {
        self.dead_clauses += usize::from(kind != SolverKind::Auto);
    }

    fn add_lemma(&mut self, system: &System, lemma: &Cube) {
        if let Some(solver) = &mut self.solver {
            solver.add(system, lemma.negation(), 0);
        }
    }
}

/// A counterexample to propagation: a state of a lemma's frame that has a step out of the lemma.
struct Ctp {
    state: Vec<Lit>,
    /// The lemmas with a lower serial number are known not to exclude the state.
    checked_until: usize,
}

/// The frames `F[0]`, which is the initial states, to `F[last]`.
pub struct FrameSequence<'a> {
    budget: &'a WorkBudget<'a>,
    solver_kind: SolverKind,
    pub cone: Cone,
    /// In delta encoding: a lemma is stored only with the last frame in which it is known to hold,
    /// so `F[i]` is all of `lemmas[i..]`. Each list is in serial order. That of frame 0 is empty.
    pub lemmas: Vec<Vec<Cube>>,
    /// `F[inf]`: clauses from other proofs, which hold in every frame.
    invariants: Vec<Vec<Lit>>,
    /// By frame, `F[i] & T`.
    steps: Vec<CachedSolver<'a>>,
    /// The last frame without `T`, since a bad state may have no step.
    frontier: CachedSolver<'a>,
    /// The circuit with no lemma.
    lifter: CachedSolver<'a>,
    /// The first frame that has gained a lemma since the last propagation.
    pub first_changed: usize,
    next_serial: usize,
    /// By the serial number of the lemma.
    ctps: FxHashMap<usize, Ctp>,
}

impl<'a> FrameSequence<'a> {
    /// Frames 0 and 1, with no lemma.
    pub fn new(budget: &'a WorkBudget<'a>, solver_kind: SolverKind, cone: Cone) -> Self {
        Self {
            budget,
            solver_kind,
            cone,
            lemmas: vec![Vec::new(), Vec::new()],
            invariants: Vec::new(),
            steps: vec![CachedSolver::default(), CachedSolver::default()],
            frontier: CachedSolver::default(),
            lifter: CachedSolver::default(),
            first_changed: 1,
            next_serial: 0,
            ctps: FxHashMap::default(),
        }
    }

    pub fn last(&self) -> usize {
        self.lemmas.len() - 1
    }

    pub fn add_frame(&mut self) {
        self.lemmas.push(Vec::new());
        self.steps.push(CachedSolver::default());
        self.frontier = CachedSolver::default();
    }

    /// How many gates the frames' solvers hold.
    pub fn gates(&self) -> u64 {
        let solvers = self.steps.iter().filter_map(|step| step.solver.as_ref());
        solvers.map(|solver| solver.size).sum()
    }

    pub fn drop_solvers(&mut self) {
        self.steps.fill_with(CachedSolver::default);
        self.frontier = CachedSolver::default();
        self.lifter = CachedSolver::default();
    }

    /// Adds clauses to every frame. Any lemma may then have become pushable.
    pub fn add_invariants(&mut self, clauses: Vec<Vec<Lit>>) {
        if !clauses.is_empty() {
            self.invariants.extend(clauses);
            self.drop_solvers();
            self.ctps.clear();
            self.first_changed = 1;
        }
    }

    /// A new solver that holds `F[frame]`.
    fn build_solver(&self, system: &System, frame: usize) -> Unrolling<'a> {
        let empty = self.solver_kind.for_small_queries(self.budget);
        if frame == 0 {
            return Unrolling::new(system, empty, Start::Initial);
        }
        let mut solver = Unrolling::anywhere(system, empty, &self.cone);
        for clause in &self.invariants {
            solver.add(system, clause.iter().copied(), 0);
        }
        for lemma in self.lemmas[frame..].iter().flatten() {
            solver.add(system, lemma.negation(), 0);
        }
        solver
    }

    /// The solver of `F[frame] & T`, for one query. It may be a new one, so the solver's literals
    /// from earlier calls are void.
    pub fn step_solver(&mut self, system: &System, frame: usize) -> &mut Unrolling<'a> {
        let cached = &self.steps[frame];
        let needs_building = cached.solver.as_ref().is_none_or(|solver| {
            cached.dead_clauses > MAX_DEAD_CLAUSES + solver.size as usize / GATES_PER_DEAD_CLAUSE
        });
        if needs_building {
            let mut solver = self.build_solver(system, frame);
            solver.require(system, &self.cone.step, 0);
            self.steps[frame] = CachedSolver {
                solver: Some(solver),
                dead_clauses: 0,
            };
        }
        let cached = &mut self.steps[frame];
        cached.count_query(self.solver_kind);
        cached.solver.as_mut().expect("it was just built")
    }

    /// The solver that answered a frame's last query, for its model or core. Panics if there was
    /// no query.
    pub fn queried_solver(&self, frame: usize) -> &Unrolling<'a> {
        self.steps[frame]
            .solver
            .as_ref()
            .expect("a query came first")
    }

    /// Tells a frame's solver that the next queries are about another cube.
    pub fn reset_scope(&mut self, frame: usize) {
        if let Some(step) = &mut self.steps[frame].solver {
            step.solver.reset_scope();
        }
    }

    /// The solver of the last frame, without `T`. The cone comes along since `self` stays borrowed.
    pub fn frontier_solver(&mut self, system: &System) -> (&mut Unrolling<'a>, &Cone) {
        let solver = match self.frontier.solver.take() {
            Some(solver) => solver,
            None => self.build_solver(system, self.last()),
        };
        (self.frontier.solver.insert(solver), &self.cone)
    }

    /// A solver that knows no lemma, for one query. It may be a new one.
    pub fn lifting_solver(&mut self, system: &System) -> (&mut Unrolling<'a>, &Cone) {
        self.lifter.count_query(self.solver_kind);
        if self.lifter.dead_clauses > MAX_DEAD_CLAUSES {
            self.lifter = CachedSolver::default();
        }
        let solver = self.lifter.solver.get_or_insert_with(|| {
            let empty = self.solver_kind.for_small_queries(self.budget);
            Unrolling::anywhere(system, empty, &self.cone)
        });
        (solver, &self.cone)
    }

    /// The last frame, from `first` on, in which one lemma excludes the whole cube.
    pub fn blocked_until(&self, cube: &Cube, first: usize) -> Option<usize> {
        (first..=self.last())
            .rev()
            .find(|&frame| self.lemmas[frame].iter().any(|lemma| lemma.subsumes(cube)))
    }

    /// Keeps the model of the frame's last query, which failed to push the lemma, as its CTP.
    pub fn record_ctp(&mut self, lemma: &Cube, frame: usize) {
        let ctp = Ctp {
            state: self.queried_solver(frame).values(&self.cone.latches, 0),
            checked_until: self.next_serial,
        };
        self.ctps.insert(lemma.serial, ctp);
    }

    /// Whether the lemma's CTP is still in the frame, so that a query to push it would fail again.
    pub fn has_ctp(&mut self, lemma: &Cube, frame: usize) -> bool {
        let Some(ctp) = self.ctps.get_mut(&lemma.serial) else {
            return false;
        };
        for lemmas in &self.lemmas[frame..] {
            let first_unchecked = lemmas.partition_point(|old| old.serial < ctp.checked_until);
            let unchecked = &lemmas[first_unchecked..];
            if !unchecked.iter().all(|cube| cube.contradicts(&ctp.state)) {
                self.ctps.remove(&lemma.serial);
                return false;
            }
        }
        ctp.checked_until = self.next_serial;
        true
    }

    /// Whether the lemma is still stored with this frame: neither pushed nor subsumed.
    pub fn contains(&self, lemma: &Cube, frame: usize) -> bool {
        self.lemmas[frame]
            .binary_search_by_key(&lemma.serial, |stored| stored.serial)
            .is_ok()
    }

    /// Blocks a cube in frames 1 to `frame`.
    pub fn add_lemma(&mut self, system: &System, mut lemma: Cube, frame: usize) {
        lemma.serial = self.next_serial;
        self.next_serial += 1;
        let first_new = self.remove_subsumed(&lemma, frame);
        for step in &mut self.steps[first_new..=frame] {
            step.add_lemma(system, &lemma);
        }
        if frame == self.last() {
            self.frontier.add_lemma(system, &lemma);
        }
        self.first_changed = self.first_changed.min(first_new);
        self.lemmas[frame].push(lemma);
    }

    /// Removes the lemmas of frames 1 to `last` that a new one subsumes. Returns the first frame
    /// that does not have the new one already, as the earlier ones do when it is only being pushed.
    fn remove_subsumed(&mut self, lemma: &Cube, last: usize) -> usize {
        let mut first_new = 1;
        for frame in 1..=last {
            let count_before = self.lemmas[frame].len();
            let mut had_same = false;
            self.lemmas[frame].retain(|old| {
                if !lemma.subsumes(old) {
                    return true;
                }
                had_same |= old.lits.len() == lemma.lits.len();
                self.ctps.remove(&old.serial);
                false
            });
            if had_same {
                first_new = frame + 1;
            }
            let dead = count_before - self.lemmas[frame].len() - usize::from(had_same);
            if dead > 0 {
                for step in &mut self.steps[1..=frame] {
                    step.dead_clauses += dead;
                }
            }
        }
        first_new
    }
}
