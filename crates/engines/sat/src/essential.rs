//! Which latches tell two states apart, for arguments about paths that repeat no state.

use orbcheck_circuit::{Circuit, Lit, Node};

/// Latches such that a shortest path to `bad` never gives them all the same values twice.
///
/// Left out are those that neither `bad` nor a constraint depends on, and those that act as inputs:
/// no function or constraint ties them to the state before, or to the start. A domain ties the bits
/// of its variable to each other, so they are kept or left out together.
pub fn essential_latches(circuit: &Circuit, bad: Lit) -> Vec<Lit> {
    let mut variables: Vec<_> = (0..circuit.latches.len())
        .map(|latch| vec![latch])
        .collect();
    for &domain in &circuit.domains {
        let bits: Vec<_> = circuit
            .leaves(domain)
            .into_iter()
            .filter_map(|leaf| circuit.latch_index(leaf))
            .collect();
        bits.iter()
            .for_each(|&bit| variables[bit].clone_from(&bits));
    }
    let bits = |latch: usize| variables[latch].iter().map(|&bit| circuit.latches[bit]);

    let roots = [bad]
        .into_iter()
        .chain(circuit.invar.iter().chain(&circuit.trans).copied());
    let read = reach(circuit, roots.collect(), |latch, stack| {
        stack.extend(
            bits(latch)
                .map(|bit| bit.current)
                .chain(circuit.latches[latch].next),
        );
    });
    let functions = circuit.latches.iter().filter_map(|latch| latch.init);
    let at_start = reach(
        circuit,
        functions.chain(circuit.init.iter().copied()).collect(),
        |_, _| {},
    );
    let is_tied = |latch: usize| {
        bits(latch).any(|it| {
            it.next.or(it.init).is_some() || read[it.primed.node()] || at_start[it.current.node()]
        })
    };
    let latches = circuit
        .latches
        .iter()
        .map(|latch| latch.current)
        .enumerate();
    latches
        .filter(|&(index, latch)| read[latch.node()] && is_tied(index))
        .map(|(_, latch)| latch)
        .collect()
}

/// The nodes under those on the stack. `behind` adds what a latch, current or primed, leads to.
fn reach(
    circuit: &Circuit,
    mut stack: Vec<Lit>,
    behind: impl Fn(usize, &mut Vec<Lit>),
) -> Vec<bool> {
    let mut seen = vec![false; circuit.aig.nodes().len()];
    while let Some(lit) = stack.pop() {
        match circuit.aig.node(lit) {
            _ if std::mem::replace(&mut seen[lit.node()], true) => {}
            Node::And(a, b) => stack.extend([a, b]),
            Node::Latch(latch) | Node::Primed(latch) => behind(latch as usize, &mut stack),
            Node::False | Node::Input(_) => {}
        }
    }
    seen
}
