//! Which combinations of faults an analysis considers.

use std::collections::BTreeMap;

use orbcheck_model::{BinaryOp, ExprId, Exprs};

/// Engines add up logarithms of probabilities as integers, in this many units to a factor of two.
const UNITS_PER_BIT: f64 = 16.0;

/// Lets `1e-5 * 1e-5` count as `1e-10`, however it is rounded.
const TOLERANCE: f64 = 1e-9;

/// A fault hypothesis. The default admits every combination.
#[derive(Clone, Copy, Debug, Default)]
pub struct Hypothesis {
    /// The most faults in a combination.
    pub max_order: Option<usize>,
    /// The least product of their probabilities.
    pub min_probability: Option<f64>,
}

/// Combinations of one size and nearly one product of probabilities, which are counted together.
#[derive(Clone, Copy)]
struct Bucket {
    least_product: f64,
    /// The probability that, of the faults seen so far, exactly one of these combinations occurs.
    chance: f64,
}

/// The combinations of a [`Bucket`] have this in common.
#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
struct BucketKey {
    size: usize,
    /// The logarithm of the product, in [`UNITS_PER_BIT`]. It is 0 if no product is too small.
    band: i64,
}

// `probabilities` has one entry for each fault. A fault that has none counts as certain.
impl Hypothesis {
    /// The same hypothesis with another greatest order.
    pub(crate) fn up_to_order(self, order: usize) -> Self {
        Self {
            max_order: Some(order),
            ..self
        }
    }

    /// The least product of probabilities that it admits.
    fn threshold(self) -> f64 {
        self.min_probability.unwrap_or(0.0) * (1.0 - TOLERANCE)
    }

    pub(crate) fn admits(self, set: &[usize], probabilities: &[f64]) -> bool {
        let probability: f64 = set.iter().map(|&fault| probabilities[fault]).product();
        self.max_order.is_none_or(|most| set.len() <= most) && probability >= self.threshold()
    }

    /// The size of the largest combination that it admits.
    pub(crate) fn highest_order(self, probabilities: &[f64]) -> usize {
        let mut likeliest: Vec<_> = (0..probabilities.len()).collect();
        likeliest.sort_by(|&a, &b| probabilities[b].total_cmp(&probabilities[a]));
        (1..=likeliest.len())
            .take_while(|&order| self.admits(&likeliest[..order], probabilities))
            .count()
    }

    /// The condition that it admits the faults that are `allowed`. The condition may let through
    /// some combinations that are slightly too improbable.
    pub(crate) fn condition(
        self,
        exprs: &mut Exprs,
        allowed: &[ExprId],
        probabilities: &[f64],
    ) -> ExprId {
        let mut conditions = Vec::new();
        if let Some(most) = self.max_order.filter(|&most| most < allowed.len()) {
            conditions.push(at_most_true(exprs, allowed, most));
        }
        if self.threshold() > 0.0 {
            conditions.push(product_at_least(
                exprs,
                allowed,
                probabilities,
                self.threshold(),
            ));
        }
        exprs.and(conditions)
    }

    /// An upper bound on the probability that the faults which occur are a combination that it does
    /// not admit.
    pub(crate) fn probability_outside(self, probabilities: &[f64]) -> f64 {
        // Dynamic programming over the faults, with the admitted combinations of those so far.
        let no_fault = Bucket {
            least_product: 1.0,
            chance: 1.0,
        };
        let mut buckets = BTreeMap::from([(BucketKey { size: 0, band: 0 }, no_fault)]);
        let mut outside = 0.0;
        for &probability in probabilities {
            let before = buckets.clone();
            for bucket in buckets.values_mut() {
                bucket.chance *= 1.0 - probability;
            }
            for (key, without) in before {
                let size = key.size + 1;
                let product = without.least_product * probability;
                let chance = without.chance * probability;
                if self.max_order.is_some_and(|most| size > most) || product < self.threshold() {
                    outside += chance;
                    continue;
                }
                let band = if self.threshold() > 0.0 {
                    (product.log2() * UNITS_PER_BIT) as i64
                } else {
                    0
                };
                let with = buckets.entry(BucketKey { size, band }).or_insert(Bucket {
                    least_product: product,
                    chance: 0.0,
                });
                with.least_product = with.least_product.min(product);
                with.chance += chance;
            }
        }
        outside
    }
}

/// The cardinality constraint that at most `most` of `flags` are true, as a sequential counter.
fn at_most_true(exprs: &mut Exprs, flags: &[ExprId], most: usize) -> ExprId {
    // `more_than[n]` says that more than `n` of the flags so far are true.
    let mut more_than = vec![exprs.bool(false); most + 1];
    for &flag in flags {
        for n in (0..=most).rev() {
            let reached = if n == 0 {
                flag
            } else {
                exprs.and([more_than[n - 1], flag])
            };
            more_than[n] = exprs.or([more_than[n], reached]);
        }
    }
    exprs.not(more_than[most])
}

/// The condition that the probabilities of the true `flags` multiply to about `threshold` or more,
/// as a sum of logarithms. Each is rounded down, so that no such combination is lost.
fn product_at_least(
    exprs: &mut Exprs,
    flags: &[ExprId],
    probabilities: &[f64],
    threshold: f64,
) -> ExprId {
    let weight = |probability: f64| (-probability.log2() * UNITS_PER_BIT) as i128;
    let budget = weight(threshold);
    let zero = exprs.int(0);
    let mut total = zero;
    for (&flag, &probability) in flags.iter().zip(probabilities) {
        // Any weight over the budget does the same, and that of probability 0 would overflow.
        let weight = exprs.int(weight(probability).min(budget + 1));
        let term = exprs.ite(flag, weight, zero);
        total = exprs.binary(BinaryOp::Add, total, term);
    }
    let budget = exprs.int(budget);
    exprs.at_most(total, budget)
}
