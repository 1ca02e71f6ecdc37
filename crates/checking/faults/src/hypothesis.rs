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

/// Combinations of one size and nearly one product of probabilities.
#[derive(Clone, Copy)]
struct Pool {
    least_product: f64,
    /// That the faults which occur, among those seen so far, are one of these combinations.
    chance: f64,
}

// `probabilities` has one entry for each fault. A fault that has none counts as certain.
impl Hypothesis {
    pub(crate) fn up_to_order(self, order: usize) -> Self {
        Self {
            max_order: Some(order),
            ..self
        }
    }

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

    /// A condition on the faults that are `allowed`. It may let through some that are slightly too
    /// improbable.
    pub(crate) fn condition(
        self,
        exprs: &mut Exprs,
        allowed: &[ExprId],
        probabilities: &[f64],
    ) -> ExprId {
        let mut conditions = Vec::new();
        if let Some(most) = self.max_order.filter(|&most| most < allowed.len()) {
            // A unary counter: `more_than[n]` says that more than `n` of the faults so far are
            // allowed.
            let mut more_than = vec![exprs.bool(false); most + 1];
            for &fault in allowed {
                for n in (0..=most).rev() {
                    let reached = if n == 0 {
                        fault
                    } else {
                        exprs.and([more_than[n - 1], fault])
                    };
                    more_than[n] = exprs.or([more_than[n], reached]);
                }
            }
            conditions.push(exprs.not(more_than[most]));
        }
        if self.threshold() > 0.0 {
            let weight = |probability: f64| (-probability.log2() * UNITS_PER_BIT) as i128;
            let budget = weight(self.threshold());
            let zero = exprs.int(0);
            let mut total = zero;
            for (&fault, &probability) in allowed.iter().zip(probabilities) {
                let weight = exprs.int(weight(probability).min(budget + 1));
                let term = exprs.ite(fault, weight, zero);
                total = exprs.binary(BinaryOp::Add, total, term);
            }
            let budget = exprs.int(budget);
            conditions.push(exprs.at_most(total, budget));
        }
        exprs.and(conditions)
    }

    /// An upper bound on the probability that the faults which occur are a combination that it does
    /// not admit.
    pub(crate) fn chance_outside(self, probabilities: &[f64]) -> f64 {
        // By size, and by the band of the product's logarithm.
        let mut pools = BTreeMap::from([(
            (0, 0),
            Pool {
                least_product: 1.0,
                chance: 1.0,
            },
        )]);
        let mut outside = 0.0;
        for &probability in probabilities {
            let before = pools.clone();
            for pool in pools.values_mut() {
                pool.chance *= 1.0 - probability;
            }
            for ((size, _), without) in before {
                let size = size + 1;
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
                let with = pools.entry((size, band)).or_insert(Pool {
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
