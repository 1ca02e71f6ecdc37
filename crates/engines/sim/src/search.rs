//! The search: which batch comes next, and where its runs start.
//!
//! Most batches are *guided*: they start from the checkpoints of rarely true gates. The others go on
//! with plain random *walks* from initial states, which get past a long wait that covers nothing new.

use std::rc::Rc;

use fastrand::Rng;
use orbcheck_circuit::simulate::LANES;
use orbcheck_circuit::{Lit, Witness};
use orbcheck_engine::{Control, Stop};

use crate::batch::{Batch, Hits, LaneStart};
use crate::bias::{Bias, mutate, walk_bias};
use crate::checkpoint::{Checkpoint, Ending};
use crate::coverage::Coverage;
use crate::fair_loop::{FairLoop, LoopGoal, find_fair_loop};
use crate::runs::ParallelRuns;
use crate::start::Starts;
use crate::tuning::{LANES_PER_INITIAL_STATE, MAX_WALK_STEPS, STEPS_PER_BATCH, WALK_ONE_IN};

/// The search of one circuit.
pub struct RandomSearch<'a> {
    /// How many batches have run.
    pub batches: usize,
    runs: ParallelRuns,
    starts: Starts<'a>,
    random: Rng,
    coverage: Coverage,
    /// By lane, where its walk has got to. Empty if new walks are due.
    walks: Vec<Rc<Checkpoint>>,
    /// The steps after which the present walks end.
    walk_length: usize,
    /// How many checkpoints the guided batches have made.
    checkpoints: usize,
}

impl<'a> RandomSearch<'a> {
    pub fn new(runs: ParallelRuns, starts: Starts<'a>, random: Rng) -> Self {
        Self {
            batches: 0,
            coverage: Coverage::new(runs.simulator.values().len()),
            runs,
            starts,
            random,
            walks: Vec::new(),
            walk_length: STEPS_PER_BATCH,
            checkpoints: 0,
        }
    }

    /// How many nodes have been true in guided runs.
    pub fn covered_nodes(&self) -> usize {
        self.coverage.covered
    }

    /// An upper bound on the memory that their checkpoints hold.
    pub fn bytes(&self) -> usize {
        self.checkpoints * (self.runs.circuit.latches.len() + self.runs.choices.len())
    }

    /// Makes 64 runs, looking for `targets`.
    pub fn run_batch(&mut self, targets: &[Lit], control: &dyn Control) -> Result<Hits, Stop> {
        let is_walk = self.batches.is_multiple_of(WALK_ONE_IN);
        self.batches += 1;
        if is_walk {
            self.continue_walks(targets, control)
        } else {
            self.run_guided(targets, control)
        }
    }

    /// Once the walks are at their full length, new ones start that are twice as long.
    fn continue_walks(&mut self, targets: &[Lit], control: &dyn Control) -> Result<Hits, Stop> {
        let mut starts = std::mem::take(&mut self.walks);
        while starts.len() < LANES {
            let initial = self.starts.draw(&mut self.random)?;
            starts.extend(std::iter::repeat_n(initial, LANES_PER_INITIAL_STATE));
        }
        let depth = starts[0].depth + STEPS_PER_BATCH;
        let choices = self.runs.choices.len();
        let mut lanes = Vec::with_capacity(LANES);
        for (lane, from) in starts.into_iter().enumerate() {
            let bias = Rc::new(walk_bias(lane, choices));
            lanes.push(LaneStart { from, bias });
        }
        let mut batch = Batch::new(&mut self.runs, lanes, self.random.u64(..));
        let hits = batch.run(targets, control, |_| {})?;
        if depth < self.walk_length {
            self.walks = (0..LANES).map(|lane| batch.checkpoint(lane)).collect();
        } else {
            self.walk_length = MAX_WALK_STEPS.min(2 * self.walk_length);
        }
        Ok(hits)
    }

    /// Checkpoints of the rarest gates, each with a mutation of the input bias that led there.
    fn guided_lanes(&mut self) -> Vec<LaneStart> {
        let mut parents = self.coverage.pick_rarest(LANES, &mut self.random);
        parents.resize(LANES, self.starts.latest());
        let all_false = vec![Bias::Never; self.runs.choices.len()];
        let bias_of = |lane: usize| parents[lane].bias().unwrap_or(&all_false);
        let mut lanes = Vec::with_capacity(LANES);
        for (lane, parent) in parents.iter().enumerate() {
            let other = bias_of(self.random.usize(..LANES));
            lanes.push(LaneStart {
                from: parent.clone(),
                bias: Rc::new(mutate(bias_of(lane), other, &mut self.random)),
            });
        }
        lanes
    }

    fn run_guided(&mut self, targets: &[Lit], control: &dyn Control) -> Result<Hits, Stop> {
        let lanes = self.guided_lanes();
        let mut wanted = self.coverage.nodes_wanting_a_checkpoint();
        let mut ever_true = vec![0; self.runs.simulator.values().len()];
        let mut batch = Batch::new(&mut self.runs, lanes, self.random.u64(..));
        let hits = batch.run(targets, control, |batch| {
            wanted.retain(|&node| {
                let lanes = batch.runs.simulator.values()[node];
                let Some(checkpoint) = batch.checkpoint_among(lanes) else {
                    return true;
                };
                self.coverage.add_checkpoint(node, checkpoint);
                false
            });
            for (ever, &now) in ever_true.iter_mut().zip(batch.runs.simulator.values()) {
                *ever |= now;
            }
        })?;
        self.coverage.count_runs(&ever_true);
        self.checkpoints += batch.checkpoints;
        Ok(hits)
    }

    /// Makes 64 tries at a loop after `from`.
    pub fn fair_loop(
        &mut self,
        from: &Rc<Checkpoint>,
        goal: &LoopGoal,
        max_steps: usize,
    ) -> Option<FairLoop> {
        find_fair_loop(&mut self.runs, from, goal, max_steps, &mut self.random)
    }

    /// The run from an initial state to `end`.
    pub fn witness(&mut self, end: &Checkpoint, ending: Ending) -> Witness {
        end.witness(&mut self.runs, ending)
    }
}
