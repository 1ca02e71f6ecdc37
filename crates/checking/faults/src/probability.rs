//! The probability that some cut set occurs, for independent faults.

use crate::bdd::Bdd;
use crate::family::factor;

/// Bounds on a probability. They are equal if fault is known exactly.
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Bounds {
    pub lower: f64,
    pub upper: f64,
}

/// The probability of the top event: that every fault of at least one set occurs. It is exact
/// unless the BDD grows too large.
pub fn of_any(sets: &[&[usize]], probabilities: &[f64]) -> Bounds {
    match exact(sets, probabilities) {
        Some(probability) => Bounds {
            lower: probability,
            upper: probability,
        },
        None => estimate(sets, probabilities),
    }
}

fn exact(sets: &[&[usize]], probabilities: &[f64]) -> Option<f64> {
    let fault_at = variable_order(sets, probabilities.len());
    let mut level_of = vec![0; probabilities.len()];
    for (level, &fault) in fault_at.iter().enumerate() {
        level_of[fault] = level;
    }
    let as_levels = |set: &&[usize]| {
        let mut levels: Vec<_> = set.iter().map(|&fault| level_of[fault]).collect();
        levels.sort_unstable();
        levels
    };
    let level_sets: Vec<_> = sets.iter().map(as_levels).collect();
    let mut bdd = Bdd::new();
    let root = factor(level_sets.iter().map(Vec::as_slice).collect(), &mut bdd)?;
    Some(bdd.probability(root, |level| probabilities[fault_at[level]]))
}

/// The faults in the sets, depth first, so that those which share a set are near each other.
fn variable_order(sets: &[&[usize]], fault_count: usize) -> Vec<usize> {
    let mut order = Vec::new();
    let mut is_placed = vec![false; fault_count];
    let mut pending: Vec<_> = sets.iter().rev().collect();
    while let Some(set) = pending.pop() {
        for &fault in *set {
            if !is_placed[fault] {
                is_placed[fault] = true;
                order.push(fault);
                pending.extend(sets.iter().rev().filter(|other| other.contains(&fault)));
            }
        }
    }
    order
}

/// Bounds without a BDD. The upper one is the min-cut upper bound, which takes all sets for
/// independent. The lower one keeps only sets that share no fault, the likeliest first.
fn estimate(sets: &[&[usize]], probabilities: &[f64]) -> Bounds {
    // Written so that tiny probabilities are not rounded away, as they are in `1 - (1 - a)(1 - b)`.
    let either = |a: f64, b: f64| a + b * (1.0 - a);
    let of_set = |set: &[usize]| -> f64 { set.iter().map(|&fault| probabilities[fault]).product() };
    let mut likeliest_first = sets.to_vec();
    likeliest_first.sort_by(|a, b| of_set(b).total_cmp(&of_set(a)));
    let mut lower = 0.0;
    let mut upper = 0.0;
    let mut is_used = vec![false; probabilities.len()];
    for set in likeliest_first {
        let probability = of_set(set);
        upper = either(upper, probability);
        if set.iter().all(|&fault| !is_used[fault]) {
            for &fault in set {
                is_used[fault] = true;
            }
            lower = either(lower, probability);
        }
    }
    Bounds { lower, upper }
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
            let sets: Vec<Vec<_>> = (0..rng.u8(..10))
                .map(|_| (0..8).filter(|_| rng.u8(..3) == 0).collect())
                .collect();
            let failing = (0..256).filter(|mask| {
                sets.iter()
                    .any(|set| set.iter().all(|fault| mask >> fault & 1 == 1))
            });
            let chance = |mask: u32| {
                (0..)
                    .zip(&probabilities)
                    .map(|(fault, p)| if mask >> fault & 1 == 1 { *p } else { 1.0 - p })
                    .product::<f64>()
            };
            let expected: f64 = failing.map(chance).sum();
            let least = expected * (1.0 - 1e-12);
            let most = expected * (1.0 + 1e-12);
            let sets: Vec<_> = sets.iter().map(Vec::as_slice).collect();
            let exact = of_any(&sets, &probabilities);
            assert!(
                exact.lower == exact.upper && (least..=most).contains(&exact.upper),
                "seed {seed}"
            );
            let estimated = estimate(&sets, &probabilities);
            assert!(
                estimated.lower <= most && least <= estimated.upper,
                "seed {seed}"
            );
        }
    }

    #[test]
    fn large_regular_families_are_exact() {
        let triples =
            (0..40).flat_map(|c| (0..c).flat_map(move |b| (0..b).map(move |a| [a, b, c])));
        let triples: Vec<_> = triples.collect();
        let found = of_any(
            &triples.iter().map(|set| &set[..]).collect::<Vec<_>>(),
            &[0.5; 40],
        );
        assert_eq!([found.lower, found.upper], [1.0 - 821.0 / 2f64.powi(40); 2]);

        // Each fault is listed far from its partner, which is the worst order for a decision
        // diagram.
        let pairs: Vec<_> = (0..50).map(|a| [a, a + 50]).collect();
        let found = of_any(
            &pairs.iter().map(|set| &set[..]).collect::<Vec<_>>(),
            &[0.1; 100],
        );
        assert!(
            found.lower == found.upper && (found.upper - (1.0 - 0.99f64.powi(50))).abs() < 1e-12
        );
    }
}
