//! Runs a circuit in 64 lanes at once, one bit of each word for each lane.

use orbcheck_circuit::{Circuit, Frame, Lit, Node};

pub const LANES: usize = u64::BITS as usize;

/// A node, and the two literals whose conjunction it is.
type Gate = (u32, Lit, Lit);

pub struct Machine {
    pub circuit: Circuit,
    /// What a step chooses freely: inputs, and primed latches that have no function.
    pub choices: Vec<Lit>,
    /// The domains of the choices, each with its leaves, and the gates that compute them.
    choice_domains: Vec<(Lit, Vec<Lit>)>,
    domain_gates: Vec<Gate>,
    gates: Vec<Gate>,
    /// For each node.
    pub values: Vec<u64>,
}

pub fn spread(bit: bool) -> u64 {
    u64::from(bit).wrapping_neg()
}

pub fn in_lane(word: u64, lane: usize) -> bool {
    word >> lane & 1 == 1
}

fn word(values: &[u64], lit: Lit) -> u64 {
    values[lit.node()] ^ spread(lit.is_negated())
}

fn run(gates: &[Gate], values: &mut [u64]) {
    for &(node, a, b) in gates {
        values[node as usize] = word(values, a) & word(values, b);
    }
}

impl Machine {
    /// `observed` are computed along with the next state and the constraints.
    pub fn new(mut circuit: Circuit, observed: &[Lit]) -> Self {
        let mut roots: Vec<_> = circuit.latches.iter().map(|latch| latch.primed).collect();
        roots.extend(
            [
                observed,
                &circuit.domains,
                &circuit.invar,
                &circuit.trans,
                &circuit.justice,
            ]
            .concat(),
        );
        roots.extend(
            circuit
                .compassion
                .iter()
                .flat_map(|&(often, then)| [often, then]),
        );
        let is_choice = |circuit: &Circuit, lit: Lit| match circuit.aig.node(lit) {
            Node::Input(_) => true,
            node @ Node::Primed(_) => circuit.next_function(node).is_none(),
            _ => false,
        };
        let mut choice_domains = Vec::new();
        for domain in circuit.domains.clone() {
            let domain = if circuit.reads_step(domain) {
                domain
            } else {
                circuit.primed(&[domain])[0]
            };
            let leaves = circuit.leaves(domain);
            if leaves.iter().all(|&leaf| is_choice(&circuit, leaf)) {
                choice_domains.push((domain, leaves));
            }
        }
        let order = |roots: Vec<Lit>| {
            let nodes = circuit.postorder(roots, |node| circuit.next_function(node));
            nodes
                .into_iter()
                .map(|node| Lit::new(node, false))
                .collect::<Vec<_>>()
        };
        let gate = |&lit: &Lit| match circuit.aig.node(lit) {
            Node::And(a, b) => Some((lit.node() as u32, a, b)),
            node => circuit
                .next_function(node)
                .map(|next| (lit.node() as u32, next, next)),
        };
        let nodes = order(roots);
        // An input that picks the initial state must keep the value that it had there.
        let initial = circuit
            .latches
            .iter()
            .filter_map(|latch| latch.init)
            .chain(circuit.init.iter().copied());
        let initial: std::collections::HashSet<_> =
            circuit.leaves_of(initial).into_iter().collect();
        Self {
            choices: nodes
                .iter()
                .copied()
                .filter(|&lit| is_choice(&circuit, lit) && !initial.contains(&lit))
                .collect(),
            domain_gates: order(choice_domains.iter().map(|it| it.0).collect())
                .iter()
                .filter_map(gate)
                .collect(),
            gates: nodes.iter().filter_map(gate).collect(),
            values: vec![0; circuit.aig.nodes().len()],
            choice_domains,
            circuit,
        }
    }

    pub fn word(&self, lit: Lit) -> u64 {
        word(&self.values, lit)
    }

    fn all(&self, lits: &[Lit]) -> u64 {
        lits.iter().fold(!0, |all, &lit| all & self.word(lit))
    }

    pub fn set_state(&mut self, word_of_latch: impl Fn(usize) -> u64) {
        for (index, latch) in self.circuit.latches.iter().enumerate() {
            self.values[latch.current.node()] = word_of_latch(index);
        }
    }

    /// Computes a step from the current state. A choice outside its domain becomes zero, which is
    /// inside. Gives the lanes whose state is valid, and those whose step is.
    pub fn evaluate(&mut self, choices: &[u64]) -> (u64, u64) {
        for (choice, &value) in self.choices.iter().zip(choices) {
            self.values[choice.node()] = value;
        }
        run(&self.domain_gates, &mut self.values);
        for (domain, leaves) in &self.choice_domains {
            let inside = word(&self.values, *domain);
            leaves
                .iter()
                .for_each(|leaf| self.values[leaf.node()] &= inside);
        }
        run(&self.gates, &mut self.values);
        (
            self.all(&self.circuit.domains) & self.all(&self.circuit.invar),
            self.all(&self.circuit.trans),
        )
    }

    pub fn advance(&mut self) {
        for latch in &self.circuit.latches {
            self.values[latch.current.node()] = self.values[latch.primed.node()];
        }
    }

    pub fn state(&self) -> impl Iterator<Item = u64> {
        self.circuit
            .latches
            .iter()
            .map(|latch| self.word(latch.current))
    }

    /// The current state, and the inputs of the step just computed.
    pub fn frame(&self, lane: usize) -> Frame {
        let inputs = self
            .circuit
            .inputs
            .iter()
            .map(|input| Some(in_lane(self.word(input.lit), lane)));
        Frame {
            latches: self.state().map(|word| Some(in_lane(word, lane))).collect(),
            inputs: inputs.collect(),
        }
    }
}
