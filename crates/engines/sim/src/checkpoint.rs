//! Reachable states to go on from. Each keeps a seed in place of its inputs, and the run to it is
//! simulated again when a witness is needed.

use std::rc::Rc;

use orbcheck_circuit::simulate::{Logic, in_lane};
use orbcheck_circuit::{Frame, Witness};

use crate::bias::{InputBias, StimulusGenerator};
use crate::runs::ParallelRuns;

/// A reachable state, and how to get there.
pub struct Checkpoint {
    /// By latch.
    pub state: Vec<bool>,
    pub origin: Origin,
    /// The steps from the initial state, stalled ones included.
    pub depth: usize,
}

pub enum Origin {
    /// An initial state, with the values of the inputs that picked it.
    Initial(Vec<Option<bool>>),
    Run(Segment),
}

/// A run from an earlier checkpoint.
pub struct Segment {
    pub from: Rc<Checkpoint>,
    /// With `seed` and `lane`, it fixes the choices.
    pub bias: Rc<InputBias>,
    pub seed: u64,
    pub lane: usize,
    /// Stalled ones included.
    pub steps: usize,
}

/// How a witness ends at a checkpoint.
#[derive(Clone, Copy)]
pub enum Ending {
    /// In its state.
    State,
    /// With the step that the run tried next, whether the constraints allow it or not.
    Step,
    /// In a loop, which began after this many steps of its segment.
    Loop(usize),
}

impl Checkpoint {
    /// The state that one lane is in after `segment`.
    pub fn after(segment: Segment, runs: &ParallelRuns) -> Self {
        Self {
            state: runs.state(segment.lane),
            depth: segment.from.depth + segment.steps,
            origin: Origin::Run(segment),
        }
    }

    /// The input bias that led here.
    pub fn bias(&self) -> Option<&InputBias> {
        match &self.origin {
            Origin::Initial(_) => None,
            Origin::Run(segment) => Some(&segment.bias),
        }
    }

    /// The run from an initial state to this one, which must end a segment.
    pub fn witness(&self, runs: &mut ParallelRuns, ending: Ending) -> Witness {
        let mut segments = Vec::new();
        let mut earliest = self;
        let initial_inputs = loop {
            match &earliest.origin {
                Origin::Initial(inputs) => break inputs,
                Origin::Run(segment) => {
                    segments.push(segment);
                    earliest = &segment.from;
                }
            }
        };
        let mut witness = Witness::default();
        for segment in segments[1..].iter().rev() {
            segment.replay(runs, &mut witness, None);
        }
        segments[0].replay(runs, &mut witness, Some(ending));
        for (input, &picked) in witness.frames[0].inputs.iter_mut().zip(initial_inputs) {
            *input = picked.or(*input);
        }
        witness
    }
}

impl Segment {
    /// Appends a frame for each step that was taken, and then those of the `ending`.
    fn replay(&self, runs: &mut ParallelRuns, witness: &mut Witness, ending: Option<Ending>) {
        let mut stimulus = StimulusGenerator::new(self.seed, runs.choices.len());
        stimulus.set_bias(self.lane, &self.bias);
        runs.set_state(|latch| Logic::constant(self.from.state[latch]));
        for step in 0..self.steps {
            if matches!(ending, Some(Ending::Loop(start)) if start == step) {
                witness.loop_start = Some(witness.frames.len());
            }
            runs.evaluate(stimulus.draw(runs.stalled));
            if !in_lane(runs.stalled, self.lane) {
                witness.frames.push(runs.frame(self.lane));
            }
            runs.advance();
        }
        match ending {
            None => {}
            Some(Ending::State | Ending::Loop(_)) => witness.frames.push(Frame {
                inputs: vec![None; runs.circuit.inputs.len()],
                ..runs.frame(self.lane)
            }),
            Some(Ending::Step) => {
                runs.evaluate(stimulus.draw(runs.stalled));
                witness.frames.push(runs.frame(self.lane));
                witness.frames.push(runs.next_frame(self.lane));
            }
        }
    }
}
