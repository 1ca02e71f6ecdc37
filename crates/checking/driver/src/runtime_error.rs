//! Run-time errors: which are possible at all, and how one that is reached is reported.

use std::sync::Arc;

use orbcheck_circuit::encode::{EXPRESSION_FAILS, FailureSite};
use orbcheck_circuit::{Circuit, Encoding, Lit, Witness};
use orbcheck_model::replay::{self, Mismatch, RuntimeError};
use orbcheck_model::{Diagnostic, Model, Trace};
use orbcheck_portfolio::GoalResult;
use orbcheck_report::{ErrorReport, TraceReport, diagnostic};
use rustc_hash::FxHashMap;

use crate::decision::Decision;
use crate::error::{Error, ReachedError};
use crate::project::Project;

/// What is known of a run-time error that no run has been seen to reach.
#[derive(Clone, Copy, PartialEq, Eq)]
pub(crate) enum Reachability {
    Unreachable,
    Undecided,
}

/// How many places get a warning of their own.
const NAMED_SITES: usize = 5;

/// The model's first places that fail for some values, reachable or not: at most one more than are
/// named.
pub fn possible_sites(encoding: &mut Encoding) -> Vec<FailureSite> {
    let mut found: Vec<FailureSite> = Vec::new();
    let sites = &encoding.failures.in_model.sites;
    let conditions: Vec<_> = sites.iter().map(|site| site.possible).collect();
    for_each_satisfiable(&mut encoding.circuit, &conditions, |position| {
        let site = &sites[position];
        if !found
            .iter()
            .any(|known| (known.span, &known.cause) == (site.span, &site.cause))
        {
            found.push(site.clone());
        }
        found.len() <= NAMED_SITES
    });
    found
}

/// Those of `properties` that fail for some values, reachable or not, in groups that fail together.
pub(crate) fn fallible_properties(
    encoding: &mut Encoding,
    properties: &[usize],
) -> Vec<Vec<usize>> {
    let mut groups: Vec<Vec<usize>> = Vec::new();
    let mut conditions = Vec::new();
    let mut group_of = FxHashMap::default();
    for &index in properties {
        let failure = &encoding.failures.in_properties[index];
        let possible = encoding
            .circuit
            .aig
            .any(failure.sites.iter().map(|site| site.possible));
        if possible != Lit::FALSE {
            let group = *group_of
                .entry((possible, failure.occurs, failure.in_step))
                .or_insert(groups.len());
            if group == groups.len() {
                groups.push(Vec::new());
                conditions.push(possible);
            }
            groups[group].push(index);
        }
    }
    let mut fallible = Vec::new();
    for_each_satisfiable(&mut encoding.circuit, &conditions, |group| {
        fallible.push(std::mem::take(&mut groups[group]));
        true
    });
    fallible
}

/// Visits the position of each satisfiable condition, for as long as `visit` returns true. It
/// bisects, since in most models nothing can fail, and one query shows that.
fn for_each_satisfiable(
    circuit: &mut Circuit,
    conditions: &[Lit],
    mut visit: impl FnMut(usize) -> bool,
) {
    let mut ranges = Vec::from_iter(Some(0..conditions.len()).filter(|all| !all.is_empty()));
    while let Some(range) = ranges.pop() {
        let any = circuit.aig.any(conditions[range.clone()].iter().copied());
        if orbcheck_sat::satisfy(circuit, any).is_none() {
            continue;
        }
        if range.len() > 1 {
            let middle = range.start + range.len().div_ceil(2);
            ranges.extend([middle..range.end, range.start..middle]);
        } else if !visit(range.start) {
            return;
        }
    }
}

/// Warns of the first of `places` that can fail.
pub(crate) fn site_warnings(
    mut places: Vec<Diagnostic>,
    reachability: Reachability,
) -> Vec<Diagnostic> {
    let finding = match reachability {
        Reachability::Unreachable => "but not in a reachable state",
        Reachability::Undecided => "and a reachable state might do so",
    };
    if places.len() > NAMED_SITES {
        places.truncate(NAMED_SITES);
        places.push(Diagnostic::warning(None, "more places can fail"));
    }
    for place in &mut places {
        place.message = format!("{}, {finding}", place.message);
    }
    places
}

