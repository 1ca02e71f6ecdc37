//! Checks a proof again from scratch, with varisat and a plain encoding.

use orbcheck_circuit::{Certificate, Lit};
use orbcheck_engine::{Control, Stop};

use crate::essential::essential_latches;
use crate::plain::PlainUnrolling;
use crate::solver::{SatLit, SolverKind};
use orbcheck_engine::WorkBudget;

/// varisat goes over all its clauses between queries, and cannot be interrupted within one.
const CLAIMS_PER_QUERY: usize = 64;

/// Why a certificate was not confirmed.
#[derive(Clone, Copy, Debug, PartialEq, Eq, thiserror::Error)]
pub enum Unconfirmed {
    #[error("the invariant does not hold initially")]
    NotInitial,
    #[error("a step does not keep the invariant")]
    NotInductive,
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
    let Certificate {
        circuit,
        invariant,
        bad,
        depth,
        ..
    } = certificate;
    let budget = WorkBudget::new(control);
    let path = |initial| {
        let mut path = PlainUnrolling::new(
            circuit,
            SolverKind::Varisat.for_large_queries(&budget),
            initial,
        );
        path.enter(0);
        path
    };
    let lemmas = circuit.aig.conjuncts([*invariant]);

    let mut base = path(true);
    prove(&mut base, &[*invariant], 0, Unconfirmed::NotInitial)?;

    let mut step = path(false);
    step.require(&lemmas, 0);
    // This comes before the step is required, since a dead end can be bad too.
    let safe_outright = refutes(&mut step, *bad, 0)?;
    step.enter(1);
    prove(&mut step, &lemmas, 1, Unconfirmed::NotInductive)?;
    if safe_outright || *depth == 0 {
        return if safe_outright {
            Ok(())
        } else {
            Err(Unconfirmed::NotSafe)
        };
    }

    for frame in 0..*depth {
        if frame > 0 {
            base.enter(frame);
            base.require(&lemmas, frame);
        }
        prove(&mut base, &[!*bad], frame, Unconfirmed::NotSafe)?;
    }
    for frame in 1..=*depth {
        step.require(&[!*bad], frame - 1);
        step.enter(frame);
        step.require(&lemmas, frame);
    }
    let latches = essential_latches(circuit, *bad);
    let mut state = |frame| {
        latches
            .iter()
            .map(|&latch| step.lit(latch, frame))
            .collect()
    };
    let states: Vec<Vec<_>> = (0..=*depth).map(&mut state).collect();
    loop {
        if refutes(&mut step, *bad, *depth)? {
            return Ok(());
        }
        let values = |state: &Vec<SatLit>| {
            state
                .iter()
                .map(|&bit| step.solver.value(bit) == Some(true))
                .collect()
        };
        let values: Vec<Vec<_>> = states.iter().map(values).collect();
        let pairs = (0..=*depth).flat_map(|late| (0..late).map(move |early| (early, late)));
        let repeats: Vec<_> = pairs
            .filter(|&(early, late)| values[early] == values[late])
            .collect();
        if repeats.is_empty() {
            break;
        }
        for (early, late) in repeats {
            let differences =
                crate::solver::differences(&mut *step.solver, &states[early], &states[late]);
            step.solver.add(&differences);
        }
    }
    Err(Unconfirmed::NotSafe)
}

fn refutes(path: &mut PlainUnrolling<'_>, lit: Lit, frame: usize) -> Result<bool, Stop> {
    let assumed = path.lit(lit, frame);
    Ok(!path.solver.solve(&[assumed])?)
}

fn prove(
    path: &mut PlainUnrolling<'_>,
    claims: &[Lit],
    frame: usize,
    flaw: Unconfirmed,
) -> Result<(), Unconfirmed> {
    for batch in claims.chunks(CLAIMS_PER_QUERY) {
        let broken: Vec<_> = batch.iter().map(|&claim| !path.lit(claim, frame)).collect();
        if path.solver.solve_with(&[], Some(&broken))? {
            return Err(flaw);
        }
    }
    Ok(())
}
