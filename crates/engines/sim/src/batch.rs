//! A batch: one run in each lane, from checkpoints, for a fixed number of steps.

use std::rc::Rc;

use orbcheck_circuit::Lit;
use orbcheck_circuit::simulate::{LANES, Lanes, in_lane};
use orbcheck_engine::{Control, Stop};

use crate::bias::{InputBias, StimulusGenerator};
use crate::checkpoint::{Checkpoint, Segment};
use crate::runs::ParallelRuns;
use crate::tuning::STEPS_PER_BATCH;

/// For each target, a state in which it is true, if the batch met one.
pub type Hits = Vec<Option<Rc<Checkpoint>>>;

/// Where one lane starts, and how it chooses.
pub struct LaneStart {
    pub from: Rc<Checkpoint>,
    pub bias: Rc<InputBias>,
}

pub struct Batch<'a> {
    pub runs: &'a mut ParallelRuns,
    /// How many checkpoints it has made.
    pub checkpoints: usize,
    lanes: Vec<LaneStart>,
    seed: u64,
    /// The steps so far.
    steps: usize,
    /// By lane, the checkpoint of the current state, which all that is true there shares.
    current: [Option<Rc<Checkpoint>>; LANES],
}

impl<'a> Batch<'a> {
    pub fn new(runs: &'a mut ParallelRuns, lanes: Vec<LaneStart>, seed: u64) -> Self {
        runs.set_state(|latch| {
            let bit = |lane: usize| Lanes::from(lanes[lane].from.state[latch]) << lane;
            (0..LANES).map(bit).sum()
        });
        Self {
            runs,
            checkpoints: 0,
            lanes,
            seed,
            steps: 0,
            current: [const { None }; LANES],
        }
    }

    /// Takes all the steps, looking for `targets`. `observe` sees each step before it is taken.
    pub fn run(
        &mut self,
        targets: &[Lit],
        control: &dyn Control,
        mut observe: impl FnMut(&mut Self),
    ) -> Result<Hits, Stop> {
        let mut stimulus = StimulusGenerator::new(self.seed, self.runs.choices.len());
        for (lane, start) in self.lanes.iter().enumerate() {
            stimulus.set_bias(lane, &start.bias);
        }
        let mut hits = vec![None; targets.len()];
        while self.steps < STEPS_PER_BATCH {
            control.poll()?;
            self.runs.evaluate(stimulus.draw(self.runs.stalled));
            for (hit, &target) in hits.iter_mut().zip(targets) {
                if hit.is_none() {
                    *hit = self.checkpoint_among(self.runs.simulator.get(target));
                }
            }
            observe(self);
            self.runs.advance();
            self.steps += 1;
            self.current = [const { None }; LANES];
        }
        Ok(hits)
    }

    /// A checkpoint of the current state in the shallowest of `lanes`, if there are any.
    #[inline]
    pub fn checkpoint_among(&mut self, lanes: Lanes) -> Option<Rc<Checkpoint>> {
        if lanes == 0 {
            return None;
        }
        let lane = (0..LANES)
            .filter(|&lane| in_lane(lanes, lane))
            .min_by_key(|&lane| self.lanes[lane].from.depth)?;
        Some(self.checkpoint(lane))
    }

    /// A checkpoint of one lane's current state.
    pub fn checkpoint(&mut self, lane: usize) -> Rc<Checkpoint> {
        let make = || {
            self.checkpoints += 1;
            let segment = Segment {
                from: self.lanes[lane].from.clone(),
                bias: self.lanes[lane].bias.clone(),
                seed: self.seed,
                lane,
                steps: self.steps,
            };
            Rc::new(Checkpoint::after(segment, self.runs))
        };
        self.current[lane].get_or_insert_with(make).clone()
    }
}
