//! Input bias: how often each free choice of a run is true. Uniform choices raise every error at
//! once and so never get far; a run that keeps most choices fixed does.

use fastrand::Rng;

use crate::tuning::{CROSSOVER_ONE_IN, MUTATION_ONE_IN};

/// How often one choice is true.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Bias {
    Never,
    Always,
    Half,
    /// One time in eight.
    Seldom,
    /// Seven times in eight.
    Mostly,
}

/// A bias for each choice.
pub type InputBias = Vec<Bias>;

/// Mostly a fixed value.
fn random_bias(random: &mut Rng) -> Bias {
    use Bias::{Always, Half, Mostly, Never, Seldom};
    let weighted = [Never, Never, Never, Always, Always, Half, Seldom, Mostly];
    weighted[random.usize(..weighted.len())]
}

/// Mutation and crossover, as in a genetic algorithm: the `parent` with some biases drawn anew, and
/// at times with half of the rest taken from `other`.
pub fn mutate(parent: &[Bias], other: &[Bias], random: &mut Rng) -> InputBias {
    let crosses_over = random.u8(..CROSSOVER_ONE_IN) == 0;
    let mutation_one_in = MUTATION_ONE_IN[random.usize(..MUTATION_ONE_IN.len())];
    let mut child = parent.to_vec();
    for (bias, &other) in child.iter_mut().zip(other) {
        if random.u8(..mutation_one_in) == 0 {
            *bias = random_bias(random);
        } else if crosses_over && random.bool() {
            *bias = other;
        }
    }
    child
}

/// For one choice, the lanes that have each [`Bias`], in the order of its variants.
type LanesByBias = [u64; 5];

/// Draws the choices of 64 lanes. Those of a lane depend only on the seed and on its own bias, so
/// that it can be replayed alone.
pub struct StimulusGenerator {
    random: Rng,
    /// By choice, like `words`.
    lanes: Vec<LanesByBias>,
    words: Vec<u64>,
}

impl StimulusGenerator {
    /// In every lane the choices are false, until [`Self::set_bias`] says otherwise.
    pub fn new(seed: u64, choices: usize) -> Self {
        Self {
            random: Rng::with_seed(seed),
            lanes: vec![LanesByBias::default(); choices],
            words: vec![0; choices],
        }
    }

    /// Call it at most once for each lane.
    pub fn set_bias(&mut self, lane: usize, biases: &[Bias]) {
        for (lanes, &bias) in self.lanes.iter_mut().zip(biases) {
            lanes[bias as usize] |= 1 << lane;
        }
    }

    /// The choices of the next step, a word for each.
    pub fn draw(&mut self) -> &[u64] {
        for (word, lanes) in self.words.iter_mut().zip(&self.lanes) {
            let [_never, always, half, seldom, mostly] = *lanes;
            let coin = self.random.u64(..);
            let one_in_eight = coin & self.random.u64(..) & self.random.u64(..);
            *word = always | (half & coin) | (seldom & one_in_eight) | (mostly & !one_in_eight);
        }
        &self.words
    }
}
