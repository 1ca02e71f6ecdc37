//! Short runs that fit a partial trace, and single states that meet a condition.

use orbcheck_circuit::{Circuit, Frame, Lit, Witness};
use orbcheck_engine::WorkBudget;

use crate::plain::{FirstState, PlainUnrolling};
use crate::solver::{SatLit, SolverKind};

/// A literal in the frame with this index.
pub type LitInFrame = (Lit, usize);

/// A partial trace: what is known of a run.
#[derive(Clone, Debug, Default)]
pub struct PartialTrace {
    /// Whether it starts in an initial state.
    pub initial: bool,
    /// How many states it has.
    pub frames: usize,
    /// Literals that must be true.
    pub required: Vec<LitInFrame>,
    /// Any two samples differ in one of these.
    pub distinct: Vec<LitInFrame>,
}

/// Up to `count` runs that fit a partial trace.
///
/// `preferences` is called once for each run. It gives soft constraints, the most important first,
/// of which the run meets as many as a greedy search can.
pub fn sample(
    circuit: &Circuit,
    partial: &PartialTrace,
    count: usize,
    mut preferences: impl FnMut() -> Vec<LitInFrame>,
) -> Vec<Witness> {
    let budget = WorkBudget::detached();
    let solver = SolverKind::Auto.for_large_queries(&budget);
    let first_state = if partial.initial {
        FirstState::Initial
    } else {
        FirstState::Any
    };
    let mut path = PlainUnrolling::new(circuit, solver, first_state);
    for frame in 0..partial.frames {
        path.constrain_frame(frame);
    }
    for &(lit, frame) in &partial.required {
        path.require(&[lit], frame);
    }
    let distinct = encode_all(&mut path, &partial.distinct);
    let mut samples = Vec::new();
    while samples.len() < count {
        let mut assumptions = encode_all(&mut path, &preferences());
        while !is_satisfiable(&mut path, &assumptions) {
            let Some(last_failed) = assumptions.iter().rposition(|&lit| path.solver.failed(lit))
            else {
                return samples;
            };
            assumptions.remove(last_failed);
        }
        samples.push(Witness {
            frames: (0..partial.frames).map(|frame| path.frame(frame)).collect(),
            loop_start: None,
        });
        let differs = |&lit: &SatLit| lit.negate_if(path.solver.value(lit) == Some(true));
        let blocking_clause: Vec<SatLit> = distinct.iter().map(differs).collect();
        path.solver.add(&blocking_clause);
    }
    samples
}

/// Values within their domains that make `lit` true, if there are any. Primed latches follow their
/// `next` functions or are open. No other constraint applies.
pub fn satisfy(circuit: &Circuit, lit: Lit) -> Option<Frame> {
    let budget = WorkBudget::detached();
    let solver = SolverKind::Auto.for_large_queries(&budget);
    let mut query = PlainUnrolling::new(circuit, solver, FirstState::Any);
    query.require(&circuit.domains, 0);
    query.require(&[lit], 0);
    is_satisfiable(&mut query, &[]).then(|| query.frame(0))
}

fn encode_all(path: &mut PlainUnrolling<'_>, lits: &[LitInFrame]) -> Vec<SatLit> {
    lits.iter()
        .map(|&(lit, frame)| path.lit(lit, frame))
        .collect()
}

/// Solves under a detached budget, which never interrupts.
fn is_satisfiable(path: &mut PlainUnrolling<'_>, assumptions: &[SatLit]) -> bool {
    path.solver
        .solve(assumptions)
        .expect("nothing stops a detached budget")
}
