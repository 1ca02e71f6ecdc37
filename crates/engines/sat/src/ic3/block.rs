//! The blocking phase: each proof obligation yields a lemma, or a predecessor to block first.

use orbcheck_circuit::Frame;
use orbcheck_engine::Stop;

use super::cube::Cube;
use super::generalize::CtgLimits;
use super::obligations::{Obligation, ObligationId};
use super::queries::LiftedCube;
use super::state::Ic3Search;
use crate::system::System;
use crate::tuning::ic3::SUCCESSORS_CONSULTED;
use crate::unrolling::with_inputs;

impl Ic3Search<'_> {
    /// Blocks every bad state of the last frame, or returns a run to one.
    pub(super) fn block_bad_states(&mut self, system: &System) -> Result<Option<Vec<Frame>>, Stop> {
        loop {
            let last = self.frames.last();
            let (states, successor, frame) = match self.obligations.first_due(last) {
                Some((id, frame)) => match self.block_obligation(system, id, frame)? {
                    Some(predecessor) => (predecessor, Some(id), frame - 1),
                    None => continue,
                },
                None => match self.bad_cube(system)? {
                    Some(bad) => (bad, None, last),
                    None => return Ok(None),
                },
            };
            if self.intersects_initial(system, &states.cube)? {
                return self.counterexample(system, &states, successor).map(Some);
            }
            let obligation = Obligation {
                cube: Cube::new(states.cube),
                inputs: states.inputs,
                successor,
                visits: 0.0,
            };
            self.obligations.add(obligation, frame);
        }
    }

    /// Blocks the first obligation of the queue in `frame` and postpones it. If it cannot be
    /// blocked yet, returns a predecessor in the frame before: a counterexample to induction (CTI).
    fn block_obligation(
        &mut self,
        system: &System,
        id: ObligationId,
        frame: usize,
    ) -> Result<Option<LiftedCube>, Stop> {
        let obligation = &mut self.obligations.all[id];
        if let Some(blocked_until) = self.frames.blocked_until(&obligation.cube, frame) {
            self.obligations.postpone_first(blocked_until + 1);
            return Ok(None);
        }
        obligation.visits += 1.0;
        let cube = obligation.cube.lits.clone();
        self.frames.reset_scope(frame - 1);
        if !self.is_relatively_inductive(system, &cube, frame)? {
            return self.predecessor(system, &cube, frame).map(Some);
        }
        let blocked_until = self.generalize(system, &cube, frame, self.ctg_limits(id))?;
        self.obligations.postpone_first(blocked_until + 1);
        Ok(None)
    }

    /// Successors that keep coming back are a sign of weak lemmas, so they earn an obligation a
    /// more thorough generalisation.
    fn ctg_limits(&self, id: ObligationId) -> CtgLimits {
        let successors = self.obligations.chain(self.obligations.all[id].successor);
        let most_visits = successors
            .take(SUCCESSORS_CONSULTED)
            .map(|successor| successor.visits)
            .fold(0.0, f32::max);
        CtgLimits::for_visits(most_visits)
    }

    /// The run from an initial state of `first`, through the chain of obligations, to a bad state.
    fn counterexample(
        &mut self,
        system: &System,
        first: &LiftedCube,
        successor: Option<ObligationId>,
    ) -> Result<Vec<Frame>, Stop> {
        // `intersects_initial` may have answered without the solver, whose model is needed here.
        self.solve_initial(system, &first.cube)?;
        let initial_state = self.initial.first_frame(system);
        let mut run = vec![with_inputs(system, initial_state, &first.inputs)];
        for obligation in self.obligations.chain(successor) {
            run.push(with_inputs(system, Frame::default(), &obligation.inputs));
        }
        Ok(run)
    }
}
