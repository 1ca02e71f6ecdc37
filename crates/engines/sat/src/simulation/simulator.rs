//! Bit-parallel simulation. A node's value is a word, and each bit position, or *lane*, belongs to
//! one of 64 independent runs.

use orbcheck_circuit::{Lit, Node};

use crate::system::{Cone, System};
use crate::tuning::simulation::{GATES_PER_TICK, TICKS_PER_EVALUATION};

struct AndGate {
    node: usize,
    left: Lit,
    right: Lit,
}

pub struct BitParallelSimulator {
    /// Operands come before their readers.
    gates: Vec<AndGate>,
    /// By node.
    values: Vec<u64>,
}

impl BitParallelSimulator {
    /// Simulates the cone's constraints and next-state functions, and the `watched` literals.
    pub fn new(system: &System, cone: &Cone, watched: &[Lit]) -> Self {
        let mut roots = [watched, &cone.facts, &cone.input_domains, &cone.step].concat();
        roots.extend(
            cone.latches
                .iter()
                .map(|&latch| system.next[system.latch_index(latch)]),
        );
        let nodes = system.circuit().aig.nodes();
        let mut gates = Vec::new();
        for node in system.circuit().postorder(roots, |_| None) {
            if let Node::And(left, right) = nodes[node] {
                gates.push(AndGate { node, left, right });
            }
        }
        Self {
            gates,
            values: vec![0; nodes.len()],
        }
    }

    /// The lanes in which the literal is true.
    #[inline]
    pub fn get(&self, lit: Lit) -> u64 {
        self.values[lit.node()] ^ broadcast(lit.is_negated())
    }

    /// The lanes in which all the literals are true.
    pub fn all(&self, lits: &[Lit]) -> u64 {
        lits.iter()
            .fold(u64::MAX, |lanes, &lit| lanes & self.get(lit))
    }

    /// Makes a latch or an input true in just these lanes.
    pub fn set(&mut self, leaf: Lit, lanes: u64) {
        self.values[leaf.node()] = lanes ^ broadcast(leaf.is_negated());
    }

    /// Computes the gates from the leaves, and returns the cost in ticks.
    pub fn evaluate(&mut self) -> u64 {
        for &AndGate { node, left, right } in &self.gates {
            self.values[node] = self.get(left) & self.get(right);
        }
        TICKS_PER_EVALUATION + self.gates.len() as u64 / GATES_PER_TICK
    }
}

/// The word that has this value in every lane.
pub fn broadcast(value: bool) -> u64 {
    u64::from(value).wrapping_neg()
}
