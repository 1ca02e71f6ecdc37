//! Inductive generalisation: shrinks a blocked cube, so that its lemma excludes many more states.
//!
//! A state that stands in the way of dropping a literal is a counterexample to generalisation
//! (CTG), and may itself be blocked (Hassan, Bradley and Somenzi, FMCAD 2013).

use orbcheck_circuit::Lit;
use orbcheck_engine::Stop;

use super::cube::Cube;
use super::state::Ic3Search;
use crate::system::System;
use crate::tuning::ic3 as tuning;

/// How hard to work on CTGs.
#[derive(Clone, Copy)]
pub struct CtgLimits {
    /// How many to block in the attempt to drop one literal.
    max_ctgs: usize,
    /// How many cubes to take on for one CTG: itself, and its predecessors.
    max_cubes: usize,
}

impl CtgLimits {
    /// Plain literal dropping.
    const NONE: Self = Self {
        max_ctgs: 0,
        max_cubes: 0,
    };

    /// The limits for a proof obligation whose successors have been visited this often.
    pub fn for_visits(visits: f32) -> Self {
        if visits < tuning::CTG_VISITS {
            Self::NONE
        } else if visits < tuning::RECURSIVE_CTG_VISITS {
            Self {
                max_ctgs: tuning::BASE_CTGS + visits as usize / tuning::VISITS_PER_CTG,
                max_cubes: 1,
            }
        } else {
            let further_visits = visits - tuning::RECURSIVE_CTG_VISITS;
            let more_cubes = tuning::CUBES_FACTOR * further_visits.powf(tuning::CUBES_EXPONENT);
            Self {
                max_ctgs: tuning::RECURSIVE_CTGS,
                max_cubes: tuning::BASE_CUBES + more_cubes as usize,
            }
        }
    }
}

impl Ic3Search<'_> {
    /// Learns a lemma from a cube that the last query blocked in `frame`, and pushes it as far as
    /// it goes. Returns the last frame in which it holds.
    pub(super) fn generalize(
        &mut self,
        system: &System,
        cube: &[Lit],
        mut frame: usize,
        limits: CtgLimits,
    ) -> Result<usize, Stop> {
        let core = self.inductive_core(system, cube, frame)?;
        let mut cube = self.mic(system, core, frame, limits)?;
        while frame < self.frames.last() {
            self.frames.reset_scope(frame);
            if !self.is_relatively_inductive(system, &cube, frame + 1)? {
                break;
            }
            frame += 1;
            cube = self.inductive_core(system, &cube, frame)?;
        }
        self.activity.bump(&cube);
        self.frames.add_lemma(system, Cube::new(cube), frame);
        Ok(frame)
    }

    /// MIC, for minimal inductive clause: tries once to drop each literal of a cube that is
    /// blocked in `frame`.
    fn mic(
        &mut self,
        system: &System,
        mut cube: Vec<Lit>,
        frame: usize,
        limits: CtgLimits,
    ) -> Result<Vec<Lit>, Stop> {
        self.order_for_dropping(&mut cube, frame);
        self.frames.reset_scope(frame - 1);
        // The literals before this index could not be dropped.
        let mut kept = 0;
        while kept < cube.len() && cube.len() > 1 {
            let mut candidate = cube.clone();
            candidate.remove(kept);
            if let Some(smaller) = self.ctg_down(system, &candidate, frame, limits)? {
                kept = cube[..kept]
                    .iter()
                    .filter(|lit| smaller.contains(lit))
                    .count();
                cube = smaller;
                self.frames.reset_scope(frame - 1);
            } else {
                kept += 1;
            }
        }
        Ok(cube)
    }

    /// Puts the least active literals first. Those of a subsuming lemma of the frame before go
    /// last, since that lemma is likely to be pushed here.
    fn order_for_dropping(&self, cube: &mut [Lit], frame: usize) {
        self.activity.sort_most_active_first(cube);
        cube.reverse();
        let whole = Cube::new(cube.to_vec());
        let earlier_lemmas = &self.frames.lemmas[frame - 1];
        if let Some(parent) = earlier_lemmas.iter().find(|lemma| lemma.subsumes(&whole)) {
            cube.sort_by_key(|lit| parent.lits.binary_search(lit).is_ok());
        }
    }

    /// A part of the cube, in the same order, that is blocked in `frame`, after blocking CTGs
    /// within the limits. Unlike the paper's `ctgDown`, it gives up on a CTG that it cannot block,
    /// and does not join it with the cube.
    fn ctg_down(
        &mut self,
        system: &System,
        cube: &[Lit],
        frame: usize,
        limits: CtgLimits,
    ) -> Result<Option<Vec<Lit>>, Stop> {
        if self.intersects_initial(system, cube)? {
            return Ok(None);
        }
        let mut ctgs = 0;
        while !self.is_relatively_inductive(system, cube, frame)? {
            // A CTG of frame 1 is an initial state, which cannot be blocked.
            if ctgs == limits.max_ctgs || frame == 1 {
                return Ok(None);
            }
            let ctg = self.predecessor(system, cube, frame)?.cube;
            let mut cubes_left = limits.max_cubes;
            if !self.block_ctg(system, &ctg, frame - 1, &mut cubes_left)? {
                return Ok(None);
            }
            ctgs += 1;
        }
        self.inductive_core(system, cube, frame).map(Some)
    }

    /// Tries to block a CTG in `frame`, after its predecessors if need be. Each cube that it takes
    /// on counts against `cubes_left`. Returns whether it succeeded.
    fn block_ctg(
        &mut self,
        system: &System,
        cube: &[Lit],
        frame: usize,
        cubes_left: &mut usize,
    ) -> Result<bool, Stop> {
        if frame == 0 || *cubes_left == 0 || self.intersects_initial(system, cube)? {
            return Ok(false);
        }
        *cubes_left -= 1;
        loop {
            self.frames.reset_scope(frame - 1);
            if self.is_relatively_inductive(system, cube, frame)? {
                self.generalize(system, cube, frame, CtgLimits::NONE)?;
                return Ok(true);
            }
            if *cubes_left == 0 {
                return Ok(false);
            }
            let predecessor = self.predecessor(system, cube, frame)?.cube;
            if !self.block_ctg(system, &predecessor, frame - 1, cubes_left)? {
                return Ok(false);
            }
        }
    }
}
