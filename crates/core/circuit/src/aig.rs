//! A hashed and-inverter graph. Every gate comes after its operands.

use std::ops::Not;

use rustc_hash::FxHashMap;

/// A node, or its negation.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash, PartialOrd, Ord)]
pub struct Lit(u32);

impl Lit {
    pub const FALSE: Self = Self(0);
    pub const TRUE: Self = Self(1);

    #[inline]
    pub fn new(node: usize, negated: bool) -> Self {
        Self((node as u32) << 1 | u32::from(negated))
    }

    #[inline]
    pub fn constant(truth: bool) -> Self {
        Self(truth.into())
    }

    #[inline]
    pub fn node(self) -> usize {
        (self.0 >> 1) as usize
    }

    #[inline]
    pub fn is_negated(self) -> bool {
        self.0 & 1 == 1
    }

    #[inline]
    pub fn positive(self) -> Self {
        Self(self.0 & !1)
    }

    #[inline]
    pub fn negate_if(self, negate: bool) -> Self {
        Self(self.0 ^ u32::from(negate))
    }

    #[inline]
    pub fn as_constant(self) -> Option<bool> {
        (self.node() == 0).then_some(self == Self::TRUE)
    }

    /// This literal's image under a map from nodes to literals.
    #[inline]
    pub fn through(self, map: &[Self]) -> Self {
        map[self.node()].negate_if(self.is_negated())
    }
}

impl Not for Lit {
    type Output = Self;

    #[inline]
    fn not(self) -> Self {
        Self(self.0 ^ 1)
    }
}

/// Leaves carry their index in the circuit's list of latches or inputs.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Node {
    False,
    Input(u32),
    /// A latch's value in this state.
    Latch(u32),
    /// A latch's value in the next state.
    Primed(u32),
    And(Lit, Lit),
}

#[derive(Clone, Debug)]
pub struct Aig {
    nodes: Vec<Node>,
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
    #[inline]
    pub fn nodes(&self) -> &[Node] {
        &self.nodes
    }

    #[inline]
    pub fn node(&self, lit: Lit) -> Node {
        self.nodes[lit.node()]
    }

    pub(crate) fn push(&mut self, node: Node) -> Lit {
        append(&mut self.nodes, node)
    }

    pub fn and(&mut self, a: Lit, b: Lit) -> Lit {
        let (a, b) = (a.min(b), a.max(b));
        if a == Lit::FALSE || a == !b {
            return Lit::FALSE;
        }
        if a == Lit::TRUE || a == b {
            return b;
        }
        // One level of absorption. Only the later node can have the earlier one as an operand.
        if let Node::And(x, y) = self.node(b) {
            if a == !x || a == !y {
                return if b.is_negated() { a } else { Lit::FALSE };
            }
            if !b.is_negated() && (a == x || a == y) {
                return b;
            }
        }
        *self
            .gates
            .entry((a, b))
            .or_insert_with(|| append(&mut self.nodes, Node::And(a, b)))
    }

    pub fn or(&mut self, a: Lit, b: Lit) -> Lit {
        !self.and(!a, !b)
    }

    pub fn implies(&mut self, a: Lit, b: Lit) -> Lit {
        self.or(!a, b)
    }

    pub fn xor(&mut self, a: Lit, b: Lit) -> Lit {
        // One shape for every choice of signs and order, so that hashing finds them all.
        let flip = a.is_negated() != b.is_negated();
        let (a, b) = (a.positive(), b.positive());
        let (both, neither) = (self.and(a, b), self.and(!a, !b));
        self.and(!both, !neither).negate_if(flip)
    }

    pub fn iff(&mut self, a: Lit, b: Lit) -> Lit {
        !self.xor(a, b)
    }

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
            let (taken, skipped) = (self.and(when, then), self.and(!when, otherwise));
            self.or(taken, skipped)
        }
    }

    /// A balanced conjunction.
    pub fn all(&mut self, lits: impl IntoIterator<Item = Lit>) -> Lit {
        let mut layer: Vec<_> = lits.into_iter().filter(|&lit| lit != Lit::TRUE).collect();
        while layer.len() > 1 {
            for pair in 0..layer.len().div_ceil(2) {
                layer[pair] = self.and(
                    layer[2 * pair],
                    *layer.get(2 * pair + 1).unwrap_or(&Lit::TRUE),
                );
            }
            layer.truncate(layer.len().div_ceil(2));
        }
        layer.pop().unwrap_or(Lit::TRUE)
    }

    pub fn any(&mut self, lits: impl IntoIterator<Item = Lit>) -> Lit {
        !self.all(lits.into_iter().map(Lit::not))
    }

    /// `(when, then, otherwise)` if `lit` has the shape of a multiplexer or an exclusive or.
    pub fn as_ite(&self, lit: Lit) -> Option<(Lit, Lit, Lit)> {
        let Node::And(left, right) = self.node(lit) else {
            return None;
        };
        let (Node::And(a, b), Node::And(c, d)) = (self.node(left), self.node(right)) else {
            return None;
        };
        if !left.is_negated() || !right.is_negated() {
            return None;
        }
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
        let (mut seen, mut found) = (rustc_hash::FxHashSet::default(), Vec::new());
        while let Some(lit) = stack.pop() {
            match self.node(lit) {
                _ if lit == Lit::TRUE || !seen.insert(lit) => {}
                Node::And(a, b) if !lit.is_negated() && self.as_ite(lit).is_none() => {
                    stack.extend([b, a])
                }
                _ => found.push(lit),
            }
        }
        found
    }
}
