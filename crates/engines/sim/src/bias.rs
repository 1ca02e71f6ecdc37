//! How a run makes its choices. Uniform choices raise every error at once and so never get far; a
//! run that keeps most choices fixed does.

use fastrand::Rng;

/// How often a choice is true.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Bias {
    Never,
    Always,
    Half,
    Seldom,
    Mostly,
}

/// A bias for each choice.
pub type Habit = Vec<Bias>;

fn any_bias(random: &mut Rng) -> Bias {
    use Bias::*;
    [Never, Never, Never, Always, Always, Half, Seldom, Mostly][random.usize(..8)]
}

/// Mostly the habit that led somewhere, at times mixed with another such, and with some biases
/// drawn anew.
pub fn vary(habit: &[Bias], other: &[Bias], random: &mut Rng) -> Habit {
    let (mixes, rarity) = (random.u8(..4) == 0, [2, 8, 8, 32][random.usize(..4)]);
    let varied = habit
        .iter()
        .zip(other)
        .map(|(&own, &other)| match random.u8(..rarity) {
            0 => any_bias(random),
            _ if mixes && random.bool() => other,
            _ => own,
        });
    varied.collect()
}

/// The choices of 64 lanes. A lane's choices depend on the seed and on its own habit alone.
pub struct Chooser {
    random: Rng,
    /// For each choice, the lanes that have each bias.
    lanes: Vec<[u64; 5]>,
    words: Vec<u64>,
}

impl Chooser {
    pub fn new<'a>(
        seed: u64,
        choices: usize,
        habits: impl IntoIterator<Item = (usize, &'a Habit)>,
    ) -> Self {
        let mut lanes = vec![[0; 5]; choices];
        for (lane, habit) in habits {
            lanes
                .iter_mut()
                .zip(habit)
                .for_each(|(lanes, &bias)| lanes[bias as usize] |= 1 << lane);
        }
        Self {
            random: Rng::with_seed(seed),
            lanes,
            words: vec![0; choices],
        }
    }

    pub fn draw(&mut self) -> &[u64] {
        for (word, &[_, always, half, seldom, mostly]) in self.words.iter_mut().zip(&self.lanes) {
            let coin = self.random.u64(..);
            let eighth = coin & self.random.u64(..) & self.random.u64(..);
            *word = always | half & coin | seldom & eighth | mostly & !eighth;
        }
        &self.words
    }
}
