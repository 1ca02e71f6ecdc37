//! The propagation phase: each lemma is pushed to the last frame in which it holds.

use orbcheck_engine::Stop;

use super::cube::Cube;
use super::state::Ic3Search;
use crate::system::System;

impl Ic3Search<'_> {
    /// Pushes lemmas forward. Returns a frame that now equals the next one, if there is any: its
    /// lemmas are an inductive invariant.
    pub(super) fn propagate(&mut self, system: &System) -> Result<Option<usize>, Stop> {
        let last = self.frames.last();
        for frame in self.frames.first_changed.min(last - 1)..last {
            // Short lemmas go first, since they may subsume long ones.
            let mut lemmas = self.frames.lemmas[frame].clone();
            lemmas.sort_by_key(|lemma| lemma.lits.len());
            for lemma in lemmas {
                if self.frames.contains(&lemma, frame) && !self.frames.has_ctp(&lemma, frame) {
                    self.push_lemma(system, &lemma, frame)?;
                }
            }
            if self.frames.lemmas[frame].is_empty() {
                return Ok(Some(frame));
            }
        }
        self.frames.first_changed = last;
        Ok(None)
    }

    /// Moves a lemma from `frame` to the next, or records its counterexample to propagation (CTP).
    fn push_lemma(&mut self, system: &System, lemma: &Cube, frame: usize) -> Result<(), Stop> {
        self.frames.reset_scope(frame);
        if self.has_no_predecessor(system, &lemma.lits, frame + 1)? {
            let core = self.inductive_core(system, &lemma.lits, frame + 1)?;
            self.frames.add_lemma(system, Cube::new(core), frame + 1);
        } else {
            self.frames.record_ctp(lemma, frame);
        }
        Ok(())
    }
}
