//! Which latches tell two states apart, for the simple-path constraint.

use orbcheck_circuit::{Circuit, Latch, Lit, Node};

/// Latches such that a shortest path to `bad` never gives them all the same values twice.
///
/// Left out are those that neither `bad` nor a constraint depends on, and those that act as inputs:
/// no function or constraint ties them to the state before, or to the start. A domain ties the bits
/// of its variable to each other, so they are kept or left out together.
pub fn essential_latches(circuit: &Circuit, bad: Lit) -> Vec<Lit> {
    let variables = latches_of_same_variable(circuit);
    let bits = |latch: usize| variables[latch].iter().map(|&bit| circuit.latches[bit]);

    let roots = [&[bad][..], &circuit.invar, &circuit.trans].concat();
    let in_cone = fan_in(circuit, roots, |latch, stack| {
        stack.extend(bits(latch).map(|bit| bit.current));
        stack.extend(circuit.latches[latch].next);
    });

    let mut initial_conditions: Vec<Lit> = circuit
        .latches
        .iter()
        .filter_map(|latch| latch.init)
        .collect();
    initial_conditions.extend(&circuit.init);
    let read_initially = fan_in(circuit, initial_conditions, |_, _| {});

    let is_tied = |bit: Latch| {
        let has_function = bit.next.is_some() || bit.init.is_some();
        has_function || in_cone[bit.primed.node()] || read_initially[bit.current.node()]
    };
    let mut essential = Vec::new();
    for (index, latch) in circuit.latches.iter().enumerate() {
        if in_cone[latch.current.node()] && bits(index).any(is_tied) {
            essential.push(latch.current);
        }
    }
    essential
}

/// For each latch, those that share a domain with it, itself included.
fn latches_of_same_variable(circuit: &Circuit) -> Vec<Vec<usize>> {
    let mut variables: Vec<_> = (0..circuit.latches.len())
        .map(|latch| vec![latch])
        .collect();
    for &domain in &circuit.domains {
        let leaves = circuit.support(domain).into_iter();
        let bits: Vec<usize> = leaves
            .filter_map(|leaf| circuit.latch_index(leaf))
            .collect();
        for &bit in &bits {
            variables[bit].clone_from(&bits);
        }
    }
    variables
}

/// By node, whether it is in the transitive fan-in of the literals on the stack. At a latch,
/// current or primed, `follow_latch` pushes the literals to go on with.
fn fan_in(
    circuit: &Circuit,
    mut stack: Vec<Lit>,
    follow_latch: impl Fn(usize, &mut Vec<Lit>),
) -> Vec<bool> {
    let mut seen = vec![false; circuit.aig.nodes().len()];
    while let Some(lit) = stack.pop() {
        if seen[lit.node()] {
            continue;
        }
        seen[lit.node()] = true;
        match circuit.aig.node(lit) {
            Node::And(a, b) => stack.extend([a, b]),
            Node::Latch(latch) | Node::Primed(latch) => follow_latch(latch as usize, &mut stack),
            Node::False | Node::Input(_) => {}
        }
    }
    seen
}
