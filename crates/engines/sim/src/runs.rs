//! 64 runs of a circuit at once, which keep to its constraints.
//!
//! Every lane is always in a legal state. One whose choices allow no step *stalls*: it stays where
//! it is, and that attempt is no part of its run.

use std::collections::HashSet;

use orbcheck_circuit::simulate::{Gates, Lanes, Simulator, in_lane};
use orbcheck_circuit::{Circuit, Frame, Lit, Node};

/// The constraint that keeps a freely chosen variable within its domain.
struct ChoiceDomain {
    holds: Lit,
    bits: Vec<Lit>,
}

pub struct ParallelRuns {
    pub circuit: Circuit,
    pub simulator: Simulator<Lanes>,
    /// What a step chooses freely: inputs, and primed latches that have no function.
    pub choices: Vec<Lit>,
    /// The lanes that cannot take the step last evaluated.
    pub stalled: Lanes,
    choice_domains: Vec<ChoiceDomain>,
    /// The other constraints on a step, and on the state that it leads to.
    constraints: Vec<Lit>,
    /// The gates that compute `choice_domains`.
    domain_gates: Gates,
    gates: Gates,
}

impl ParallelRuns {
    /// `observed` are computed along with the next state and the constraints.
    pub fn new(mut circuit: Circuit, observed: &[Lit]) -> Self {
        let mut constraints = circuit.primed(&circuit.invar.clone());
        constraints.extend(&circuit.trans);
        let mut choice_domains = Vec::new();
        for holds in domains_on_a_step(&mut circuit) {
            let bits = circuit.support(holds);
            if bits.iter().all(|&bit| is_choice(&circuit, bit)) {
                choice_domains.push(ChoiceDomain { holds, bits });
            } else {
                constraints.push(holds);
            }
        }
        let mut roots: Vec<Lit> = circuit.latches.iter().map(|latch| latch.primed).collect();
        roots.extend(observed);
        roots.extend(&constraints);
        roots.extend(&circuit.justice);
        for &(trigger, response) in &circuit.compassion {
            roots.extend([trigger, response]);
        }
        let next_function = |node| circuit.next_function(node);
        let domain_roots = choice_domains.iter().map(|domain| domain.holds);
        Self {
            simulator: Simulator::new(&circuit, 0),
            choices: choices_under(&circuit, &roots),
            stalled: 0,
            domain_gates: Gates::under(&circuit, domain_roots, next_function),
            gates: Gates::under(&circuit, roots, next_function),
            choice_domains,
            constraints,
            circuit,
        }
    }

    /// Puts the lanes in legal states.
    pub fn set_state(&mut self, lanes_of_latch: impl Fn(usize) -> Lanes) {
        for (index, latch) in self.circuit.latches.iter().enumerate() {
            self.simulator.set(latch.current, lanes_of_latch(index));
        }
        self.stalled = 0;
    }

    /// Computes a step from the current state, without taking it. A choice outside its domain
    /// becomes zero, which is inside.
    pub fn evaluate(&mut self, choices: &[Lanes]) {
        let simulator = &mut self.simulator;
        for (&choice, &value) in self.choices.iter().zip(choices) {
            simulator.set(choice, value);
        }
        simulator.evaluate(&self.domain_gates);
        for domain in &self.choice_domains {
            let inside = simulator.get(domain.holds);
            for &bit in &domain.bits {
                simulator.set(bit, simulator.get(bit) & inside);
            }
        }
        simulator.evaluate(&self.gates);
        self.stalled = !simulator.all(&self.constraints);
    }

    /// Takes the step just computed, in the lanes that can.
    pub fn advance(&mut self) {
        for latch in &self.circuit.latches {
            let stepped = self.simulator.get(latch.primed) & !self.stalled;
            let stayed = self.simulator.get(latch.current) & self.stalled;
            self.simulator.set(latch.current, stepped | stayed);
        }
    }

    /// By latch, its current value in one lane.
    pub fn state(&self, lane: usize) -> Vec<bool> {
        let latches = self.circuit.latches.iter();
        latches
            .map(|latch| self.value(latch.current, lane))
            .collect()
    }

    /// One lane's current state, and its inputs in the step just computed.
    pub fn frame(&self, lane: usize) -> Frame {
        let inputs = self.circuit.inputs.iter();
        Frame {
            latches: self.state(lane).into_iter().map(Some).collect(),
            inputs: inputs
                .map(|input| Some(self.value(input.lit, lane)))
                .collect(),
        }
    }

    /// The state that that step leads to, even if the constraints forbid it.
    pub fn next_frame(&self, lane: usize) -> Frame {
        let latches = self.circuit.latches.iter();
        Frame {
            latches: latches
                .map(|latch| Some(self.value(latch.primed, lane)))
                .collect(),
            inputs: vec![None; self.circuit.inputs.len()],
        }
    }

    fn value(&self, lit: Lit, lane: usize) -> bool {
        in_lane(self.simulator.get(lit), lane)
    }
}

fn is_choice(circuit: &Circuit, lit: Lit) -> bool {
    match circuit.aig.node(lit) {
        Node::Input(_) => true,
        node @ Node::Primed(_) => circuit.next_function(node).is_none(),
        _ => false,
    }
}

/// The domains of the inputs, and those of the state variables in the next state.
fn domains_on_a_step(circuit: &mut Circuit) -> Vec<Lit> {
    let domains = circuit.domains.iter();
    let (mut of_inputs, of_latches): (Vec<Lit>, Vec<Lit>) =
        domains.partition(|&&domain| circuit.reads_step(domain));
    of_inputs.extend(circuit.primed(&of_latches));
    of_inputs
}

/// The choices that `roots` read within one step. The inputs that pick an initial state are not
/// among them.
fn choices_under(circuit: &Circuit, roots: &[Lit]) -> Vec<Lit> {
    let initial_inputs: HashSet<Lit> = circuit.initial_inputs().into_iter().collect();
    let nodes = circuit.postorder(roots.iter().copied(), |node| circuit.next_function(node));
    let lits = nodes.into_iter().map(|node| Lit::new(node, false));
    lits.filter(|lit| is_choice(circuit, *lit) && !initial_inputs.contains(lit))
        .collect()
}
