//! Simulates 64 runs of a cone at once, one in each bit of a word.

use orbcheck_circuit::{Lit, Node};

use crate::system::{Cone, System};

pub struct Lanes {
    gates: Vec<(usize, Lit, Lit)>,
    values: Vec<u64>,
}

impl Lanes {
    pub fn new(system: &System, cone: &Cone, roots: &[Lit]) -> Self {
        let next = cone
            .latches
            .iter()
            .map(|&latch| system.next[system.latch(latch)]);
        let roots = [roots, &cone.facts, &cone.input_domains, &cone.step]
            .concat()
            .into_iter()
            .chain(next);
        let nodes = system.circuit().aig.nodes();
        let gate = |node: usize| {
            if let Node::And(a, b) = nodes[node] {
                Some((node, a, b))
            } else {
                None
            }
        };
        let gates = system
            .circuit()
            .postorder(roots, |_| None)
            .into_iter()
            .filter_map(gate)
            .collect();
        Self {
            gates,
            values: vec![0; nodes.len()],
        }
    }

    #[inline]
    pub fn get(&self, lit: Lit) -> u64 {
        self.values[lit.node()] ^ everywhere(lit.is_negated())
    }

    /// The lanes in which all the literals are true.
    pub fn all(&self, lits: &[Lit]) -> u64 {
        lits.iter()
            .fold(u64::MAX, |lanes, &lit| lanes & self.get(lit))
    }

    pub fn set(&mut self, leaf: Lit, lanes: u64) {
        self.values[leaf.node()] = lanes ^ everywhere(leaf.is_negated());
    }

    /// Computes the gates from the leaves, and returns the cost in ticks.
    pub fn evaluate(&mut self) -> u64 {
        for &(node, a, b) in &self.gates {
            self.values[node] = self.get(a) & self.get(b);
        }
        10 + self.gates.len() as u64 / 4
    }
}

pub fn everywhere(truth: bool) -> u64 {
    u64::from(truth).wrapping_neg()
}
