//! The probability that some cut set occurs, for independent faults.

use rustc_hash::FxHashMap;

use crate::family::{Algebra, factor};

/// The exact computation is exponential at worst. Past this many steps, it settles for bounds.
const EFFORT: usize = 4_000_000;

/// A probability, if the two are equal.
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Bounds {
    pub lower: f64,
    pub upper: f64,
}

/// The probability that every fault of at least one set occurs.
pub fn of_any(sets: &[&[usize]], probabilities: &[f64]) -> Bounds {
    let order = linked_order(sets, probabilities.len());
    let mut level = vec![0; probabilities.len()];
    for (place, &fault) in order.iter().enumerate() {
        level[fault] = place;
    }
    let mut renamed: Vec<Vec<_>> = sets
        .iter()
        .map(|set| set.iter().map(|&fault| level[fault]).collect())
        .collect();
    for set in &mut renamed {
        set.sort_unstable();
    }
    let mut diagram = Diagram::new();
    let Some(root) = factor(renamed.iter().map(Vec::as_slice).collect(), &mut diagram) else {
        return estimate(sets, probabilities);
    };
    let mut chances = vec![0.0, 1.0];
    for node in &diagram.nodes[chances.len()..] {
        let chance = probabilities[order[node.level]];
        chances.push((1.0 - chance) * chances[node.absent] + chance * chances[node.present]);
    }
    Bounds {
        lower: chances[root],
        upper: chances[root],
    }
}

/// The faults in the sets, depth first, so that those which share a set are near each other.
fn linked_order(sets: &[&[usize]], faults: usize) -> Vec<usize> {
    let mut order = Vec::new();
    let mut placed = vec![false; faults];
    let mut pending: Vec<_> = sets.iter().rev().collect();
    while let Some(set) = pending.pop() {
        for &fault in set
            .iter()
            .filter(|&&fault| !std::mem::replace(&mut placed[fault], true))
        {
            order.push(fault);
            pending.extend(sets.iter().rev().filter(|other| other.contains(&fault)));
        }
    }
    order
}

/// Sets that share no fault are independent, and sharing one only makes their union less likely.
fn estimate(sets: &[&[usize]], probabilities: &[f64]) -> Bounds {
    // Written so that tiny probabilities are not rounded away, as they are in `1 - (1 - a)(1 - b)`.
    let either = |a: f64, b: f64| a + b * (1.0 - a);
    let mut bounds = Bounds {
        lower: 0.0,
        upper: 0.0,
    };
    let mut used = vec![false; probabilities.len()];
    let mut ranked: Vec<(f64, _)> = sets
        .iter()
        .map(|set| (set.iter().map(|&it| probabilities[it]).product(), set))
        .collect();
    ranked.sort_by(|a, b| b.0.total_cmp(&a.0));
    for (probability, set) in ranked {
        bounds.upper = either(bounds.upper, probability);
        if set.iter().all(|&fault| !used[fault]) {
            for &fault in *set {
                used[fault] = true;
            }
            bounds.lower = either(bounds.lower, probability);
        }
    }
    bounds
}

#[derive(Clone, Copy, PartialEq, Eq, Hash)]
struct Node {
    level: usize,
    absent: usize,
    present: usize,
}

/// A binary decision diagram. Node 0 is false, node 1 is true, and each other node follows its
/// children.
struct Diagram {
    nodes: Vec<Node>,
    unique: FxHashMap<Node, usize>,
    unions: FxHashMap<(usize, usize), usize>,
}

impl Diagram {
    fn new() -> Self {
        let nodes = [0, 1]
            .map(|leaf| Node {
                level: usize::MAX,
                absent: leaf,
                present: leaf,
            })
            .into();
        Self {
            nodes,
            unique: FxHashMap::default(),
            unions: FxHashMap::default(),
        }
    }

    fn add(&mut self, node: Node) -> usize {
        if node.absent == node.present {
            return node.absent;
        }
        *self.unique.entry(node).or_insert_with(|| {
            self.nodes.push(node);
            self.nodes.len() - 1
        })
    }

    /// `None` once the effort is spent.
    fn or(&mut self, a: usize, b: usize) -> Option<usize> {
        let [a, b] = [a.min(b), a.max(b)];
        match (a, self.unions.get(&(a, b))) {
            (0, _) => return Some(b),
            _ if a == 1 || a == b => return Some(a),
            (_, Some(&known)) => return Some(known),
            _ if self.unions.len() > EFFORT => return None,
            _ => {}
        }
        let level = self.nodes[a].level.min(self.nodes[b].level);
        let [left, right] = [a, b].map(|id| {
            if self.nodes[id].level == level {
                self.nodes[id]
            } else {
                Node {
                    level,
                    absent: id,
                    present: id,
                }
            }
        });
        let absent = orbcheck_model::deep(|| self.or(left.absent, right.absent))?;
        let present = orbcheck_model::deep(|| self.or(left.present, right.present))?;
        let union = self.add(Node {
            level,
            absent,
            present,
        });
        self.unions.insert((a, b), union);
        Some(union)
    }
}

impl Algebra for Diagram {
    type Term = Option<usize>;

    fn constant(&mut self, truth: bool) -> Self::Term {
        Some(truth.into())
    }

    fn branch(&mut self, level: usize, with: Self::Term, without: Self::Term) -> Self::Term {
        let present = self.or(with?, without?)?;
        Some(self.add(Node {
            level,
            absent: without?,
            present,
        }))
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
            let sets: Vec<Vec<_>> = (0..rng.u8(..10))
                .map(|_| (0..8).filter(|_| rng.u8(..3) == 0).collect())
                .collect();
            let failing = (0..256).filter(|mask| {
                sets.iter()
                    .any(|set| set.iter().all(|it| mask >> it & 1 == 1))
            });
            let chance = |mask: u32| {
                (0..)
                    .zip(&probabilities)
                    .map(|(it, p)| if mask >> it & 1 == 1 { *p } else { 1.0 - p })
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
            let hurried = estimate(&sets, &probabilities);
            assert!(
                hurried.lower <= most && least <= hurried.upper,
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
