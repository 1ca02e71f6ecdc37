//! Paths in an unrolling that several searches share, each at its own depth, and the simple-path
//! constraint on them.

use orbcheck_circuit::{Frame, Lit};
use orbcheck_engine::Stop;
use rustc_hash::{FxHashMap, FxHashSet};

use crate::essential::essential_latches;
use crate::prover::Target;
use crate::solver::{SatLit, Solver, differences};
use crate::system::{Cone, System};
use crate::unrolling::{Unrolling, with_inputs};

/// `condition` implies `lit` in `frame`.
#[derive(PartialEq, Eq, Hash)]
struct GuardedConstraint {
    lit: Lit,
    frame: usize,
    condition: SatLit,
}

pub struct SharedUnrolling<'a> {
    pub unrolling: Unrolling<'a>,
    /// By frame, an activation literal: the path gets this far. A state may have no step, so one
    /// search must not be bound by the steps that a deeper one has added.
    reaches: Vec<SatLit>,
    /// The constraints that the solver has already.
    added: FxHashSet<GuardedConstraint>,
}

impl<'a> SharedUnrolling<'a> {
    pub fn new(unrolling: Unrolling<'a>) -> Self {
        Self {
            unrolling,
            reaches: vec![SatLit::TRUE],
            added: FxHashSet::default(),
        }
    }

    /// The assumption that the path gets as far as `frame`. Call it for each frame in turn.
    pub fn reach_frame(&mut self, system: &System, cone: &Cone, frame: usize) -> SatLit {
        while self.reaches.len() <= frame {
            let reaches_previous = self.reaches[self.reaches.len() - 1];
            let reaches_next = self.unrolling.solver.variable(&[]);
            self.unrolling
                .solver
                .add(&[!reaches_next, reaches_previous]);
            self.reaches.push(reaches_next);
        }
        self.require_if(system, &cone.input_domains, frame, SatLit::TRUE);
        if frame > 0 {
            self.require_if(system, &cone.step, frame - 1, self.reaches[frame]);
        }
        self.reaches[frame]
    }

    /// Makes `condition` imply each of the literals in `frame`.
    pub fn require_if(&mut self, system: &System, lits: &[Lit], frame: usize, condition: SatLit) {
        for &lit in lits {
            let constraint = GuardedConstraint {
                lit,
                frame,
                condition,
            };
            if self.added.insert(constraint) {
                let holds = self.unrolling.lit(system, lit, frame);
                self.unrolling.solver.add(&[!condition, holds]);
            }
        }
    }

    /// The last model's frames, up to `last`.
    pub fn run(&self, system: &System, cone: &Cone, last: usize) -> Vec<Frame> {
        let frame = |index: usize| {
            let state = match index {
                0 => self.unrolling.first_frame(system),
                _ => Frame::default(),
            };
            with_inputs(system, state, &self.unrolling.values(&cone.inputs, index))
        };
        (0..=last).map(frame).collect()
    }
}

/// The simple-path constraint of one search: no state repeats. It is added lazily, for the pairs of
/// frames that a model makes equal (Een and Sörensson, 2003).
pub struct SimplePath {
    /// The latches that tell states apart.
    latches: Vec<Lit>,
    /// By frame, the solver's literals for them.
    states: Vec<Vec<SatLit>>,
    /// The activation literal, which keeps the constraint from other searches.
    guard: SatLit,
}

impl SimplePath {
    pub fn new(
        system: &System,
        paths: &mut SharedUnrolling<'_>,
        target: Target,
        cone: &Cone,
    ) -> Self {
        // The proof checker must come to the same latches, and it sees only the source.
        let latches = match target.source_bad {
            Some(bad) => {
                let essential = essential_latches(&system.source, bad);
                essential
                    .iter()
                    .map(|&latch| system.to_functional(latch))
                    .collect()
            }
            None => cone.latches.clone(),
        };
        Self {
            latches,
            states: Vec::new(),
            guard: paths.unrolling.solver.variable(&[]),
        }
    }

    /// Whether some path that meets the assumptions repeats no state up to frame `last`.
    pub fn exists(
        &mut self,
        system: &System,
        paths: &mut SharedUnrolling<'_>,
        last: usize,
        assumptions: &[SatLit],
    ) -> Result<bool, Stop> {
        let unrolling = &mut paths.unrolling;
        while self.states.len() <= last {
            let state = unrolling.lits(system, &self.latches, self.states.len());
            self.states.push(state);
        }
        let assumptions = [assumptions, &[self.guard]].concat();
        let solver = &mut *unrolling.solver;
        while solver.solve(&assumptions)? {
            let repeats = self.repeats(solver);
            if repeats.is_empty() {
                return Ok(true);
            }
            for (early, late) in repeats {
                let mut clause = differences(solver, &self.states[early], &self.states[late]);
                clause.push(!self.guard);
                solver.add(&clause);
            }
        }
        Ok(false)
    }

    /// Pairs of frames, the earlier first, that have the same state in the last model.
    fn repeats(&self, solver: &dyn Solver) -> Vec<(usize, usize)> {
        // A variable that the model leaves open counts as false, whatever the literal's sign.
        let value = |&bit: &SatLit| {
            let variable_is_true = solver.value(bit.positive()) == Some(true);
            variable_is_true == (bit == bit.positive())
        };
        let mut last_seen = FxHashMap::default();
        let mut repeats = Vec::new();
        for (late, state) in self.states.iter().enumerate() {
            let values: Vec<bool> = state.iter().map(value).collect();
            if let Some(early) = last_seen.insert(values, late) {
                repeats.push((early, late));
            }
        }
        repeats
    }
}
