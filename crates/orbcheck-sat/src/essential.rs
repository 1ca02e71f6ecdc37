//! Which latches tell two states apart, for arguments about paths that repeat no state.

use orbcheck_circuit::{Circuit, Lit, Node};

/// Latches such that a shortest path to `bad` never gives them all the same values twice.
///
/// Left out are those that neither `bad` nor a constraint depends on, and those that act as inputs: no
/// function or constraint ties them to the state before, or to the start.
pub fn essential_latches(circuit: &Circuit, bad: Lit) -> Vec<Lit> {
    let roots = [bad].into_iter().chain(circuit.invar.iter().chain(&circuit.trans).copied());
    let read = reach(circuit, roots.collect(), true);
    let functions = circuit.latches.iter().filter_map(|latch| latch.init);
    let at_start = reach(circuit, functions.chain(circuit.init.iter().copied()).collect(), false);
    let essential = circuit.latches.iter().filter(|latch| {
        let (current, primed) = (latch.current.node(), latch.primed.node());
        read[current] && (latch.next.is_some() || latch.init.is_some() || read[primed] || at_start[current])
    });
    essential.map(|latch| latch.current).collect()
}

fn reach(circuit: &Circuit, mut stack: Vec<Lit>, through_time: bool) -> Vec<bool> {
    let mut seen = vec![false; circuit.aig.nodes().len()];
    while let Some(lit) = stack.pop() {
        match circuit.aig.node(lit) {
            _ if std::mem::replace(&mut seen[lit.node()], true) => {}
            Node::And(a, b) => stack.extend([a, b]),
            Node::Latch(latch) | Node::Primed(latch) if through_time => {
                stack.extend(circuit.latches[latch as usize].next);
            }
            _ => {}
        }
    }
    seen
}
