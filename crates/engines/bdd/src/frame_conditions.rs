//! Finds frame conditions, `next(x) = x`, that a constraint implies by its shape alone.

use std::rc::Rc;

use orbcheck_circuit::{Circuit, Lit, Node};
use orbcheck_model::deep;
use rustc_hash::FxHashMap;

/// One bit for each latch; `None` is the empty set.
type Latches = Option<Rc<[u64]>>;

/// For each gate asked about so far, the latches that keep their values whenever it is true.
pub struct FrameConditions {
    /// The length of a set of latches.
    words: usize,
    known: FxHashMap<Lit, Latches>,
}

fn combine(a: &[u64], b: &[u64], op: fn(u64, u64) -> u64) -> Latches {
    Some(a.iter().zip(b).map(|(&x, &y)| op(x, y)).collect())
}

impl FrameConditions {
    pub fn new(circuit: &mut Circuit) -> Self {
        let words = circuit.latches.len().div_ceil(64);
        let mut known = FxHashMap::default();
        if !circuit.trans.is_empty() {
            for (index, latch) in circuit.latches.iter().enumerate() {
                if latch.next.is_some() {
                    continue;
                }
                let only = (0..words)
                    .map(|word| u64::from(word == index / 64) << (index % 64))
                    .collect();
                known.insert(circuit.aig.iff(latch.current, latch.primed), Some(only));
            }
        }
        Self { words, known }
    }

    /// Tells for each latch whether `constraints` imply that it keeps its value.
    pub fn kept_by(
        &mut self,
        circuit: &Circuit,
        constraints: &[Lit],
    ) -> impl Fn(usize) -> bool + use<> {
        let mut all = vec![0; self.words];
        if !self.known.is_empty() {
            for &constraint in constraints {
                let Some(kept) = self.implied(circuit, constraint) else {
                    continue;
                };
                for (word, more) in all.iter_mut().zip(&*kept) {
                    *word |= more;
                }
            }
        }
        move |latch| all[latch / 64] >> (latch % 64) & 1 == 1
    }

    /// A conjunction keeps what either operand keeps, and a disjunction what both do.
    fn implied(&mut self, circuit: &Circuit, lit: Lit) -> Latches {
        if let Some(known) = self.known.get(&lit) {
            return known.clone();
        }
        let Node::And(a, b) = circuit.aig.node(lit) else {
            return None;
        };
        let kept = deep(|| {
            if lit.is_negated() {
                return combine(
                    &self.implied(circuit, !a)?,
                    &self.implied(circuit, !b)?,
                    |x, y| x & y,
                );
            }
            match (self.implied(circuit, a), self.implied(circuit, b)) {
                (Some(a), Some(b)) => combine(&a, &b, |x, y| x | y),
                (a, b) => a.or(b),
            }
        });
        self.known.insert(lit, kept.clone());
        kept
    }
}
