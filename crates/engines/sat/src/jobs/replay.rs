//! Replays a prover's run on the whole circuit, to see what else happens in it.

use orbcheck_circuit::liveness::KLivenessCounter;
use orbcheck_circuit::{Circuit, Frame, Lit, Witness};
use rustc_hash::FxHashMap;

use crate::system::System;

/// Where a literal is first true.
#[derive(Clone)]
pub struct Hit {
    pub frame: usize,
    /// By latch of the task's circuit.
    pub state: Vec<bool>,
}

/// Two frames of a run that have the same state.
#[derive(Clone, Copy)]
pub struct Loop {
    pub start: usize,
    pub end: usize,
}

pub struct Replay {
    /// The run as a witness of the task's circuit, with one more frame at the end.
    whole: Witness,
    /// For each watched literal.
    pub hits: Vec<Option<Hit>>,
    /// The first loop between the ends of two k-liveness rounds. It holds a whole round, so it is
    /// fair.
    pub fair_loop: Option<Loop>,
}

impl Replay {
    /// Replays a run of `system`, which was made from `circuit`. It looks for a fair loop only if
    /// it is given the k-liveness `counter`.
    pub fn new(
        system: &System,
        circuit: &Circuit,
        run: &[Frame],
        watched: &[Lit],
        counter: Option<&KLivenessCounter>,
    ) -> Self {
        let functional = &system.functional;
        let mut hits = vec![None; watched.len()];
        let mut fair_loop = None;
        let mut frames_after_rounds = FxHashMap::default();
        let mut round_has_ended = false;
        let whole = functional.lift(circuit, run, |frame, values| {
            for (hit, &lit) in hits.iter_mut().zip(watched) {
                if hit.is_none() && values.value(lit) {
                    let state = values.state()[..circuit.latches.len()].to_vec();
                    *hit = Some(Hit { frame, state });
                }
            }
            let Some(counter) = counter else {
                return;
            };
            if round_has_ended && fair_loop.is_none() {
                let value = |&latch: &Lit| values.value(functional.lit(latch));
                let state: Vec<bool> = counter.latches.iter().map(value).collect();
                if let Some(start) = frames_after_rounds.insert(state, frame) {
                    fair_loop = Some(Loop { start, end: frame });
                }
            }
            round_has_ended = values.value(system.to_functional(counter.ends));
        });
        Self {
            whole,
            hits,
            fair_loop,
        }
    }

    /// The run up to and including frame `last`.
    pub fn prefix(&self, last: usize) -> Witness {
        Witness {
            frames: self.whole.frames[..=last].to_vec(),
            loop_start: None,
        }
    }

    /// The run up to the end of the loop.
    pub fn lasso(&self, Loop { start, end }: Loop) -> Witness {
        Witness {
            loop_start: Some(start),
            ..self.prefix(end)
        }
    }
}
