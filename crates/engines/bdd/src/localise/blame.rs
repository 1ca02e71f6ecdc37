//! Picks the hidden variable to show after a counterexample, by priority (Mishchenko et al., DATE
//! 2013).
//!
//! Each value in the run carries the most suspect hidden value that it cannot do without: a true
//! conjunction needs both operands, a false one only the less suspect of its false operands.

use orbcheck_circuit::simulate::Simulation;
use orbcheck_circuit::{Goal, Lit, Node, Witness};

use super::abstraction::{Abstraction, latch_of};

/// Ordered from least to most suspect.
#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
struct Suspect {
    /// The variable's own function gives another value.
    is_wrong: bool,
    readers: u32,
    variable: usize,
}

/// `None` if the counterexample depends on nothing hidden.
pub fn culprit(abstraction: &Abstraction<'_>, goal: &Goal, witness: &Witness) -> Option<usize> {
    let (whole, (circuit, cuts), readers) = (
        abstraction.whole,
        abstraction.circuit(),
        abstraction.readers(),
    );
    let nodes = circuit.aig.nodes();
    let mut roots = [
        goal.atoms(),
        circuit.justice.clone(),
        circuit.invar.clone(),
        circuit.trans.clone(),
    ]
    .concat();
    roots.extend(
        circuit
            .compassion
            .iter()
            .flat_map(|&(often, then)| [often, then]),
    );
    let order = circuit.postorder((0..nodes.len()).map(|node| Lit::new(node, false)), |node| {
        circuit.next_function(node)
    });
    let suspect = |latch: usize, is_wrong| {
        let variable = abstraction.variables.of_latch[latch];
        abstraction.hides(latch).then(|| Suspect {
            is_wrong,
            readers: readers[variable],
            variable,
        })
    };

    let mut run = Simulation::start(&circuit, witness.frames.first()?);
    let (mut blame, mut worst) = (vec![None; nodes.len()], None);
    for (input, &gate) in circuit.inputs[whole.inputs.len()..].iter().zip(&cuts) {
        let latches = whole
            .leaves(gate)
            .into_iter()
            .filter_map(|leaf| latch_of(whole, leaf));
        blame[input.lit.node()] = latches.filter_map(|latch| suspect(latch, false)).max();
    }
    for (step, frame) in witness.frames.iter().enumerate() {
        run.evaluate(frame, witness.frames.get(step + 1));
        let differs = |function: Option<Lit>, value| {
            function.is_some_and(|it| run.value(it) != run.value(value))
        };
        for &node in &order {
            blame[node] = match nodes[node] {
                Node::And(a, b) => match (run.value(a), run.value(b)) {
                    (true, true) => blame[a.node()].max(blame[b.node()]),
                    (false, true) => blame[a.node()],
                    (true, false) => blame[b.node()],
                    (false, false) => blame[a.node()].min(blame[b.node()]),
                },
                Node::Latch(index) if step == 0 => {
                    let latch = whole.latches[index as usize];
                    suspect(index as usize, differs(latch.init, latch.current))
                }
                Node::Primed(index) => {
                    match (
                        circuit.latches[index as usize].next,
                        whole.latches[index as usize],
                    ) {
                        (Some(next), _) => blame[next.node()],
                        (None, latch) => suspect(index as usize, differs(latch.next, latch.primed)),
                    }
                }
                _ => continue,
            };
        }
        worst = roots
            .iter()
            .map(|root| blame[root.node()])
            .fold(worst, Option::max);
        circuit
            .latches
            .iter()
            .for_each(|latch| blame[latch.current.node()] = blame[latch.primed.node()]);
        run.advance();
    }
    worst.map(|suspect| suspect.variable)
}
