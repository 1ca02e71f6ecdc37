//! The SAT queries of IC3: initiation, relative induction and lifting.
//!
//! In the formulas, `T` is the transition relation and a prime marks the next state.

use orbcheck_circuit::Lit;
use orbcheck_engine::Stop;

use super::state::Ic3Search;
use crate::system::{Cone, System};
use crate::unrolling::Unrolling;

/// The time frames of a one-step unrolling, which are not IC3's frames.
const CURRENT: usize = 0;
const NEXT: usize = 1;

/// States in each of which the same inputs have the same outcome.
pub struct LiftedCube {
    pub cube: Vec<Lit>,
    pub inputs: Vec<Lit>,
}

impl LiftedCube {
    /// The state and inputs of the solver's last model, yet to be lifted.
    fn from_model(solver: &Unrolling<'_>, cone: &Cone) -> Self {
        Self {
            cube: solver.values(&cone.latches, CURRENT),
            inputs: solver.values(&cone.inputs, CURRENT),
        }
    }
}

/// What lifting must preserve.
enum Outcome<'a> {
    /// The state is bad.
    Bad,
    /// The step meets the constraints, and ends in this cube.
    StepInto(&'a [Lit]),
}

/// Whether the literal is false in every initial state, because of its latch's reset value.
fn contradicts_reset(system: &System, lit: Lit) -> bool {
    system.reset[system.latch_index(lit)] == Some(lit.is_negated())
}

/// The literals whose flag is set.
fn select(cube: &[Lit], flags: &[bool]) -> Vec<Lit> {
    let flagged = cube.iter().zip(flags).filter(|&(_, &flag)| flag);
    flagged.map(|(&lit, _)| lit).collect()
}

