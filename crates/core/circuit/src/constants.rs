//! Latches that never leave their initial value, found by ternary simulation.

use rustc_hash::FxHashMap;

use crate::aig::{Lit, Node};
use crate::circuit::Circuit;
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
    let (nodes, reset) = (circuit.aig.nodes(), reset_values(circuit));
    let of = |values: &[Option<bool>], lit: Lit| {
        values[lit.node()].map(|value| value != lit.is_negated())
    };
    let evaluate = |values: &[Option<bool>], node: Node| match node {
        Node::False => Some(false),
        Node::Latch(latch) => reset[latch as usize],
        Node::Input(_) | Node::Primed(_) => None,
        Node::And(a, b) => match (of(values, a), of(values, b)) {
            (Some(false), _) | (_, Some(false)) => Some(false),
            (a, b) => a.and(b),
        },
    };
    let mut values = Vec::with_capacity(nodes.len());
    nodes
        .iter()
        .for_each(|&node| values.push(evaluate(&values, node)));

    // Values only ever become unknown, so each known node is worth a second look when an operand
    // does.
    let next = |latch: u32| {
        circuit.latches[latch as usize]
            .next
            .unwrap_or(circuit.latches[latch as usize].primed)
    };
    let mut readers = Vec::new();
    for (index, &node) in nodes
        .iter()
        .enumerate()
        .filter(|&(index, _)| values[index].is_some())
    {
        match node {
            Node::And(a, b) => readers.extend([(a.node(), index), (b.node(), index)]),
            Node::Latch(latch) => readers.push((next(latch).node(), index)),
            _ => {}
        }
    }
    readers.sort_unstable();
    let mut doubtful: Vec<_> = circuit
        .latches
        .iter()
        .map(|latch| latch.current.node())
        .collect();
    while let Some(index) = doubtful.pop() {
        let now = match nodes[index] {
            Node::Latch(latch) => of(&values, next(latch)),
            node => evaluate(&values, node),
        };
        if values[index].is_some() && now != values[index] {
            values[index] = None;
            let from = &readers[readers.partition_point(|&(operand, _)| operand < index)..];
            doubtful.extend(
                from.iter()
                    .take_while(|&&(operand, _)| operand == index)
                    .map(|&(_, reader)| reader),
            );
        }
    }
    circuit
        .latches
        .iter()
        .filter_map(|latch| Some(latch.current.negate_if(!of(&values, latch.current)?)))
        .collect()
}

/// The task with each `stuck` latch read as its constant. Latches and inputs keep their indices,
/// and a witness of the result is one of the original.
pub fn with_constants(task: &Task, stuck: &[Lit]) -> Task {
    let mut circuit = task.circuit.clone();
    let mut values = FxHashMap::default();
    for &lit in stuck {
        // A latch that only a constraint initialises stays, so that witnesses give its value.
        let latch = circuit.latch_index(lit).map(|latch| circuit.latches[latch]);
        if let Some(latch) =
            latch.filter(|latch| latch.init.and_then(Lit::as_constant) == Some(!lit.is_negated()))
        {
            values.extend(
                [latch.current, latch.primed].map(|leaf| (leaf, Lit::constant(!lit.is_negated()))),
            );
        }
    }
    let nodes: Vec<_> = (0..circuit.aig.nodes().len())
        .map(|node| Lit::new(node, false))
        .collect();
    let map = circuit.substitute(&nodes, |leaf| values.get(&leaf).copied());
    let copy = |lit: Lit| lit.through(&map);
    for latch in &mut circuit.latches {
        (latch.init, latch.next) = (latch.init.map(copy), latch.next.map(copy));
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
    circuit.invar.extend(
        circuit
            .domains
            .extract_if(.., |domain| *domain == Lit::FALSE),
    );
    circuit
        .compassion
        .iter_mut()
        .for_each(|pair| *pair = (copy(pair.0), copy(pair.1)));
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
