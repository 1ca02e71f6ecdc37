//! Input bias: how often each free choice of a run is true. Uniform choices raise every error at
//! once and so never get far; a run that keeps most choices fixed does.

use fastrand::Rng;
use orbcheck_circuit::simulate::Lanes;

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
    /// Half the time, but it changes in only one step in eight.
    Slow,
    /// Likewise, in one step in 64.
    VerySlow,
}

/// A bias for each choice.
pub type InputBias = Vec<Bias>;

/// Mostly a fixed value.
fn draw_bias(random: &mut Rng) -> Bias {
    use Bias::{Always, Half, Mostly, Never, Seldom};
    let weighted = [Never, Never, Never, Always, Always, Half, Seldom, Mostly];
    weighted[random.usize(..weighted.len())]
}

/// Every choice is the toss of a coin.
pub fn uniform_bias(choices: usize) -> InputBias {
    vec![Bias::Half; choices]
}

/// The bias of a plain random walk: no value is favoured, but in most lanes values persist.
pub fn walk_bias(lane: usize, choices: usize) -> InputBias {
    let by_lane = [Bias::Half, Bias::Slow, Bias::VerySlow];
    vec![by_lane[lane % by_lane.len()]; choices]
}

/// Most choices are fixed, and the rest vary.
pub fn random_bias(choices: usize, random: &mut Rng) -> InputBias {
    (0..choices).map(|_| draw_bias(random)).collect()
}

/// Every choice is fixed, at a random value.
pub fn fixed_bias(choices: usize, random: &mut Rng) -> InputBias {
    let fixed = [Bias::Never, Bias::Always];
    (0..choices)
        .map(|_| fixed[usize::from(random.bool())])
        .collect()
}

/// Mutation and crossover, as in a genetic algorithm: the `parent` with some biases drawn anew, and
/// at times with half of the rest taken from `other`.
pub fn mutate(parent: &[Bias], other: &[Bias], random: &mut Rng) -> InputBias {
    let crosses_over = random.u8(..CROSSOVER_ONE_IN) == 0;
    let mutation_one_in = MUTATION_ONE_IN[random.usize(..MUTATION_ONE_IN.len())];
    let mut child = parent.to_vec();
    for (bias, &other) in child.iter_mut().zip(other) {
        if random.u8(..mutation_one_in) == 0 {
            *bias = draw_bias(random);
        } else if crosses_over && random.bool() {
            *bias = other;
        }
    }
    child
}

/// For one choice, the lanes that have each [`Bias`], in the order of its variants.
type LanesByBias = [Lanes; 7];

/// Draws the choices of 64 lanes. Those of a lane depend only on the seed and on the lane's own run, so
/// that it can be replayed alone.
pub struct StimulusGenerator {
    random: Rng,
    /// By choice, like `words`.
    lanes: Vec<LanesByBias>,
    words: Vec<Lanes>,
}

impl StimulusGenerator {
    /// In every lane the choices are false, until [`Self::set_bias`] says otherwise.
    pub fn new(seed: u64, choices: usize) -> Self {
        let mut random = Rng::with_seed(seed);
        Self {
            lanes: vec![LanesByBias::default(); choices],
            words: (0..choices).map(|_| random.u64(..)).collect(),
            random,
        }
    }

    /// Call it at most once for each lane.
    pub fn set_bias(&mut self, lane: usize, biases: &[Bias]) {
        for (lanes, &bias) in self.lanes.iter_mut().zip(biases) {
            lanes[bias as usize] |= 1 << lane;
        }
    }

    /// The choices of the next step, a word for each. The `stalled` lanes, whose last choices allowed no step,
    /// ignore their bias.
    pub fn draw(&mut self, stalled: Lanes) -> &[Lanes] {
        for (word, lanes) in self.words.iter_mut().zip(&self.lanes) {
            let [_never, always, half, seldom, mostly, slow, very_slow] = *lanes;
            let coin = self.random.u64(..);
            let one_in_eight = coin & self.random.u64(..) & self.random.u64(..);
            // Each lane borrows a neighbour's luck, which spares three more draws.
            let one_in_64 = one_in_eight & one_in_eight.rotate_left(1);
            let biased = always
                | (half & coin)
                | (seldom & one_in_eight)
                | (mostly & !one_in_eight)
                | (slow & (*word ^ one_in_eight))
                | (very_slow & (*word ^ one_in_64));
            *word = (biased & !stalled) | (coin & stalled);
        }
        &self.words
    }
}
