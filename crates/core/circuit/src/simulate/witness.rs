//! Runs a circuit on the values of a witness, filling in what the witness leaves out.

use super::simulator::{Gates, Simulator};
use crate::aig::{Lit, Node};
use crate::circuit::{Circuit, Frame};

/// One run. Each step is an [`evaluate`](Self::evaluate) and then an [`advance`](Self::advance). It
/// does not check constraints.
pub struct Simulation<'a> {
    circuit: &'a Circuit,
    /// The latches' initial-value functions.
    initial_gates: Gates,
    /// The gates that are needed, and each primed latch after its next-state function.
    step_gates: Gates,
    simulator: Simulator<bool>,
}

/// The value that a frame gives a latch or an input, if any.
fn given(values: &[Option<bool>], index: usize) -> Option<bool> {
    values.get(index).copied().flatten()
}

impl<'a> Simulation<'a> {
    /// Starts in the state of `first`. The `init` functions supply what that leaves out.
    pub fn start(circuit: &'a Circuit, first: &Frame) -> Self {
        let nodes = (0..circuit.aig.nodes().len()).map(|node| Lit::new(node, false));
        Self::observing(circuit, first, nodes)
    }

    /// Like [`Self::start`], but only the latches and the `observed` literals get values. With
    /// thousands of goals, most gates belong to the others.
    pub fn observing(
        circuit: &'a Circuit,
        first: &Frame,
        observed: impl IntoIterator<Item = Lit>,
    ) -> Self {
        let latches = circuit.latches.iter().map(|latch| latch.current);
        let primed = circuit.latches.iter().map(|latch| latch.primed);
        let nodes = observed.into_iter().chain(primed);
        let mut run = Self {
            circuit,
            initial_gates: Gates::under(circuit, latches, |node| circuit.init_function(node)),
            step_gates: Gates::under(circuit, nodes, |node| circuit.next_function(node)),
            simulator: Simulator::new(circuit, false),
        };
        run.restart(first);
        run
    }

    /// Starts again, from another first frame.
    pub fn restart(&mut self, first: &Frame) {
        self.set_inputs(first);
        for (index, latch) in self.circuit.latches.iter().enumerate() {
            let value = given(&first.latches, index);
            self.simulator.set(latch.current, value.unwrap_or(false));
        }
        let given_latch = |node| given_latch(self.circuit, node, &first.latches);
        self.simulator
            .evaluate_overriding(&self.initial_gates, given_latch);
    }

    fn set_inputs(&mut self, frame: &Frame) {
        for (index, input) in self.circuit.inputs.iter().enumerate() {
            let value = given(&frame.inputs, index);
            self.simulator.set(input.lit, value.unwrap_or(false));
        }
    }

    /// Computes every node for the step from the current state, with the inputs of `frame`.
    pub fn evaluate(&mut self, frame: &Frame, next: Option<&Frame>) {
        self.set_inputs(frame);
        let next_state = next.map_or(&[][..], |next| &next.latches);
        for (index, latch) in self.circuit.latches.iter().enumerate() {
            let value = given(next_state, index);
            self.simulator.set(latch.primed, value.unwrap_or(false));
        }
        let given_latch = |node| given_latch(self.circuit, node, next_state);
        self.simulator
            .evaluate_overriding(&self.step_gates, given_latch);
    }

    /// Moves to the next state of the step just evaluated.
    pub fn advance(&mut self) {
        for latch in &self.circuit.latches {
            self.simulator.set(latch.current, self.value(latch.primed));
        }
    }

    /// The value of `lit` in the step last evaluated. For a latch, it is that in the current state.
    ///
    /// # Panics
    ///
    /// If `lit` is not from this circuit.
    pub fn value(&self, lit: Lit) -> bool {
        self.simulator.get(lit)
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

/// The value that `state` gives the latch, current or primed, that `node` is.
fn given_latch(circuit: &Circuit, node: usize, state: &[Option<bool>]) -> Option<bool> {
    match circuit.aig.nodes()[node] {
        Node::Latch(latch) | Node::Primed(latch) => given(state, latch as usize),
        _ => None,
    }
}
