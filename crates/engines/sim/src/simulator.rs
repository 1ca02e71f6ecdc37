//! Bit-parallel simulation. A node's value is a word, and each bit position, or *lane*, belongs to
//! one of 64 independent runs.

use std::collections::HashSet;

use orbcheck_circuit::{Circuit, Frame, Lit, Node};

pub const LANES: usize = u64::BITS as usize;

/// The word that has this value in every lane.
pub fn broadcast(value: bool) -> u64 {
    u64::from(value).wrapping_neg()
}

pub fn in_lane(word: u64, lane: usize) -> bool {
    (word >> lane) & 1 == 1
}

struct AndGate {
    node: u32,
    left: Lit,
    right: Lit,
}

/// The constraint that keeps a freely chosen variable within its domain.
struct ChoiceDomain {
    holds: Lit,
    bits: Vec<Lit>,
}

/// The lanes that meet the circuit's constraints.
pub struct ValidLanes {
    /// The domains and `INVAR`.
    pub state: u64,
    /// `TRANS`.
    pub step: u64,
}

pub struct BitParallelSimulator {
    pub circuit: Circuit,
    /// What a step chooses freely: inputs, and primed latches that have no function.
    pub choices: Vec<Lit>,
    choice_domains: Vec<ChoiceDomain>,
    /// The gates that compute `choice_domains`. As in `gates`, operands come first.
    domain_gates: Vec<AndGate>,
    gates: Vec<AndGate>,
    /// By node.
    pub values: Vec<u64>,
}

impl BitParallelSimulator {
    /// `observed` are computed along with the next state and the constraints.
    pub fn new(mut circuit: Circuit, observed: &[Lit]) -> Self {
        let choice_domains = choice_domains(&mut circuit);
        let domain_roots = choice_domains.iter().map(|domain| domain.holds).collect();
        let domain_nodes = evaluation_order(&circuit, domain_roots);
        let nodes = evaluation_order(&circuit, roots(&circuit, observed));
        // An input that picks the initial state must keep the value that it had there.
        let read_initially = leaves_of_initial_condition(&circuit);
        let mut choices = nodes.clone();
        choices.retain(|lit| is_choice(&circuit, *lit) && !read_initially.contains(lit));
        Self {
            choices,
            choice_domains,
            domain_gates: gates_among(&circuit, &domain_nodes),
            gates: gates_among(&circuit, &nodes),
            values: vec![0; circuit.aig.nodes().len()],
            circuit,
        }
    }

    /// The lanes in which the literal is true.
    pub fn get(&self, lit: Lit) -> u64 {
        word_of(&self.values, lit)
    }

    /// The lanes in which all the literals are true.
    fn all(&self, lits: &[Lit]) -> u64 {
        lits.iter()
            .fold(u64::MAX, |lanes, &lit| lanes & self.get(lit))
    }

    pub fn set_state(&mut self, word_of_latch: impl Fn(usize) -> u64) {
        for (index, latch) in self.circuit.latches.iter().enumerate() {
            self.values[latch.current.node()] = word_of_latch(index);
        }
    }

    /// Computes a step from the current state, without taking it. A choice outside its domain
    /// becomes zero, which is inside.
    pub fn evaluate(&mut self, choices: &[u64]) -> ValidLanes {
        for (choice, &value) in self.choices.iter().zip(choices) {
            self.values[choice.node()] = value;
        }
        evaluate_gates(&self.domain_gates, &mut self.values);
        for domain in &self.choice_domains {
            let inside = word_of(&self.values, domain.holds);
            for bit in &domain.bits {
                self.values[bit.node()] &= inside;
            }
        }
        evaluate_gates(&self.gates, &mut self.values);
        ValidLanes {
            state: self.all(&self.circuit.domains) & self.all(&self.circuit.invar),
            step: self.all(&self.circuit.trans),
        }
    }

    /// Takes the step just computed.
    pub fn advance(&mut self) {
        for latch in &self.circuit.latches {
            self.values[latch.current.node()] = self.values[latch.primed.node()];
        }
    }

    /// The current word of each latch.
    pub fn state(&self) -> impl Iterator<Item = u64> {
        self.circuit
            .latches
            .iter()
            .map(|latch| self.get(latch.current))
    }

    pub fn state_of_lane(&self, lane: usize) -> Vec<bool> {
        self.state().map(|word| in_lane(word, lane)).collect()
    }

    /// One lane's current state, and its inputs in the step just computed.
    pub fn frame(&self, lane: usize) -> Frame {
        let value = |word: u64| Some(in_lane(word, lane));
        let inputs = self.circuit.inputs.iter().map(|input| self.get(input.lit));
        Frame {
            latches: self.state().map(value).collect(),
            inputs: inputs.map(value).collect(),
        }
    }
}

fn word_of(values: &[u64], lit: Lit) -> u64 {
    values[lit.node()] ^ broadcast(lit.is_negated())
}

fn evaluate_gates(gates: &[AndGate], values: &mut [u64]) {
    for gate in gates {
        values[gate.node as usize] = word_of(values, gate.left) & word_of(values, gate.right);
    }
}

/// All that a step must compute.
fn roots(circuit: &Circuit, observed: &[Lit]) -> Vec<Lit> {
    let mut roots: Vec<Lit> = circuit.latches.iter().map(|latch| latch.primed).collect();
    roots.extend(observed);
    roots.extend(&circuit.domains);
    roots.extend(&circuit.invar);
    roots.extend(&circuit.trans);
    roots.extend(&circuit.justice);
    for &(trigger, response) in &circuit.compassion {
        roots.extend([trigger, response]);
    }
    roots
}

fn is_choice(circuit: &Circuit, lit: Lit) -> bool {
    match circuit.aig.node(lit) {
        Node::Input(_) => true,
        node @ Node::Primed(_) => circuit.next_function(node).is_none(),
        _ => false,
    }
}

/// The domains that read only choices. That of a state variable is taken for the next state.
fn choice_domains(circuit: &mut Circuit) -> Vec<ChoiceDomain> {
    let mut found = Vec::new();
    for domain in circuit.domains.clone() {
        let holds = if circuit.reads_step(domain) {
            domain
        } else {
            circuit.primed(&[domain])[0]
        };
        let bits = circuit.leaves(holds);
        if bits.iter().all(|&bit| is_choice(circuit, bit)) {
            found.push(ChoiceDomain { holds, bits });
        }
    }
    found
}

fn leaves_of_initial_condition(circuit: &Circuit) -> HashSet<Lit> {
    let functions = circuit.latches.iter().filter_map(|latch| latch.init);
    let conditions = functions.chain(circuit.init.iter().copied());
    circuit.leaves_of(conditions).into_iter().collect()
}

/// The nodes that the roots read within one step, each after its operands.
fn evaluation_order(circuit: &Circuit, roots: Vec<Lit>) -> Vec<Lit> {
    let nodes = circuit.postorder(roots, |node| circuit.next_function(node));
    nodes
        .into_iter()
        .map(|node| Lit::new(node, false))
        .collect()
}

/// The nodes that are computed. A primed latch copies its function, as a gate with equal operands.
fn gates_among(circuit: &Circuit, nodes: &[Lit]) -> Vec<AndGate> {
    let mut gates = Vec::new();
    for &lit in nodes {
        let node = lit.node() as u32;
        let definition = circuit.aig.node(lit);
        if let Node::And(left, right) = definition {
            gates.push(AndGate { node, left, right });
        } else if let Some(next) = circuit.next_function(definition) {
            gates.push(AndGate {
                node,
                left: next,
                right: next,
            });
        }
    }
    gates
}
