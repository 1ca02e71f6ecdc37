//! Shrinks a blocked cube, so that its lemma excludes many more states.
//!
//! A state that stands in the way of dropping a literal, a counterexample to generalisation or CTG,
//! may itself be blocked (Hassan, Bradley and Somenzi, FMCAD 2013).

use orbcheck_circuit::Lit;
use orbcheck_engine::Stop;

use super::Search;
use super::frames::Cube;
use crate::system::System;

/// How hard to work on CTGs.
#[derive(Clone, Copy, Default)]
pub struct Effort {
    /// How many in a row to block for one literal.
    pub ctgs: usize,
    /// How many cubes to take on for one CTG: itself, and its predecessors.
    pub cubes: usize,
}

impl Search<'_> {
    /// Adds a lemma for a cube that was just found blocked. Returns the last frame in which it
    /// holds.
    pub(super) fn learn(
        &mut self,
        system: &System,
        cube: &[Lit],
        mut frame: usize,
        effort: Effort,
    ) -> Result<usize, Stop> {
        let core = self.core(system, cube, frame)?;
        let mut cube = self.shrink(system, core, frame, effort)?;
        while frame < self.frames.last() {
            self.frames.change_subject(frame);
            if !self.is_blocked(system, &cube, frame + 1, true)? {
                break;
            }
            frame += 1;
            cube = self.core(system, &cube, frame)?;
        }
        self.bump(&cube);
        self.frames.add(system, Cube::new(cube), frame);
        Ok(frame)
    }

    fn bump(&mut self, cube: &[Lit]) {
        cube.iter()
            .for_each(|lit| self.activity[lit.node()] += self.increment);
        self.increment /= 0.99;
        if self.increment > 1e20 {
            self.activity
                .iter_mut()
                .for_each(|activity| *activity = (*activity * 1e-20).max(1e-30));
            self.increment *= 1e-20;
        }
    }

    fn shrink(
        &mut self,
        system: &System,
        mut cube: Vec<Lit>,
        frame: usize,
        effort: Effort,
    ) -> Result<Vec<Lit>, Stop> {
        self.most_active_first(&mut cube);
        cube.reverse();
        // A lemma of the frame before is likely to be pushed here, so its literals are tried last.
        let whole = Cube::new(cube.clone());
        if let Some(parent) = self.frames.lemmas[frame - 1]
            .iter()
            .find(|lemma| lemma.subsumes(&whole))
        {
            cube.sort_by_key(|lit| parent.lits.binary_search(lit).is_ok());
        }
        self.frames.change_subject(frame - 1);
        let mut kept = 0;
        while kept < cube.len() && cube.len() > 1 {
            let mut candidate = cube.clone();
            candidate.remove(kept);
            if let Some(smaller) = self.blocked_part(system, &candidate, frame, effort)? {
                kept = cube[..kept]
                    .iter()
                    .filter(|lit| smaller.contains(lit))
                    .count();
                cube = smaller;
                self.frames.change_subject(frame - 1);
            } else {
                kept += 1;
            }
        }
        Ok(cube)
    }

    /// A blocked part of the cube, in the same order, if the cube is blocked or can soon be.
    fn blocked_part(
        &mut self,
        system: &System,
        cube: &[Lit],
        frame: usize,
        effort: Effort,
    ) -> Result<Option<Vec<Lit>>, Stop> {
        if self.meets_start(system, cube)? {
            return Ok(None);
        }
        let mut ctgs = 0;
        while !self.is_blocked(system, cube, frame, true)? {
            if ctgs == effort.ctgs || frame == 1 {
                return Ok(None);
            }
            let (ctg, mut left) = (self.predecessor(system, cube, frame)?.cube, effort.cubes);
            if !self.block_briefly(system, &ctg, frame - 1, &mut left)? {
                return Ok(None);
            }
            ctgs += 1;
        }
        self.core(system, cube, frame).map(Some)
    }

    /// Blocks a cube and its predecessors, unless that takes more cubes than are `left`.
    fn block_briefly(
        &mut self,
        system: &System,
        cube: &[Lit],
        frame: usize,
        left: &mut usize,
    ) -> Result<bool, Stop> {
        if frame == 0 || *left == 0 || self.meets_start(system, cube)? {
            return Ok(false);
        }
        *left -= 1;
        loop {
            self.frames.change_subject(frame - 1);
            if self.is_blocked(system, cube, frame, true)? {
                self.learn(system, cube, frame, Effort::default())?;
                return Ok(true);
            }
            if *left == 0 {
                return Ok(false);
            }
            let earlier = self.predecessor(system, cube, frame)?.cube;
            if !self.block_briefly(system, &earlier, frame - 1, left)? {
                return Ok(false);
            }
        }
    }
}