impl Ic3Search<'_> {
    /// Whether an initial state is in the cube, so that its negation fails initiation. The reset
    /// values mostly settle this without a solver.
    pub(super) fn intersects_initial(
        &mut self,
        system: &System,
        cube: &[Lit],
    ) -> Result<bool, Stop> {
        if cube.iter().any(|&lit| contradicts_reset(system, lit)) {
            return Ok(false);
        }
        let has_reset = |&lit: &Lit| system.reset[system.latch_index(lit)].is_some();
        if cube.iter().all(has_reset) {
            return Ok(true);
        }
        self.solve_initial(system, cube)
    }

    /// Whether an initial state is in the cube. The model or the core stays in `self.initial`.
    pub(super) fn solve_initial(&mut self, system: &System, cube: &[Lit]) -> Result<bool, Stop> {
        let assumptions = self.initial.lits(system, cube, CURRENT);
        self.initial.solver.reset_scope();
        self.initial.solver.solve(&assumptions)
    }

    /// Relative induction: whether `F[frame - 1] & !cube & T & cube'` is unsatisfiable, so that the
    /// cube can be blocked in `frame`. If so, [`Self::inductive_core`] may follow, and otherwise
    /// [`Self::predecessor`].
    pub(super) fn is_relatively_inductive(
        &mut self,
        system: &System,
        cube: &[Lit],
        frame: usize,
    ) -> Result<bool, Stop> {
        self.consecution(system, cube, frame, Some(cube))
    }

    /// Whether `F[frame - 1] & T & cube'` is unsatisfiable. For a lemma of `F[frame - 1]`, that is
    /// relative induction without the cost of a temporary clause.
    pub(super) fn has_no_predecessor(
        &mut self,
        system: &System,
        cube: &[Lit],
        frame: usize,
    ) -> Result<bool, Stop> {
        self.consecution(system, cube, frame, None)
    }

    /// Whether no state of `F[frame - 1]`, leaving out those in `excluded`, steps into the cube.
    fn consecution(
        &mut self,
        system: &System,
        cube: &[Lit],
        frame: usize,
        excluded: Option<&[Lit]>,
    ) -> Result<bool, Stop> {
        self.queries += 1;
        let mut ordered = cube.to_vec();
        self.activity.sort_most_active_first(&mut ordered);
        let step = self.frames.step_solver(system, frame - 1);
        let assumptions = step.lits(system, &ordered, NEXT);
        let outside: Option<Vec<_>> = excluded.map(|excluded| {
            excluded
                .iter()
                .map(|&lit| !step.lit(system, lit, CURRENT))
                .collect()
        });
        Ok(!step.solver.solve_with(&assumptions, outside.as_deref())?)
    }

    /// The unsatisfiable core of the query that just blocked the cube in `frame`, with literals put
    /// back until it excludes the initial states.
    ///
    /// # Panics
    ///
    /// May panic if the cube holds an initial state.
    pub(super) fn inductive_core(
        &mut self,
        system: &System,
        cube: &[Lit],
        frame: usize,
    ) -> Result<Vec<Lit>, Stop> {
        let step = self.frames.queried_solver(frame - 1);
        let mut needed: Vec<_> = cube.iter().map(|&lit| step.failed(lit, NEXT)).collect();
        if self.intersects_initial(system, &select(cube, &needed))? {
            self.restore_initiation(system, cube, &mut needed)?;
        }
        Ok(select(cube, &needed))
    }

    /// Marks as needed enough of the cube to exclude the initial states: the most active literal
    /// that does so alone, or else a core from the solver.
    fn restore_initiation(
        &mut self,
        system: &System,
        cube: &[Lit],
        needed: &mut [bool],
    ) -> Result<(), Stop> {
        let activity = |index: usize| self.activity.of(cube[index]);
        let best = (0..cube.len())
            .filter(|&index| contradicts_reset(system, cube[index]))
            .max_by(|&a, &b| activity(a).total_cmp(&activity(b)));
        if let Some(index) = best {
            needed[index] = true;
            return Ok(());
        }
        let holds_initial_state = self.solve_initial(system, cube)?;
        assert!(
            !holds_initial_state,
            "a blocked cube holds no initial state"
        );
        for (&lit, needed) in cube.iter().zip(needed) {
            *needed |= self.initial.failed(lit, CURRENT);
        }
        Ok(())
    }

    /// The lifted predecessor of a cube that the last query failed to block in `frame`.
    pub(super) fn predecessor(
        &mut self,
        system: &System,
        cube: &[Lit],
        frame: usize,
    ) -> Result<LiftedCube, Stop> {
        let step = self.frames.queried_solver(frame - 1);
        let state = LiftedCube::from_model(step, &self.frames.cone);
        self.lift(system, state, Outcome::StepInto(cube))
    }

    /// A lifted bad state of the last frame, if it has any.
    pub(super) fn bad_cube(&mut self, system: &System) -> Result<Option<LiftedCube>, Stop> {
        self.queries += 1;
        let (frontier, cone) = self.frames.frontier_solver(system);
        let bad = frontier.lit(system, self.bad, CURRENT);
        if !frontier.solver.solve(&[bad])? {
            return Ok(None);
        }
        let state = LiftedCube::from_model(frontier, cone);
        self.lift(system, state, Outcome::Bad).map(Some)
    }

    /// Lifting (Chockler et al., FMCAD 2011): widens one state to a cube. The state and its inputs
    /// contradict the negated outcome, and only the latches in the core of that query are kept.
    fn lift(
        &mut self,
        system: &System,
        mut state: LiftedCube,
        outcome: Outcome<'_>,
    ) -> Result<LiftedCube, Stop> {
        self.activity.sort_most_active_first(&mut state.cube);
        let (lifter, cone) = self.frames.lifting_solver(system);
        let conjuncts = match outcome {
            Outcome::Bad => vec![lifter.lit(system, self.bad, CURRENT)],
            Outcome::StepInto(cube) => {
                let arrives = lifter.lits(system, cube, NEXT);
                let is_step = lifter.lits(system, &cone.step, CURRENT);
                [arrives, is_step].concat()
            }
        };
        let negated_outcome: Vec<_> = conjuncts.into_iter().map(|lit| !lit).collect();
        lifter.solver.reset_scope();
        let mut assumptions = lifter.lits(system, &state.inputs, CURRENT);
        assumptions.extend(lifter.lits(system, &state.cube, CURRENT));
        let can_differ = lifter
            .solver
            .solve_with(&assumptions, Some(&negated_outcome))?;
        assert!(!can_differ, "the leaves decide the outcome");
        state.cube.retain(|&lit| lifter.failed(lit, CURRENT));
        Ok(state)
    }
}
