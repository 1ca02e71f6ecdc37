//! Runs a circuit on the values of a witness, filling in what the witness leaves out.

use crate::aig::{Lit, Node};
use crate::circuit::{Circuit, Frame};

/// A two-valued simulator. Each step is an [`evaluate`](Self::evaluate) and then an
/// [`advance`](Self::advance). It does not check constraints.
pub struct Simulation<'a> {
    circuit: &'a Circuit,
    /// Every node, each primed latch after its next function.
    order: Vec<usize>,
    values: Vec<bool>,
}

/// The value that a frame gives a latch or an input, if any.
fn given(values: &[Option<bool>], index: u32) -> Option<bool> {
    values.get(index as usize).copied().flatten()
}

impl<'a> Simulation<'a> {
    /// Starts in the state of `first`. The `init` functions supply what that leaves out.
    pub fn start(circuit: &'a Circuit, first: &Frame) -> Self {
        let nodes = circuit.aig.nodes();
        let all = (0..nodes.len()).map(|node| Lit::new(node, false));
        let order = circuit.postorder(all, |node| circuit.next_function(node));
        let mut run = Self {
            circuit,
            order,
            values: vec![false; nodes.len()],
        };
        let latches = circuit.latches.iter().map(|latch| latch.current);
        for node in circuit.postorder(latches, |node| circuit.init_function(node)) {
            run.values[node] = match nodes[node] {
                Node::Latch(latch) => run.chosen(
                    given(&first.latches, latch),
                    circuit.latches[latch as usize].init,
                ),
                other => run.combinational(other, first),
            };
        }
        run
    }

    /// A latch's value: the one given, or else that of its function, or else false.
    fn chosen(&self, given: Option<bool>, function: Option<Lit>) -> bool {
        given.unwrap_or_else(|| function.is_some_and(|lit| self.value(lit)))
    }

    fn combinational(&self, node: Node, frame: &Frame) -> bool {
        match node {
            Node::And(a, b) => self.value(a) && self.value(b),
            Node::Input(input) => given(&frame.inputs, input).unwrap_or(false),
            _ => false,
        }
    }

    /// Computes every node for the step from the current state, with the inputs of `frame`.
    pub fn evaluate(&mut self, frame: &Frame, next: Option<&Frame>) {
        for &node in &self.order {
            self.values[node] = match self.circuit.aig.nodes()[node] {
                Node::Latch(_) => continue,
                Node::Primed(latch) => {
                    let known = next.and_then(|next| given(&next.latches, latch));
                    self.chosen(known, self.circuit.latches[latch as usize].next)
                }
                other => self.combinational(other, frame),
            };
        }
    }

    /// Moves to the next state of the step just evaluated.
    pub fn advance(&mut self) {
        for latch in &self.circuit.latches {
            self.values[latch.current.node()] = self.values[latch.primed.node()];
        }
    }

    /// The value of `lit` in the step last evaluated. For a latch, it is that in the current state.
    ///
    /// # Panics
    ///
    /// If `lit` is not from this circuit.
    pub fn value(&self, lit: Lit) -> bool {
        self.values[lit.node()] != lit.is_negated()
    }

    /// The current value of each latch.
    pub fn state(&self) -> Vec<bool> {
        self.circuit
            .latches
            .iter()
            .map(|latch| self.value(latch.current))
            .collect()
    }
}
