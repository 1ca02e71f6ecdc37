//! Priority-based refinement (Mishchenko et al., DATE 2013): picks the hidden variable to make
//! visible after a counterexample.
//!
//! Each value in the run carries the highest priority among the hidden values that justify it: a
//! true conjunction needs both operands, a false one only the lower of its false operands.

use orbcheck_circuit::simulate::Simulation;
use orbcheck_circuit::{Circuit, Goal, Lit, Node, Witness};

use super::abstraction::{Abstraction, latch_of};

/// How likely a hidden variable is to make the counterexample spurious. The fields compare in
/// order.
#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
struct Priority {
    /// The variable's own function gives another value.
    is_wrong: bool,
    /// How many visible variables read it.
    readers: u32,
    variable: usize,
}

/// The conditions that the run must keep to in order to be a counterexample.
fn roots(circuit: &Circuit, goal: &Goal) -> Vec<Lit> {
    let mut roots = goal.atoms();
    roots.extend(&circuit.justice);
    roots.extend(&circuit.invar);
    roots.extend(&circuit.trans);
    for &(request, response) in &circuit.compassion {
        roots.extend([request, response]);
    }
    roots
}

/// `None` if the counterexample depends on nothing hidden.
pub fn variable_to_show(
    abstraction: &Abstraction<'_>,
    goal: &Goal,
    witness: &Witness,
) -> Option<usize> {
    let whole = abstraction.whole;
    let (circuit, cut_points) = abstraction.circuit();
    let readers = abstraction.readers();
    let nodes = circuit.aig.nodes();
    let roots = roots(&circuit, goal);
    let every_node = (0..nodes.len()).map(|node| Lit::new(node, false));
    let order = circuit.postorder(every_node, |node| circuit.next_function(node));
    let priority_of = |latch: usize, is_wrong: bool| {
        let variable = abstraction.variables.of_latch[latch];
        abstraction.hides(latch).then(|| Priority {
            is_wrong,
            readers: readers[variable],
            variable,
        })
    };

    let mut run = Simulation::start(&circuit, witness.frames.first()?);
    let mut priorities: Vec<Option<Priority>> = vec![None; nodes.len()];
    for (input, &gate) in circuit.inputs[whole.inputs.len()..].iter().zip(&cut_points) {
        let leaves = whole.support(gate).into_iter();
        let latches = leaves.filter_map(|leaf| latch_of(whole, leaf));
        priorities[input.lit.node()] = latches.filter_map(|latch| priority_of(latch, false)).max();
    }
    let mut highest = None;
    for (step, frame) in witness.frames.iter().enumerate() {
        run.evaluate(frame, witness.frames.get(step + 1));
        let differs = |function: Option<Lit>, latch: Lit| {
            function.is_some_and(|function| run.value(function) != run.value(latch))
        };
        for &node in &order {
            priorities[node] = match nodes[node] {
                Node::And(a, b) => match (run.value(a), run.value(b)) {
                    (true, true) => priorities[a.node()].max(priorities[b.node()]),
                    (false, true) => priorities[a.node()],
                    (true, false) => priorities[b.node()],
                    (false, false) => priorities[a.node()].min(priorities[b.node()]),
                },
                Node::Latch(index) if step == 0 => {
                    let latch = whole.latches[index as usize];
                    priority_of(index as usize, differs(latch.init, latch.current))
                }
                Node::Primed(index) => match circuit.latches[index as usize].next {
                    Some(next) => priorities[next.node()],
                    None => {
                        let latch = whole.latches[index as usize];
                        priority_of(index as usize, differs(latch.next, latch.primed))
                    }
                },
                _ => continue,
            };
        }
        for root in &roots {
            highest = highest.max(priorities[root.node()]);
        }
        for latch in &circuit.latches {
            priorities[latch.current.node()] = priorities[latch.primed.node()];
        }
        run.advance();
    }
    highest.map(|priority| priority.variable)
}
