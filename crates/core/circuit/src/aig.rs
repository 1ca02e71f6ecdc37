//! An and-inverter graph (AIG) with structural hashing. Every gate comes after its operands.

use rustc_hash::{FxHashMap, FxHashSet};

/// A literal: a node, or its negation. As in AIGER, the lowest bit is the sign.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash, PartialOrd, Ord)]
pub struct Lit(u32);

crate::impl_literal!(Lit);

impl Lit {
    /// The literal for the node with this index.
    #[inline]
    pub fn new(node: usize, negated: bool) -> Self {
        Self((node as u32) << 1 | u32::from(negated))
    }

    /// The index of its node in [`Aig::nodes`].
    #[inline]
    pub fn node(self) -> usize {
        (self.0 >> 1) as usize
    }

    /// Its value, if it is one of the two constants.
    #[inline]
    pub fn as_constant(self) -> Option<bool> {
        (self.node() == 0).then_some(self == Self::TRUE)
    }

    /// This literal's image under a map from nodes to literals.
    ///
    /// # Panics
    ///
    /// If `map` is too short to hold its node.
    #[inline]
    pub fn through(self, map: &[Self]) -> Self {
        map[self.node()].negate_if(self.is_negated())
    }
}

/// A gate or a leaf. Leaves carry their index in the circuit's list of latches or inputs.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Node {
    /// The constant, which is always node 0.
    False,
    /// A primary input.
    Input(u32),
    /// A latch's value in this state.
    Latch(u32),
    /// A latch's value in the next state.
    Primed(u32),
    /// An AND gate, with the smaller literal first.
    And(Lit, Lit),
}

/// The nodes of a circuit. Nodes are only ever added, so a literal stays valid.
#[derive(Clone, Debug)]
pub struct Aig {
    nodes: Vec<Node>,
    /// The structural hash table: the gate for each ordered pair of operands.
    gates: FxHashMap<(Lit, Lit), Lit>,
}

impl Default for Aig {
    fn default() -> Self {
        Self {
            nodes: vec![Node::False],
            gates: FxHashMap::default(),
        }
    }
}

/// Only a machine with some 100 GB can get past the last literal, which would then stand for
/// another node.
fn append(nodes: &mut Vec<Node>, node: Node) -> Lit {
    assert!(
        nodes.len() < 1 << 31,
        "a circuit passes the limit of 2^31 nodes"
    );
    nodes.push(node);
    Lit::new(nodes.len() - 1, false)
}

impl Aig {
    /// Every node, in topological order.
    #[inline]
    pub fn nodes(&self) -> &[Node] {
        &self.nodes
    }

    /// The node that `lit` is or negates.
    ///
    /// # Panics
    ///
    /// If `lit` is not from this graph.
    #[inline]
    pub fn node(&self, lit: Lit) -> Node {
        self.nodes[lit.node()]
    }

    pub(crate) fn push(&mut self, node: Node) -> Lit {
        append(&mut self.nodes, node)
    }

    /// `a & b`. It adds a gate only if no local rule and no existing gate gives the result.
    ///
    /// # Panics
    ///
    /// If the graph would pass 2^31 nodes, as does every method that adds gates.
    pub fn and(&mut self, a: Lit, b: Lit) -> Lit {
        let low = a.min(b);
        let high = a.max(b);
        if low == Lit::FALSE || low == !high {
            return Lit::FALSE;
        }
        if low == Lit::TRUE || low == high {
            return high;
        }
        // One level of absorption. Only the later node can have the earlier one as an operand.
        if let Node::And(x, y) = self.node(high) {
            if low == !x || low == !y {
                return if high.is_negated() { low } else { Lit::FALSE };
            }
            if !high.is_negated() && (low == x || low == y) {
                return high;
            }
        }
        *self
            .gates
            .entry((low, high))
            .or_insert_with(|| append(&mut self.nodes, Node::And(low, high)))
    }

    /// `a | b`.
    pub fn or(&mut self, a: Lit, b: Lit) -> Lit {
        !self.and(!a, !b)
    }

    /// `a -> b`.
    pub fn implies(&mut self, a: Lit, b: Lit) -> Lit {
        self.or(!a, b)
    }

