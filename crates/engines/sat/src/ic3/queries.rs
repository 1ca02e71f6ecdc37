//! The questions that IC3 puts to its solvers.

use orbcheck_circuit::Lit;
use orbcheck_engine::Stop;

use super::Search;
use crate::solver::SatLit;
use crate::system::{Cone, System};
use crate::unrolling::Unrolling;

/// States from each of which the same inputs lead to the same place.
pub struct Predecessor {
    pub cube: Vec<Lit>,
    pub inputs: Vec<Lit>,
}

impl Search<'_> {
    pub(super) fn most_active_first(&self, lits: &mut [Lit]) {
        lits.sort_by(|a, b| self.activity[b.node()].total_cmp(&self.activity[a.node()]));
    }

    /// Whether an initial state is in the cube.
    pub(super) fn meets_start(&mut self, system: &System, cube: &[Lit]) -> Result<bool, Stop> {
        if cube
            .iter()
            .any(|&lit| system.reset[system.latch(lit)] == Some(lit.is_negated()))
        {
            return Ok(false);
        }
        if cube
            .iter()
            .all(|&lit| system.reset[system.latch(lit)].is_some())
        {
            return Ok(true);
        }
        self.ask_start(system, cube)
    }

    pub(super) fn ask_start(&mut self, system: &System, cube: &[Lit]) -> Result<bool, Stop> {
        let assumptions = self.start.lits(system, cube, 0);
        self.start.solver.change_subject();
        self.start.solver.solve(&assumptions)
    }

    /// Whether no step from the frame before leads into the cube. If `relative`, steps from inside
    /// it are left out. Afterwards either [`Self::core`] or [`Self::predecessor`] can be asked.
    pub(super) fn is_blocked(
        &mut self,
        system: &System,
        cube: &[Lit],
        frame: usize,
        relative: bool,
    ) -> Result<bool, Stop> {
        self.queries += 1;
        let mut ordered = cube.to_vec();
        self.most_active_first(&mut ordered);
        let step = self.frames.step(system, frame - 1);
        let assumptions = step.lits(system, &ordered, 1);
        let outside = relative.then(|| {
            cube.iter()
                .map(|&lit| !step.lit(system, lit, 0))
                .collect::<Vec<_>>()
        });
        Ok(!step.solver.solve_with(&assumptions, outside.as_deref())?)
    }

    /// The part of a cube that was needed to block it, and that still excludes the initial states.
    pub(super) fn core(
        &mut self,
        system: &System,
        cube: &[Lit],
        frame: usize,
    ) -> Result<Vec<Lit>, Stop> {
        let step = self.frames.asked(frame - 1);
        let mut needed: Vec<_> = cube.iter().map(|&lit| step.failed(lit, 1)).collect();
        let select = |needed: &[bool]| {
            cube.iter()
                .zip(needed)
                .filter(|it| *it.1)
                .map(|it| *it.0)
                .collect::<Vec<_>>()
        };
        if self.meets_start(system, &select(&needed))? {
            let differs =
                |&at: &usize| system.reset[system.latch(cube[at])] == Some(cube[at].is_negated());
            let activity = |at: &usize| self.activity[cube[*at].node()];
            if let Some(at) = (0..cube.len())
                .filter(differs)
                .max_by(|a, b| activity(a).total_cmp(&activity(b)))
            {
                needed[at] = true;
            } else {
                assert!(
                    !self.ask_start(system, cube)?,
                    "a blocked cube holds no initial state"
                );
                cube.iter()
                    .zip(&mut needed)
                    .for_each(|(&lit, needed)| *needed |= self.start.failed(lit, 0));
            }
        }
        Ok(select(&needed))
    }

    /// The states that step into a cube as the one just found in the frame before does.
    pub(super) fn predecessor(
        &mut self,
        system: &System,
        cube: &[Lit],
        frame: usize,
    ) -> Result<Predecessor, Stop> {
        let (step, cone) = (self.frames.asked(frame - 1), &self.frames.cone);
        let found = Predecessor {
            cube: step.values(&cone.latches, 0),
            inputs: step.values(&cone.inputs, 0),
        };
        self.lift(system, found, |lifter, cone| {
            [
                lifter.lits(system, cube, 1),
                lifter.lits(system, &cone.step, 0),
            ]
            .concat()
        })
    }

    /// Bad states of the last frame, if it has any.
    pub(super) fn bad_states(&mut self, system: &System) -> Result<Option<Predecessor>, Stop> {
        self.queries += 1;
        let (frontier, cone) = self.frames.frontier(system);
        let bad = frontier.lit(system, self.bad, 0);
        if !frontier.solver.solve(&[bad])? {
            return Ok(None);
        }
        let found = Predecessor {
            cube: frontier.values(&cone.latches, 0),
            inputs: frontier.values(&cone.inputs, 0),
        };
        let bad = self.bad;
        self.lift(system, found, |lifter, _| vec![lifter.lit(system, bad, 0)])
            .map(Some)
    }

    /// Drops the latches that the outcome does not depend on, given the inputs.
    fn lift(
        &mut self,
        system: &System,
        mut found: Predecessor,
        outcome: impl FnOnce(&mut Unrolling<'_>, &Cone) -> Vec<SatLit>,
    ) -> Result<Predecessor, Stop> {
        self.most_active_first(&mut found.cube);
        // Asking for the lifter may replace it, so the outcome's literals come from the same
        // request.
        let (lifter, cone) = self.frames.lifter(system);
        let missed: Vec<_> = outcome(lifter, cone).into_iter().map(|lit| !lit).collect();
        lifter.solver.change_subject();
        let mut assumptions = lifter.lits(system, &found.inputs, 0);
        assumptions.extend(lifter.lits(system, &found.cube, 0));
        assert!(
            !lifter.solver.solve_with(&assumptions, Some(&missed))?,
            "the leaves decide the outcome"
        );
        found.cube.retain(|&lit| lifter.failed(lit, 0));
        Ok(found)
    }
}
