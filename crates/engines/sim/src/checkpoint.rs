//! Reachable states to go on from. Each keeps a seed in place of its inputs, and the run to it is
//! simulated again when a witness is needed.

use std::rc::Rc;

use orbcheck_circuit::{Frame, Witness};

use crate::bias::{Bias, InputBias, StimulusGenerator};
use crate::simulator::{BitParallelSimulator, broadcast};

/// A reachable state, and how to get there from an earlier checkpoint.
pub struct Checkpoint {
    /// By latch.
    pub state: Vec<bool>,
    /// `None` for the initial state.
    pub parent: Option<Rc<Checkpoint>>,
    /// With `seed` and `lane`, it fixes the choices on the way from the parent.
    pub bias: Rc<InputBias>,
    pub seed: u64,
    pub lane: usize,
    /// The steps from the parent.
    pub steps: usize,
    /// The steps from the initial state.
    pub depth: usize,
}

impl Checkpoint {
    /// The initial state of a circuit with this many free choices.
    pub fn initial(state: Vec<bool>, choices: usize) -> Self {
        Self {
            state,
            parent: None,
            bias: Rc::new(vec![Bias::Never; choices]),
            seed: 0,
            lane: 0,
            steps: 0,
            depth: 0,
        }
    }

    /// The run from the initial state to this one. Its last `loop_length` steps are a loop.
    pub fn witness(
        &self,
        simulator: &mut BitParallelSimulator,
        loop_length: Option<usize>,
    ) -> Witness {
        let ancestry: Vec<&Self> =
            std::iter::successors(Some(self), |child| child.parent.as_deref()).collect();
        let mut frames = Vec::new();
        for checkpoint in ancestry.into_iter().rev() {
            checkpoint.replay_from_parent(simulator, &mut frames);
        }
        frames.push(Frame {
            latches: self.state.iter().copied().map(Some).collect(),
            inputs: vec![None; simulator.circuit.inputs.len()],
        });
        Witness {
            loop_start: loop_length.map(|length| self.depth - length),
            frames,
        }
    }

    /// Appends the frames from the parent's state up to this one, which is left out.
    fn replay_from_parent(&self, simulator: &mut BitParallelSimulator, frames: &mut Vec<Frame>) {
        let Some(parent) = &self.parent else {
            return;
        };
        let mut stimulus = StimulusGenerator::new(self.seed, simulator.choices.len());
        stimulus.set_bias(self.lane, &self.bias);
        simulator.set_state(|latch| broadcast(parent.state[latch]));
        for _ in 0..self.steps {
            simulator.evaluate(stimulus.draw());
            frames.push(simulator.frame(self.lane));
            simulator.advance();
        }
    }
}
