//! The probability that some cut set occurs, for independent faults.

use rustc_hash::FxHashMap;

/// The exact computation is exponential at worst. After visiting this many faults, it settles for bounds.
const EFFORT: usize = 50_000_000;

/// A probability, if the two are equal.
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Bounds {
    pub lower: f64,
    pub upper: f64,
}

impl Bounds {
    fn exactly(probability: f64) -> Self {
        Self { lower: probability, upper: probability }
    }

    /// `combine` must grow with each argument.
    fn zip(self, other: Self, combine: impl Fn(f64, f64) -> f64) -> Self {
        Self { lower: combine(self.lower, other.lower), upper: combine(self.upper, other.upper) }
    }
}

/// Written so that tiny probabilities are not rounded away, as they are in `1 - (1 - a)(1 - b)`.
fn either(a: f64, b: f64) -> f64 {
    a + b * (1.0 - a)
}

/// Each set lists its faults in increasing order.
type Family = Vec<Vec<usize>>;

pub fn is_subset(small: &[usize], large: &[usize]) -> bool {
    small.iter().all(|fault| large.contains(fault))
}

/// The probability that every fault of at least one set occurs.
pub fn of_any(sets: Family, probabilities: &[f64]) -> Bounds {
    Expansion { probabilities, known: FxHashMap::default(), effort: EFFORT }.of(sets)
}

struct Expansion<'a> {
    probabilities: &'a [f64],
    known: FxHashMap<Family, Bounds>,
    effort: usize,
}

impl Expansion<'_> {
    fn of(&mut self, mut sets: Family) -> Bounds {
        if sets.iter().any(Vec::is_empty) {
            return Bounds::exactly(1.0);
        }
        sets.sort();
        if let Some(&known) = self.known.get(&sets) {
            return known;
        }
        self.effort =
            self.effort.saturating_sub(sets.len() * (sets.len() / 16 + 8) + self.probabilities.len());
        if sets.len() <= 1 || self.effort == 0 {
            return self.estimate(&sets);
        }
        let (linked, apart) = self.split(&sets);
        let bounds = orbcheck_model::deep(|| {
            if apart.is_empty() { self.expand(linked) } else { self.of(linked).zip(self.of(apart), either) }
        });
        self.known.insert(sets, bounds);
        bounds
    }

    /// Sets that share no fault are independent, and sharing one only makes their union less likely.
    fn estimate(&self, sets: &Family) -> Bounds {
        let (mut bounds, mut used) = (Bounds::exactly(0.0), vec![false; self.probabilities.len()]);
        let mut ranked: Vec<(f64, _)> =
            sets.iter().map(|set| (set.iter().map(|&it| self.probabilities[it]).product(), set)).collect();
        ranked.sort_by(|a, b| b.0.total_cmp(&a.0));
        for (probability, set) in ranked {
            bounds.upper = either(bounds.upper, probability);
            if set.iter().all(|&fault| !used[fault]) {
                set.iter().for_each(|&fault| used[fault] = true);
                bounds.lower = either(bounds.lower, probability);
            }
        }
        bounds
    }

    /// The sets that shared faults link to the first one, and the rest.
    fn split(&self, sets: &Family) -> (Family, Family) {
        let mut linked = vec![false; self.probabilities.len()];
        linked[sets[0][0]] = true;
        while let Some(set) = sets.iter().find(|set| set.iter().any(|&it| linked[it] != linked[set[0]])) {
            set.iter().for_each(|&fault| linked[fault] = true);
        }
        sets.iter().cloned().partition(|set| linked[set[0]])
    }

    /// Shannon's expansion on the commonest fault.
    fn expand(&mut self, sets: Family) -> Bounds {
        let mut counts = vec![0; self.probabilities.len()];
        sets.iter().flatten().for_each(|&fault| counts[fault] += 1);
        let pivot = (0..counts.len()).max_by_key(|&fault| counts[fault]).expect("the sets hold faults");
        let (mut with, without): (Family, Family) = sets.into_iter().partition(|set| set.contains(&pivot));
        with.iter_mut().for_each(|set| set.retain(|&fault| fault != pivot));
        let kept = without.iter().filter(|set| !with.iter().any(|smaller| is_subset(smaller, set)));
        let given = kept.chain(&with).cloned().collect();
        let chance = self.probabilities[pivot];
        self.of(without).zip(self.of(given), |absent, present| (1.0 - chance) * absent + chance * present)
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn probabilities_match_a_sum_over_all_subsets_and_bounds_enclose_it() {
        for seed in 0..200 {
            let mut rng = fastrand::Rng::with_seed(seed);
            let scale = if rng.bool() { 1.0 } else { 1e-9 };
            let probabilities: Vec<_> = (0..8).map(|_| rng.f64() * scale).collect();
            let sets: Family =
                (0..rng.u8(..10)).map(|_| (0..8).filter(|_| rng.u8(..3) == 0).collect()).collect();
            let failing =
                (0..256).filter(|mask| sets.iter().any(|set| set.iter().all(|it| mask >> it & 1 == 1)));
            let chance = |mask: u32| {
                (0..)
                    .zip(&probabilities)
                    .map(|(it, p)| if mask >> it & 1 == 1 { *p } else { 1.0 - p })
                    .product::<f64>()
            };
            let expected: f64 = failing.map(chance).sum();
            let (least, most) = (expected * (1.0 - 1e-12), expected * (1.0 + 1e-12));
            let exact = of_any(sets.clone(), &probabilities);
            assert!(exact.lower == exact.upper && (least..=most).contains(&exact.upper), "seed {seed}");
            let hurried =
                Expansion { probabilities: &probabilities, known: FxHashMap::default(), effort: 100 }
                    .of(sets);
            assert!(hurried.lower <= most && least <= hurried.upper, "seed {seed}");
        }
    }
}
