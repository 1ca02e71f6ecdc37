//! Batches of 64 runs, which start from the checkpoints of rarely true gates.

use std::rc::Rc;

use fastrand::Rng;
use orbcheck_circuit::{Lit, Witness};

use crate::bias::{InputBias, StimulusGenerator, mutate};
use crate::checkpoint::Checkpoint;
use crate::coverage::Coverage;
use crate::fair_loop::{FairLoop, find_fair_loop};
use crate::simulator::{BitParallelSimulator, LANES, in_lane};
use crate::target::LoopCondition;
use crate::tuning::STEPS_PER_BATCH;

/// One run in each lane.
struct Batch {
    /// By lane, where the run starts.
    parents: Vec<Rc<Checkpoint>>,
    /// By lane.
    biases: Vec<Rc<InputBias>>,
    seed: u64,
    /// The steps taken so far.
    steps: usize,
    /// The lanes that have met every constraint so far.
    alive: u64,
    /// By lane, the checkpoint of the current state, which all that is true there shares.
    current: [Option<Rc<Checkpoint>>; LANES],
    /// What all the batch's checkpoints hold.
    bytes: usize,
}

impl Batch {
    /// A checkpoint of the current state, in the shallowest of `lanes` that is alive, if any is.
    #[inline]
    fn checkpoint(
        &mut self,
        simulator: &BitParallelSimulator,
        lanes: u64,
    ) -> Option<Rc<Checkpoint>> {
        let lanes = lanes & self.alive;
        if lanes == 0 {
            return None;
        }
        let lane = (0..LANES)
            .filter(|&lane| in_lane(lanes, lane))
            .min_by_key(|&lane| self.parents[lane].depth)?;
        if self.current[lane].is_none() {
            self.bytes += simulator.circuit.latches.len() + simulator.choices.len();
            self.current[lane] = Some(Rc::new(Checkpoint {
                state: simulator.state_of_lane(lane),
                parent: Some(self.parents[lane].clone()),
                bias: self.biases[lane].clone(),
                seed: self.seed,
                lane,
                steps: self.steps,
                depth: self.parents[lane].depth + self.steps,
            }));
        }
        self.current[lane].clone()
    }

    fn count_step(&mut self) {
        self.steps += 1;
        self.current = [const { None }; LANES];
    }
}

/// The coverage-guided search of one circuit.
pub struct GuidedSearch {
    simulator: BitParallelSimulator,
    random: Rng,
    initial: Rc<Checkpoint>,
    coverage: Coverage,
    /// An upper bound on what the checkpoints hold.
    pub bytes: usize,
}

impl GuidedSearch {
    pub fn new(simulator: BitParallelSimulator, initial_state: Vec<bool>) -> Self {
        Self {
            random: Rng::with_seed(1),
            initial: Rc::new(Checkpoint::initial(initial_state, simulator.choices.len())),
            coverage: Coverage::new(simulator.values.len()),
            simulator,
            bytes: 0,
        }
    }

    /// How many nodes have been true.
    pub fn covered_nodes(&self) -> usize {
        self.coverage.covered
    }

    /// Chooses a start for each lane, and a mutation of the input bias that led there.
    fn new_batch(&mut self) -> Batch {
        let mut parents = self.coverage.pick_rarest(LANES, &mut self.random);
        parents.resize(LANES, self.initial.clone());
        let seed = self.random.u64(..);
        let mut biases = Vec::with_capacity(LANES);
        for parent in &parents {
            let other = &parents[self.random.usize(..LANES)];
            biases.push(Rc::new(mutate(&parent.bias, &other.bias, &mut self.random)));
        }
        Batch {
            parents,
            biases,
            seed,
            steps: 0,
            alive: u64::MAX,
            current: [const { None }; LANES],
            bytes: 0,
        }
    }

    /// Makes 64 runs. Returns for each of `targets` a state in which it is true, if they meet one.
    pub fn run_batch(&mut self, targets: &[Lit]) -> Vec<Option<Rc<Checkpoint>>> {
        let mut batch = self.new_batch();
        let simulator = &mut self.simulator;
        let mut stimulus = StimulusGenerator::new(batch.seed, simulator.choices.len());
        for (lane, bias) in batch.biases.iter().enumerate() {
            stimulus.set_bias(lane, bias);
        }
        simulator.set_state(|latch| {
            let bit = |lane: usize| u64::from(batch.parents[lane].state[latch]) << lane;
            (0..LANES).map(bit).sum()
        });

        let mut wanted = self.coverage.nodes_wanting_a_checkpoint();
        let mut hits = vec![None; targets.len()];
        let mut ever_true = vec![0; simulator.values.len()];
        while batch.steps < STEPS_PER_BATCH {
            let valid = simulator.evaluate(stimulus.draw());
            batch.alive &= valid.state;
            for (hit, &target) in hits.iter_mut().zip(targets) {
                if hit.is_none() {
                    *hit = batch.checkpoint(simulator, simulator.get(target));
                }
            }
            wanted.retain(|&node| {
                let Some(checkpoint) = batch.checkpoint(simulator, simulator.values[node]) else {
                    return true;
                };
                self.coverage.add_checkpoint(node, checkpoint);
                false
            });
            let alive = batch.alive;
            for (ever, &now) in ever_true.iter_mut().zip(&simulator.values) {
                *ever |= now & alive;
            }
            batch.alive &= valid.step;
            if batch.alive == 0 {
                break;
            }
            simulator.advance();
            batch.count_step();
        }
        self.coverage.count_runs(&ever_true);
        self.bytes += batch.bytes;
        hits
    }

    /// Tries 64 random settings of the choices, each held fixed, for a fair loop after `from`.
    pub fn fair_loop(
        &mut self,
        from: &Rc<Checkpoint>,
        condition: &LoopCondition,
        max_steps: usize,
    ) -> Option<FairLoop> {
        let count = self.simulator.choices.len();
        let choices: Vec<u64> = (0..count).map(|_| self.random.u64(..)).collect();
        find_fair_loop(&mut self.simulator, from, &choices, condition, max_steps)
    }

    /// The run from the initial state to `end`. Its last `loop_length` steps are a loop.
    pub fn witness(&mut self, end: &Checkpoint, loop_length: Option<usize>) -> Witness {
        end.witness(&mut self.simulator, loop_length)
    }
}
