//! Compact clauses for the gates of a graph.
//!
//! A gate that only one other reads is merged into it wherever that adds no clause. This one rule
//! finds wide conjunctions, multiplexers and exclusive ors, and leaves each variable a function of
//! its operands.

use orbcheck_circuit::{Aig, Lit, Node};
use rustc_hash::FxHashMap;

const MOST_CLAUSES: usize = 40;
const LONGEST_CLAUSE: usize = 32;

/// A conjunction of sorted clauses, each followed by `Lit::FALSE`.
#[derive(Clone, Default)]
pub struct Cover {
    lits: Vec<Lit>,
    count: usize,
}

impl Cover {
    fn unit(lit: Lit) -> Self {
        Self {
            lits: vec![lit, Lit::FALSE],
            count: 1,
        }
    }

    pub fn clauses(&self) -> impl Iterator<Item = &[Lit]> {
        self.lits.split(|&lit| lit == Lit::FALSE).take(self.count)
    }

    /// Adds a clause, unless an earlier one subsumes it.
    fn push(&mut self, clause: &[Lit]) {
        let subsumes =
            |old: &[Lit]| old.len() <= clause.len() && old.iter().all(|lit| clause.contains(lit));
        if self.count > 8 || !self.clauses().any(subsumes) {
            self.lits.extend(clause);
            self.lits.push(Lit::FALSE);
            self.count += 1;
        }
    }

    fn and(&self, other: &Self) -> Self {
        let mut both = self.clone();
        other.clauses().for_each(|clause| both.push(clause));
        both
    }

    fn or(&self, other: &Self) -> Option<Self> {
        let (mut either, mut clause) = (Self::default(), Vec::<Lit>::new());
        for (left, right) in self
            .clauses()
            .flat_map(|left| other.clauses().map(move |right| (left, right)))
        {
            clause.clear();
            clause.extend(left.iter().chain(right));
            clause.sort_unstable();
            clause.dedup();
            if clause.len() > LONGEST_CLAUSE {
                return None;
            }
            if !clause.windows(2).any(|pair| pair[0] == !pair[1]) {
                either.push(&clause);
            }
        }
        Some(either)
    }
}

/// What a gate's being false implies, and what its being true does.
#[derive(Clone)]
pub struct Gate(pub [Cover; 2]);

impl Gate {
    fn wire(lit: Lit) -> Self {
        Self([Cover::unit(!lit), Cover::unit(lit)])
    }

    pub fn plain(a: Lit, b: Lit) -> Self {
        let when_false = Cover {
            lits: vec![!a, !b, Lit::FALSE],
            count: 1,
        };
        Self([
            when_false,
            Cover {
                lits: vec![a, Lit::FALSE, b, Lit::FALSE],
                count: 2,
            },
        ])
    }

    fn size(&self) -> usize {
        self.0[0].count + self.0[1].count
    }

    fn and(&self, other: &Self) -> Option<Self> {
        let ([a_false, a_true], [b_false, b_true]) = (&self.0, &other.0);
        if a_false.count * b_false.count + a_true.count + b_true.count > MOST_CLAUSES {
            return None;
        }
        Some(Self([a_false.or(b_false)?, a_true.and(b_true)]))
    }

    /// The literals that the clauses read, with repeats.
    pub fn operands(&self) -> impl Iterator<Item = Lit> {
        self.0
            .iter()
            .flat_map(|cover| &cover.lits)
            .copied()
            .filter(|&lit| lit != Lit::FALSE)
    }
}

#[derive(Default)]
pub struct Cnf {
    gates: Vec<Option<Box<Gate>>>,
}

impl Cnf {
    /// `None` for a leaf, or for a gate that is no root of [`Self::define`] and was merged or never
    /// seen.
    pub fn gate(&self, node: usize) -> Option<&Gate> {
        self.gates.get(node)?.as_deref()
    }

    /// Finds clauses for the roots and the gates below them, where there are none yet.
    pub fn define(&mut self, aig: &Aig, roots: impl IntoIterator<Item = Lit>) {
        self.gates.resize(aig.nodes().len(), None);
        let mut readers = FxHashMap::<usize, u32>::default();
        let mut stack: Vec<_> = roots.into_iter().map(|root| (root, 2)).collect();
        while let Some((lit, weight)) = stack.pop() {
            if let (Node::And(a, b), None) = (aig.node(lit), &self.gates[lit.node()]) {
                let count = readers.entry(lit.node()).or_default();
                if *count == 0 {
                    stack.extend([(a, 1), (b, 1)]);
                }
                *count += weight;
            }
        }
        let mut order: Vec<_> = readers.keys().copied().collect();
        order.sort_unstable();
        for node in order {
            if let Node::And(a, b) = aig.nodes()[node] {
                let gate = self.merge(
                    [a, b],
                    [a, b].map(|lit| readers.get(&lit.node()) == Some(&1)),
                );
                self.gates[node] = Some(Box::new(gate));
            }
        }
    }

    /// The conjunction of two operands, with those of the private ones merged in that save clauses.
    fn merge(&mut self, operands: [Lit; 2], private: [bool; 2]) -> Gate {
        let mut best = (3, Gate::plain(operands[0], operands[1]), [false; 2]);
        if private == [false; 2] {
            return best.1;
        }
        let wires = operands.map(Gate::wire);
        let mut inner = [0, 1].map(|side| {
            private[side]
                .then(|| self.gates[operands[side].node()].take())
                .flatten()
        });
        let orient = |inner: &mut [Option<Box<Gate>>; 2]| {
            let negated = inner
                .iter_mut()
                .zip(operands)
                .filter(|(_, operand)| operand.is_negated());
            negated
                .flat_map(|(gate, _)| gate)
                .for_each(|gate| gate.0.swap(0, 1));
        };
        orient(&mut inner);
        for merged in [[true, false], [false, true], [true, true]] {
            let part = |side: usize| {
                if merged[side] {
                    inner[side].as_deref()
                } else {
                    Some(&wires[side])
                }
            };
            let Some(gate) = part(0).zip(part(1)).and_then(|(a, b)| a.and(b)) else {
                continue;
            };
            let saved: usize = (0..2)
                .filter(|&side| merged[side])
                .filter_map(part)
                .map(Gate::size)
                .sum();
            let cost = gate.size() as isize - saved as isize;
            if cost < best.0 {
                best = (cost, gate, merged);
            }
        }
        orient(&mut inner);
        for (side, gate) in inner
            .into_iter()
            .enumerate()
            .filter(|&(side, _)| private[side] && !best.2[side])
        {
            self.gates[operands[side].node()] = gate;
        }
        best.1
    }
}
