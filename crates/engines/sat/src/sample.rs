//! Short runs with given values, for simulation.

use orbcheck_circuit::{Circuit, Frame, Lit, Witness};

use crate::plain::PlainUnrolling;
use crate::solver::{SatLit, SolverKind};
use orbcheck_engine::WorkBudget;

/// A literal in the frame with this index.
pub type Timed = (Lit, usize);

/// What is known of a run.
#[derive(Clone, Debug, Default)]
pub struct Sketch {
    /// Whether it starts in an initial state.
    pub initial: bool,
    pub frames: usize,
    pub required: Vec<Timed>,
    /// Any two samples differ in one of these.
    pub distinct: Vec<Timed>,
}

/// Up to `count` runs that fit the sketch. Each keeps to what it can of a fresh list of wishes, the
/// earlier ones first.
pub fn sample(
    circuit: &Circuit,
    sketch: &Sketch,
    count: usize,
    mut wishes: impl FnMut() -> Vec<Timed>,
) -> Vec<Witness> {
    let budget = WorkBudget::detached();
    let mut path = PlainUnrolling::new(
        circuit,
        SolverKind::Auto.for_large_queries(&budget),
        sketch.initial,
    );
    (0..sketch.frames).for_each(|frame| path.enter(frame));
    sketch
        .required
        .iter()
        .for_each(|&(lit, frame)| path.require(&[lit], frame));
    let distinct: Vec<_> = sketch
        .distinct
        .iter()
        .map(|&(lit, frame)| path.lit(lit, frame))
        .collect();
    let mut samples = Vec::new();
    while samples.len() < count {
        let mut wished: Vec<_> = wishes()
            .into_iter()
            .map(|(lit, frame)| path.lit(lit, frame))
            .collect();
        while !path
            .solver
            .solve(&wished)
            .expect("nothing stops a detached budget")
        {
            let Some(blamed) = wished.iter().rposition(|&lit| path.solver.failed(lit)) else {
                return samples;
            };
            wished.remove(blamed);
        }
        samples.push(Witness {
            frames: (0..sketch.frames).map(|frame| path.frame(frame)).collect(),
            loop_start: None,
        });
        let other: Vec<_> = distinct
            .iter()
            .map(|&lit| lit.negate_if(path.solver.value(lit) == Some(true)))
            .collect();
        path.solver.add(&other);
    }
    samples
}

/// Values within their domains that make `lit` true, if there are any. Primed latches follow their
/// `next` functions or are open. No other constraint applies.
pub fn satisfy(circuit: &Circuit, lit: Lit) -> Option<Frame> {
    let budget = WorkBudget::detached();
    let mut query =
        PlainUnrolling::new(circuit, SolverKind::Auto.for_large_queries(&budget), false);
    query.require(&circuit.domains, 0);
    query.require(&[lit], 0);
    is_satisfiable(&mut query, &[]).then(|| query.frame(0))
}

/// Solves under a detached budget, which never interrupts.
fn is_satisfiable(path: &mut PlainUnrolling<'_>, assumptions: &[SatLit]) -> bool {
    path.solver
        .solve(assumptions)
        .expect("nothing stops a detached budget")
}
