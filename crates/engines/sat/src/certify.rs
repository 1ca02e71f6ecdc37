//! Checks a proof again from scratch, with varisat and a plain encoding.

use orbcheck_circuit::{Certificate, Lit};
use orbcheck_engine::{Control, Stop, WorkBudget};

use crate::essential::essential_latches;
use crate::plain::{FirstState, PlainUnrolling};
use crate::solver::{SatLit, SolverKind, differences};
use crate::tuning::certify::CLAIMS_PER_QUERY;

/// Why a certificate was not confirmed.
#[derive(Clone, Copy, Debug, PartialEq, Eq, thiserror::Error)]
pub enum Unconfirmed {
    /// Initiation fails.
    #[error("the invariant does not hold initially")]
    NotInitial,
    /// Consecution fails.
    #[error("a step does not keep the invariant")]
    NotInductive,
    /// The invariant is inductive, but k-induction within it does not exclude `bad`.
    #[error("the invariant does not exclude the violation")]
    NotSafe,
    /// This one says nothing against the certificate.
    #[error("the check was stopped")]
    Stopped(Stop),
}

impl From<Stop> for Unconfirmed {
    fn from(stop: Stop) -> Self {
        Self::Stopped(stop)
    }
}

/// Confirms that `bad` is unreachable. The invariant must hold initially and be kept by each step.
/// Within it, no path of fewer than `depth` steps from an initial state may end in `bad`, and no
/// path of `depth` steps that repeats no state may reach `bad` for the first time.
pub fn certify(certificate: &Certificate, control: &dyn Control) -> Result<(), Unconfirmed> {
    let budget = WorkBudget::new(control);
    let new_path = |first_state: FirstState| {
        let solver = SolverKind::Varisat.for_large_queries(&budget);
        let mut path = PlainUnrolling::new(&certificate.circuit, solver, first_state);
        path.constrain_frame(0);
        path
    };
    let lemmas = certificate.circuit.aig.conjuncts([certificate.invariant]);

    let mut base = new_path(FirstState::Initial);
    prove(
        &mut base,
        &[certificate.invariant],
        0,
        Unconfirmed::NotInitial,
    )?;

    let mut step = new_path(FirstState::Any);
    step.require(&lemmas, 0);
    // This comes before the step is required, since a dead end can be bad too.
    let invariant_excludes_bad = is_impossible(&mut step, certificate.bad, 0)?;
    step.constrain_frame(1);
    prove(&mut step, &lemmas, 1, Unconfirmed::NotInductive)?;

    if invariant_excludes_bad {
        return Ok(());
    }
    if certificate.depth == 0 {
        return Err(Unconfirmed::NotSafe);
    }
    check_base_case(&mut base, certificate, &lemmas)?;
    check_induction_step(&mut step, certificate, &lemmas)
}

/// The base case of k-induction: no path of fewer than `depth` steps ends in `bad`.
fn check_base_case(
    base: &mut PlainUnrolling<'_>,
    certificate: &Certificate,
    lemmas: &[Lit],
) -> Result<(), Unconfirmed> {
    for frame in 0..certificate.depth {
        if frame > 0 {
            base.constrain_frame(frame);
            base.require(lemmas, frame);
        }
        prove(base, &[!certificate.bad], frame, Unconfirmed::NotSafe)?;
    }
    Ok(())
}

/// The step of k-induction: no simple path of `depth` steps is bad in its last frame alone.
fn check_induction_step(
    step: &mut PlainUnrolling<'_>,
    certificate: &Certificate,
    lemmas: &[Lit],
) -> Result<(), Unconfirmed> {
    for frame in 1..=certificate.depth {
        step.require(&[!certificate.bad], frame - 1);
        step.constrain_frame(frame);
        step.require(lemmas, frame);
    }
    let latches = essential_latches(&certificate.circuit, certificate.bad);
    let mut states: Vec<Vec<SatLit>> = Vec::new();
    for frame in 0..=certificate.depth {
        states.push(
            latches
                .iter()
                .map(|&latch| step.lit(latch, frame))
                .collect(),
        );
    }
    // Two frames are made to differ only once a model has made them equal.
    while !is_impossible(step, certificate.bad, certificate.depth)? {
        let repeats = equal_frames(step, &states);
        if repeats.is_empty() {
            return Err(Unconfirmed::NotSafe);
        }
        for (early, late) in repeats {
            let clause = differences(&mut *step.solver, &states[early], &states[late]);
            step.solver.add(&clause);
        }
    }
    Ok(())
}

/// All pairs of frames, the earlier first, that have the same state in the last model.
fn equal_frames(path: &PlainUnrolling<'_>, states: &[Vec<SatLit>]) -> Vec<(usize, usize)> {
    let is_true = |&bit: &SatLit| path.solver.value(bit) == Some(true);
    let values: Vec<Vec<bool>> = states
        .iter()
        .map(|state| state.iter().map(is_true).collect())
        .collect();
    let mut pairs = Vec::new();
    for late in 0..values.len() {
        for early in 0..late {
            if values[early] == values[late] {
                pairs.push((early, late));
            }
        }
    }
    pairs
}

fn is_impossible(path: &mut PlainUnrolling<'_>, lit: Lit, frame: usize) -> Result<bool, Stop> {
    let assumed = path.lit(lit, frame);
    Ok(!path.solver.solve(&[assumed])?)
}

/// Fails with `flaw` unless every claim is true in that frame of every path.
fn prove(
    path: &mut PlainUnrolling<'_>,
    claims: &[Lit],
    frame: usize,
    flaw: Unconfirmed,
) -> Result<(), Unconfirmed> {
    for batch in claims.chunks(CLAIMS_PER_QUERY) {
        let some_claim_fails: Vec<_> = batch.iter().map(|&claim| !path.lit(claim, frame)).collect();
        if path.solver.solve_with(&[], Some(&some_claim_fails))? {
            return Err(flaw);
        }
    }
    Ok(())
}
