//! One unrolling that several searches share, each at its own depth.

use orbcheck_circuit::{Frame, Lit};
use orbcheck_engine::Stop;
use rustc_hash::{FxHashMap, FxHashSet};

use crate::essential::essential_latches;
use crate::prover::Target;
use crate::solver::{SatLit, differences};
use crate::system::{Cone, System};
use crate::unrolling::{Unrolling, frame_of};

pub struct Paths<'a> {
    pub unrolling: Unrolling<'a>,
    /// By frame: the path gets this far. A state may have no step, so the steps beyond are not
    /// required.
    entered: Vec<SatLit>,
    required: FxHashSet<(Lit, usize, SatLit)>,
}

impl<'a> Paths<'a> {
    pub fn new(unrolling: Unrolling<'a>) -> Self {
        Self {
            unrolling,
            entered: vec![SatLit::TRUE],
            required: FxHashSet::default(),
        }
    }

    /// The assumption that the path gets as far as `frame`. Call it for each frame in turn.
    pub fn enter(&mut self, system: &System, cone: &Cone, frame: usize) -> SatLit {
        while self.entered.len() <= frame {
            let entered = self.unrolling.solver.variable(&[]);
            self.unrolling
                .solver
                .add(&[!entered, self.entered[self.entered.len() - 1]]);
            self.entered.push(entered);
        }
        self.require(system, &cone.input_domains, frame, SatLit::TRUE);
        if frame > 0 {
            self.require(system, &cone.step, frame - 1, self.entered[frame]);
        }
        self.entered[frame]
    }

    pub fn require(&mut self, system: &System, lits: &[Lit], frame: usize, condition: SatLit) {
        for &lit in lits {
            if self.required.insert((lit, frame, condition)) {
                let holds = self.unrolling.lit(system, lit, frame);
                self.unrolling.solver.add(&[!condition, holds]);
            }
        }
    }

    /// The last model's frames, up to `last`.
    pub fn run(&self, system: &System, cone: &Cone, last: usize) -> Vec<Frame> {
        let frame = |at| {
            let known = if at == 0 {
                self.unrolling.first_frame(system)
            } else {
                Frame::default()
            };
            frame_of(system, known, &self.unrolling.values(&cone.inputs, at))
        };
        (0..=last).map(frame).collect()
    }
}

/// Keeps one search's paths from repeating a state. A pair of frames is constrained once a model
/// repeats it.
pub struct SimplePath {
    latches: Vec<Lit>,
    states: Vec<Vec<SatLit>>,
    guard: SatLit,
}

impl SimplePath {
    pub fn new(system: &System, paths: &mut Paths<'_>, target: Target, cone: &Cone) -> Self {
        // The proof checker must come to the same latches, and it sees only the source.
        let essential = |bad| {
            essential_latches(&system.source, bad)
                .iter()
                .map(|&it| system.lower(it))
                .collect()
        };
        let latches = target
            .source
            .map_or_else(|| cone.latches.clone(), essential);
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
        paths: &mut Paths<'_>,
        last: usize,
        assumptions: &[SatLit],
    ) -> Result<bool, Stop> {
        let unrolling = &mut paths.unrolling;
        while self.states.len() <= last {
            self.states
                .push(unrolling.lits(system, &self.latches, self.states.len()));
        }
        let assumptions = [assumptions, &[self.guard]].concat();
        while unrolling.solver.solve(&assumptions)? {
            let (mut seen, mut repeats) = (FxHashMap::default(), Vec::new());
            for (late, state) in self.states.iter().enumerate() {
                let value = |&bit: &SatLit| {
                    (unrolling.solver.value(bit.positive()) == Some(true))
                        == (bit == bit.positive())
                };
                repeats.extend(
                    seen.insert(state.iter().map(value).collect::<Vec<_>>(), late)
                        .map(|early| (early, late)),
                );
            }
            if repeats.is_empty() {
                return Ok(true);
            }
            for (early, late) in repeats {
                let mut clause = differences(
                    &mut *unrolling.solver,
                    &self.states[early],
                    &self.states[late],
                );
                clause.push(!self.guard);
                unrolling.solver.add(&clause);
            }
        }
        Ok(false)
    }
}