/// Warns of properties that can fail, though none was seen to.
pub(crate) fn property_warnings(model: &Model, decisions: &[&Decision]) -> Vec<Diagnostic> {
    let mut undecided = Vec::new();
    let mut unreachable = Vec::new();
    for decision in decisions {
        let place = Diagnostic::warning(model.properties[decision.index].span, EXPRESSION_FAILS);
        if decision.may_fail {
            undecided.push(place);
        } else {
            unreachable.push(place);
        }
    }
    let mut warnings = site_warnings(undecided, Reachability::Undecided);
    if !warnings.is_empty() {
        warnings.push(Diagnostic::warning(
            None,
            "undecided whether a property has a run-time error",
        ));
    }
    if !model.failures_are_routine {
        warnings.extend(site_warnings(unreachable, Reachability::Unreachable));
    }
    warnings
}

/// Fails if choosing an initial state can.
pub fn check_initial_states(project: &Project, encoding: &Encoding) -> Result<(), Error> {
    let Some(frame) = orbcheck_sat::satisfy(&encoding.circuit, encoding.failures.initial) else {
        return Ok(());
    };
    let trace = encoding.plain_trace(&Witness {
        frames: vec![frame],
        loop_start: None,
    });
    Err(at_end_of(project, &trace.unwrap_or_default()))
}

/// The model's error that a trace is known to end in.
pub(crate) fn at_end_of(project: &Project, trace: &Trace) -> Error {
    report(project, trace)
        .unwrap_or_else(|mismatch| explain_mismatch(project, trace, "a run-time error", &mismatch))
}

/// The model's error that a trace ends in, if it does.
pub fn report(project: &Project, trace: &Trace) -> Result<Error, Mismatch> {
    let error = replay::find_error(&project.model, trace)?;
    Ok(Error::Runtime(reached(project, error, trace)))
}

/// The decision for a property that fails along the trace of `result`, if it does.
pub(crate) fn in_property(
    project: &Project,
    index: usize,
    result: &GoalResult,
) -> Option<Decision> {
    let trace = result.trace.as_ref()?;
    let atoms = project.model.properties[index].spec.atoms();
    let failure = replay::first_failure(&project.model, &atoms, &trace.states)?;
    let error = reached(project, failure.error, &failure.trace);
    let unknown = GoalResult {
        time: result.time,
        reasons: vec![error.report.title()],
        ..GoalResult::default()
    };
    Some(Decision {
        error: Some(error),
        ..Decision::new(index, unknown)
    })
}

fn reached(project: &Project, error: RuntimeError, trace: &Trace) -> Arc<ReachedError> {
    let mut shown = TraceReport::new(&project.model, trace, &[]);
    error
        .undefined
        .iter()
        .for_each(|&var| shown.leave_undefined(&project.model.var(var).name));
    let quoted = diagnostic::render(
        &project.sources,
        &Diagnostic::error(error.span, &error.cause),
    );
    let report = ErrorReport {
        message: error.cause,
        file: project.sources.name(error.span.file).to_owned(),
        line: project.sources.line(error.span),
        trace: shown,
    };
    Arc::new(ReachedError { quoted, report })
}

/// A trace that does not replay has passed through a run-time error, or else shows a bug in
/// orbcheck.
pub fn explain_mismatch(
    project: &Project,
    trace: &Trace,
    subject: &str,
    mismatch: &Mismatch,
) -> Error {
    // What comes before the mismatch is a run, and all of the trace is if only its fairness is at
    // fault.
    let lengths = [mismatch.state + 1, trace.states.len()];
    let mut prefixes = lengths
        .into_iter()
        .filter_map(|length| trace.states.get(..length));
    prefixes
        .find_map(|states| {
            report(
                project,
                &Trace {
                    states: states.to_vec(),
                    loop_start: None,
                    left_out: Vec::new(),
                },
            )
            .ok()
        })
        .unwrap_or_else(|| {
            Error::Internal(format!(
                "the trace for {subject} does not replay: {mismatch}"
            ))
        })
}
