//! Latches that never leave their initial value, found by ternary simulation.

use crate::aig::{Lit, Node};
use crate::circuit::Circuit;

/// Each latch's value in every initial state, where a constant function or a unit constraint shows it.
pub fn reset_values(circuit: &Circuit) -> Vec<Option<bool>> {
    let mut values: Vec<_> =
        circuit.latches.iter().map(|latch| latch.init.and_then(Lit::as_constant)).collect();
    for unit in circuit.aig.conjuncts(circuit.init.iter().copied()) {
        if let Some(latch) = circuit.latch_index(unit) {
            values[latch] = Some(!unit.is_negated());
        }
    }
    values
}

/// Latch literals that are true in every reachable state. Their conjunction is an inductive invariant.
/// The circuit must be in functional form.
pub fn stuck_latches(circuit: &Circuit) -> Vec<Lit> {
    let (nodes, reset) = (circuit.aig.nodes(), reset_values(circuit));
    let of = |values: &[Option<bool>], lit: Lit| values[lit.node()].map(|value| value != lit.is_negated());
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
    nodes.iter().for_each(|&node| values.push(evaluate(&values, node)));

    // Values only ever become unknown, so each known node is worth a second look when an operand does.
    let next =
        |latch: u32| circuit.latches[latch as usize].next.unwrap_or(circuit.latches[latch as usize].primed);
    let mut readers = Vec::new();
    for (index, &node) in nodes.iter().enumerate().filter(|&(index, _)| values[index].is_some()) {
        match node {
            Node::And(a, b) => readers.extend([(a.node(), index), (b.node(), index)]),
            Node::Latch(latch) => readers.push((next(latch).node(), index)),
            _ => {}
        }
    }
    readers.sort_unstable();
    let mut doubtful: Vec<_> = circuit.latches.iter().map(|latch| latch.current.node()).collect();
    while let Some(index) = doubtful.pop() {
        let now = match nodes[index] {
            Node::Latch(latch) => of(&values, next(latch)),
            node => evaluate(&values, node),
        };
        if values[index].is_some() && now != values[index] {
            values[index] = None;
            let from = &readers[readers.partition_point(|&(operand, _)| operand < index)..];
            doubtful
                .extend(from.iter().take_while(|&&(operand, _)| operand == index).map(|&(_, reader)| reader));
        }
    }
    circuit
        .latches
        .iter()
        .filter_map(|latch| Some(latch.current.negate_if(!of(&values, latch.current)?)))
        .collect()
}
