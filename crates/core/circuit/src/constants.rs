//! Latches that never leave their initial value, found by ternary simulation.

use rustc_hash::FxHashMap;

use crate::aig::{Lit, Node};
use crate::circuit::Circuit;
use crate::simulate::{Gates, Logic, Simulator, Ternary};
use crate::task::Task;

/// Each latch's value in every initial state, where a constant function or a unit constraint shows
/// it.
pub fn reset_values(circuit: &Circuit) -> Vec<Option<bool>> {
    let mut values: Vec<_> = circuit
        .latches
        .iter()
        .map(|latch| latch.init.and_then(Lit::as_constant))
        .collect();
    for unit in circuit.aig.conjuncts(circuit.init.iter().copied()) {
        if let Some(latch) = circuit.latch_index(unit) {
            values[latch] = Some(!unit.is_negated());
        }
    }
    values
}

/// Latch literals that are true in every reachable state. Their conjunction is an inductive
/// invariant. It finds more if the circuit is in functional form, since a primed latch counts as
/// unknown.
pub fn stuck_latches(circuit: &Circuit) -> Vec<Lit> {
    let unknown = Ternary::<bool>::unknown();
    let mut simulator = Simulator::new(circuit, unknown);
    for (latch, reset) in circuit.latches.iter().zip(reset_values(circuit)) {
        simulator.set(latch.current, reset.map_or(unknown, Logic::constant));
    }
    simulator.evaluate(&Gates::all(circuit));

    // A worklist fixed point. Values only ever become unknown, so a known node needs a second look
    // only when one of its operands does.
    let fanout = Fanout::of_known_nodes(circuit, simulator.values());
    let mut worklist: Vec<_> = circuit
        .latches
        .iter()
        .map(|latch| latch.current.node())
        .collect();
    while let Some(index) = worklist.pop() {
        let now = match circuit.aig.nodes()[index] {
            Node::Latch(latch) => simulator.get(next_value(circuit, latch)),
            Node::And(a, b) => simulator.all(&[a, b]),
            _ => unreachable!("only latches and gates read other nodes"),
        };
        let before = simulator.values()[index];
        if before != unknown && now != before {
            simulator.set(Lit::new(index, false), unknown);
            worklist.extend(fanout.readers(index));
        }
    }
    let mut stuck = Vec::new();
    for latch in &circuit.latches {
        let value = simulator.get(latch.current);
        if value != unknown {
            stuck.push(latch.current.negate_if(value.surely_false));
        }
    }
    stuck
}

/// A latch's next-state function, or its primed value if it has none.
fn next_value(circuit: &Circuit, latch: u32) -> Lit {
    let latch = circuit.latches[latch as usize];
    latch.next.unwrap_or(latch.primed)
}

/// Which nodes read which. A latch counts as a reader of its next value.
struct Fanout {
    /// `(operand, reader)`, sorted.
    edges: Vec<(usize, usize)>,
}

impl Fanout {
    fn of_known_nodes(circuit: &Circuit, values: &[Ternary<bool>]) -> Self {
        let mut edges = Vec::new();
        for (index, &node) in circuit.aig.nodes().iter().enumerate() {
            if values[index] == Ternary::unknown() {
                continue;
            }
            match node {
                Node::And(a, b) => edges.extend([(a.node(), index), (b.node(), index)]),
                Node::Latch(latch) => edges.push((next_value(circuit, latch).node(), index)),
                _ => {}
            }
        }
        edges.sort_unstable();
        Self { edges }
    }

    fn readers(&self, node: usize) -> impl Iterator<Item = usize> {
        let first = self.edges.partition_point(|&(operand, _)| operand < node);
        self.edges[first..]
            .iter()
            .take_while(move |&&(operand, _)| operand == node)
            .map(|&(_, reader)| reader)
    }
}

/// The task with each `stuck` latch read as its constant. Latches and inputs keep their indices,
/// and a witness of the result is one of the original.
pub fn with_constants(task: &Task, stuck: &[Lit]) -> Task {
    let mut circuit = task.circuit.clone();
    let mut values = FxHashMap::default();
    for &lit in stuck {
        let Some(index) = circuit.latch_index(lit) else {
            continue;
        };
        let latch = circuit.latches[index];
        let value = Lit::constant(!lit.is_negated());
        // A latch that only a constraint initialises stays, so that witnesses give its value.
        if latch.init == Some(value) {
            values.insert(latch.current, value);
            values.insert(latch.primed, value);
        }
    }
    let nodes: Vec<_> = (0..circuit.aig.nodes().len())
        .map(|node| Lit::new(node, false))
        .collect();
    let map = circuit.substitute(&nodes, |leaf| values.get(&leaf).copied());
    let copy = |lit: Lit| lit.through(&map);
    for latch in &mut circuit.latches {
        latch.init = latch.init.map(copy);
        latch.next = latch.next.map(copy);
    }
    for lits in [
        &mut circuit.domains,
        &mut circuit.init,
        &mut circuit.invar,
        &mut circuit.trans,
        &mut circuit.justice,
    ] {
        *lits = lits
            .iter()
            .map(|&lit| copy(lit))
            .filter(|&lit| lit != Lit::TRUE)
            .collect();
    }
    // A variable that is stuck at an unused code leaves no state. A domain must not be the one to
    // say so.
    let unsatisfiable = circuit
        .domains
        .extract_if(.., |domain| *domain == Lit::FALSE);
    circuit.invar.extend(unsatisfiable);
    for (premise, response) in &mut circuit.compassion {
        *premise = copy(*premise);
        *response = copy(*response);
    }
    // A condition on a step has to stay one, or its witness would end before that step.
    let copy_atom = |lit: Lit| {
        if task.circuit.reads_step(lit) {
            lit
        } else {
            copy(lit)
        }
    };
    Task {
        circuit,
        goals: task
            .goals
            .iter()
            .map(|goal| goal.map_atoms(copy_atom))
            .collect(),
    }
}
