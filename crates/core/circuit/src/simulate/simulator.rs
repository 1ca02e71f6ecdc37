//! Computes the gates of a circuit from its leaves.

use super::logic::Logic;
use crate::aig::{Lit, Node};
use crate::circuit::Circuit;

/// An and-gate. One with equal operands is a leaf that copies its function.
#[derive(Clone, Copy)]
struct Gate {
    node: u32,
    left: Lit,
    right: Lit,
}

/// Some gates of a circuit, each after its operands.
pub struct Gates(Vec<Gate>);

impl Gates {
    /// All gates. Every input, latch and primed latch is left for the caller to set.
    pub fn all(circuit: &Circuit) -> Self {
        Self::among(circuit, 0..circuit.aig.nodes().len(), |_| None)
    }

    /// The gates under `roots`. A leaf for which `function` gives a literal is computed as a copy of
    /// it, and the others are left for the caller to set.
    pub fn under(
        circuit: &Circuit,
        roots: impl IntoIterator<Item = Lit>,
        function: impl Fn(Node) -> Option<Lit>,
    ) -> Self {
        Self::among(circuit, circuit.postorder(roots, &function), function)
    }

    fn among(
        circuit: &Circuit,
        nodes: impl IntoIterator<Item = usize>,
        function: impl Fn(Node) -> Option<Lit>,
    ) -> Self {
        let gate = |node: usize| {
            let (left, right) = match circuit.aig.nodes()[node] {
                Node::And(left, right) => (left, right),
                leaf => function(leaf).map(|copied| (copied, copied))?,
            };
            let node = node as u32;
            Some(Gate { node, left, right })
        };
        Self(nodes.into_iter().filter_map(gate).collect())
    }

    /// How many there are, as a measure of work.
    pub fn count(&self) -> usize {
        self.0.len()
    }
}

/// A value for each node of a circuit. The caller sets leaves, and then evaluates gates.
///
/// Its methods panic if they are given a literal or gates that the circuit did not have when the
/// simulator was made.
pub struct Simulator<V> {
    /// By node.
    values: Vec<V>,
}

impl<V: Logic> Simulator<V> {
    /// Gives `value` to every node but the constant.
    pub fn new(circuit: &Circuit, value: V) -> Self {
        let mut values = vec![value; circuit.aig.nodes().len()];
        values[Lit::FALSE.node()] = V::constant(false);
        Self { values }
    }

    /// The value of a literal.
    #[inline]
    pub fn get(&self, lit: Lit) -> V {
        self.values[lit.node()].negate_if(lit.is_negated())
    }

    /// The conjunction of the literals.
    pub fn all(&self, lits: &[Lit]) -> V {
        lits.iter()
            .fold(V::constant(true), |all, &lit| all.and(self.get(lit)))
    }

    /// The value of each node.
    pub fn values(&self) -> &[V] {
        &self.values
    }

    /// Gives a literal a value, and so its complement the opposite.
    #[inline]
    pub fn set(&mut self, lit: Lit, value: V) {
        self.values[lit.node()] = value.negate_if(lit.is_negated());
    }

    /// Computes the gates from their operands.
    pub fn evaluate(&mut self, gates: &Gates) {
        for &Gate { node, left, right } in &gates.0 {
            self.values[node as usize] = self.get(left).and(self.get(right));
        }
    }

    /// The same, but a leaf for whose node `given` has a value takes that and not its function's.
    pub fn evaluate_overriding(&mut self, gates: &Gates, given: impl Fn(usize) -> Option<V>) {
        for &Gate { node, left, right } in &gates.0 {
            let node = node as usize;
            let given = if left == right { given(node) } else { None };
            self.values[node] = given.unwrap_or(self.get(left).and(self.get(right)));
        }
    }
}