    /// Exclusive or.
    pub fn xor(&mut self, a: Lit, b: Lit) -> Lit {
        // One shape for every choice of signs and order, so that hashing finds them all.
        let flip = a.is_negated() != b.is_negated();
        let a = a.positive();
        let b = b.positive();
        let both = self.and(a, b);
        let neither = self.and(!a, !b);
        self.and(!both, !neither).negate_if(flip)
    }

    /// `a & b` if `conjunction`, and its De Morgan dual `a | b` otherwise.
    pub(crate) fn and_or_dual(&mut self, a: Lit, b: Lit, conjunction: bool) -> Lit {
        if conjunction {
            self.and(a, b)
        } else {
            self.or(a, b)
        }
    }

    /// `a <-> b`.
    pub fn iff(&mut self, a: Lit, b: Lit) -> Lit {
        !self.xor(a, b)
    }

    /// If-then-else: a multiplexer.
    pub fn ite(&mut self, when: Lit, then: Lit, otherwise: Lit) -> Lit {
        if then == otherwise {
            then
        } else if then == !otherwise {
            self.iff(when, then)
        } else if then == Lit::TRUE || then == when {
            self.or(when, otherwise)
        } else if otherwise == Lit::TRUE || otherwise == !when {
            self.implies(when, then)
        } else {
            let taken = self.and(when, then);
            let skipped = self.and(!when, otherwise);
            self.or(taken, skipped)
        }
    }

    /// A balanced conjunction.
    pub fn all(&mut self, lits: impl IntoIterator<Item = Lit>) -> Lit {
        let mut layer: Vec<_> = lits.into_iter().filter(|&lit| lit != Lit::TRUE).collect();
        while layer.len() > 1 {
            for pair in 0..layer.len().div_ceil(2) {
                let left = layer[2 * pair];
                let right = layer.get(2 * pair + 1).copied().unwrap_or(Lit::TRUE);
                layer[pair] = self.and(left, right);
            }
            layer.truncate(layer.len().div_ceil(2));
        }
        layer.pop().unwrap_or(Lit::TRUE)
    }

    /// A balanced disjunction.
    pub fn any(&mut self, lits: impl IntoIterator<Item = Lit>) -> Lit {
        !self.all(lits.into_iter().map(|lit| !lit))
    }

    /// `(when, then, otherwise)` if `lit` has the shape of a multiplexer or an exclusive or.
    pub fn as_ite(&self, lit: Lit) -> Option<(Lit, Lit, Lit)> {
        let Node::And(left, right) = self.node(lit) else {
            return None;
        };
        let Node::And(a, b) = self.node(left) else {
            return None;
        };
        let Node::And(c, d) = self.node(right) else {
            return None;
        };
        if !left.is_negated() || !right.is_negated() {
            return None;
        }
        // The gate is `!(a & b) & !(c & d)`: the negation of a multiplexer, if one of `a` and `b`
        // is the negation of one of `c` and `d`.
        let pairings = [(a, b, c, d), (a, b, d, c), (b, a, c, d), (b, a, d, c)];
        let (when, then, _, otherwise) = pairings
            .into_iter()
            .find(|&(when, _, unless, _)| when == !unless)?;
        Some((
            when,
            then.negate_if(!lit.is_negated()),
            otherwise.negate_if(!lit.is_negated()),
        ))
    }

    /// The distinct literals, none a plain conjunction, whose conjunction is that of `roots`.
    pub fn conjuncts(&self, roots: impl IntoIterator<Item = Lit>) -> Vec<Lit> {
        let mut stack: Vec<_> = roots.into_iter().collect();
        stack.reverse();
        let mut seen = FxHashSet::default();
        let mut found = Vec::new();
        while let Some(lit) = stack.pop() {
            if lit == Lit::TRUE || !seen.insert(lit) {
                continue;
            }
            match self.node(lit) {
                Node::And(a, b) if !lit.is_negated() && self.as_ite(lit).is_none() => {
                    stack.extend([b, a])
                }
                _ => found.push(lit),
            }
        }
        found
    }
}
