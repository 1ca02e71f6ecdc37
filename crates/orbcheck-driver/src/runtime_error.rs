//! Run-time errors: which are possible at all, and how one that is reached is reported.

use orbcheck_circuit::encode::FailureSite;
use orbcheck_circuit::{Circuit, Encoding, Witness};
use orbcheck_model::eval::{Evaluator, NoValue};
use orbcheck_model::replay::{self, Mismatch};
use orbcheck_model::{Diagnostic, Trace};
use orbcheck_report::{TraceReport, text};

use crate::{Error, Project};

/// How many places get a warning of their own.
pub(crate) const NAMED_SITES: usize = 5;

/// The first places that fail for some values, reachable or not: at most one more than are named.
pub(crate) fn possible_sites(encoding: &mut Encoding) -> Vec<FailureSite> {
    let mut found = Vec::new();
    bisect(&mut encoding.circuit, &encoding.failures.sites, &mut found);
    found
}

/// In most models nothing can fail, and one query shows that.
fn bisect(circuit: &mut Circuit, sites: &[FailureSite], found: &mut Vec<FailureSite>) {
    if sites.is_empty() || found.len() > NAMED_SITES {
        return;
    }
    let any = circuit.aig.any(sites.iter().map(|site| site.possible));
    if orbcheck_sat::satisfy(circuit, any).is_none() {
        return;
    }
    if let [site] = sites {
        if !found.iter().any(|known| (known.span, &known.cause) == (site.span, &site.cause)) {
            found.push(site.clone());
        }
    } else {
        sites.chunks(sites.len().div_ceil(2)).for_each(|half| bisect(circuit, half, found));
    }
}

/// Fails if choosing an initial state can.
pub(crate) fn check_initial_states(project: &Project, encoding: &Encoding) -> Result<(), Error> {
    let Some(frame) = orbcheck_sat::satisfy(&encoding.circuit, encoding.failures.initial) else {
        return Ok(());
    };
    let trace = encoding.plain_trace(&Witness { frames: vec![frame], loop_start: None });
    Err(at_end_of(project, &trace.unwrap_or_default()))
}

/// The error that a trace is known to end in.
pub(crate) fn at_end_of(project: &Project, trace: &Trace) -> Error {
    report(project, trace)
        .unwrap_or_else(|mismatch| explain_mismatch(project, trace, "a run-time error", &mismatch))
}

/// The error, with its source line and the trace.
pub(crate) fn report(project: &Project, trace: &Trace) -> Result<Error, Mismatch> {
    let error = replay::find_error(&project.model, trace)?;
    let mut shown = TraceReport::new(&project.model, trace, &[]);
    error.undefined.iter().for_each(|&var| shown.leave_undefined(&project.model.var(var).name));
    let message = project.error(&Diagnostic::error(error.span, error.cause));
    Ok(Error::Input(format!("{message}\nThis run reaches the error:\n{}", text::trace(&shown).trim_end())))
}

/// A trace that does not replay has passed through a run-time error, or else shows a bug in orbcheck.
pub(crate) fn explain_mismatch(
    project: &Project,
    trace: &Trace,
    subject: &str,
    mismatch: &Mismatch,
) -> Error {
    let (observed, mut eval) = (replay::observed(&project.model), Evaluator::new(&project.model));
    let failed_observer = (0..mismatch.state).find(|&row| {
        eval.at_row(&trace.states, row);
        observed.iter().any(|&expr| matches!(eval.value(expr), Err(NoValue::Failed(_))))
    });
    let last_rows = failed_observer.into_iter().flat_map(|row| [row, row + 1]).chain([mismatch.state]);
    let mut prefixes = last_rows.filter_map(|last| trace.states.get(..=last));
    prefixes
        .find_map(|states| report(project, &Trace { states: states.to_vec(), loop_start: None }).ok())
        .unwrap_or_else(|| Error::Internal(format!("the trace for {subject} does not replay: {mismatch}")))
}
