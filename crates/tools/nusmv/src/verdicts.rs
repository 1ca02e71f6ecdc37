//! Verdicts in NuSMV's words. Other tools parse these lines, so their spacing is NuSMV's too.

use std::fmt::Write;

use orbcheck_analysis::distance_text;
use orbcheck_console::{Exit, output};
use orbcheck_driver::{Decision, Error, Project, Verdict, whole_lasso};
use orbcheck_model::{Model, Property, PropertyKind, Trace};
use orbcheck_report::TraceReport;
use orbcheck_report::escape::terminal;

use crate::call::Call;
use crate::method::Method;
use crate::properties::{formula_text, kind_label};
use crate::session::{PropertyStatus, Session, StoredTrace};
use crate::traces::{ALL_STATES, TracePlugin};

/// At most this many bounds get a line, so that a huge `-k` cannot fill the memory with them.
const MAX_REPORTED_BOUNDS: usize = 1 << 20;

/// Prints the result for one property, and stores its verdict and its counterexample.
pub fn report_decision(
    session: &mut Session,
    call: &Call,
    project: &Project,
    decision: &Decision,
    method: Method,
) -> Result<(), Error> {
    if let Some(error) = &decision.error {
        output::note(&error.to_string());
        session.exit = Exit::BadInput;
        return Ok(());
    }
    let property = &project.model.properties[decision.index];
    let verdict = decision.result.verdict;
    let mut text = bound_lines(decision, method);
    // Plain BMC proves nothing in NuSMV, and what reads its output does not expect it to.
    if verdict == Verdict::Holds && method.only_refutes() {
        return session.print_or_append(call, &text);
    }
    match verdict_line(property, decision, method) {
        Some(line) => text += &line,
        None => warn_undecided(session, property, decision),
    }
    let mut counterexample = None;
    if let Some(trace) = &decision.result.trace
        && session.environment.is_on("counter_examples")
    {
        let trace = with_every_variable(&project.model, trace);
        let stored = StoredTrace::counterexample(trace_origin(property, method), trace);
        let number = session.context.traces.add(stored);
        let plugin = TracePlugin::from_number(session.environment.number("default_trace_plugin"))?;
        text += "-- as demonstrated by the following execution sequence\n";
        text += &session.trace_text(number, ALL_STATES, plugin)?;
        counterexample = Some(number);
    }
    if verdict != Verdict::Unknown {
        let status = PropertyStatus {
            verdict,
            counterexample,
        };
        session.context.statuses.insert(decision.index, status);
    }
    session.print_or_append(call, &text)
}

/// What reads NuSMV's traces expects every variable, so a loop is unrolled for as long as it can be.
fn with_every_variable(model: &Model, trace: &Trace) -> Trace {
    if trace.left_out.is_empty() {
        return trace.clone();
    }
    whole_lasso(model, trace).unwrap_or_else(|| {
        let note = TraceReport::new(model, trace, &[]).left_out_note();
        output::note(&format!("warning: {}", terminal(&note.unwrap_or_default())));
        trace.clone()
    })
}

/// How many bounds, from 0 on, have no counterexample.
fn cleared_bounds(decision: &Decision, method: Method) -> usize {
    let result = &decision.result;
    match (result.verdict, method) {
        (Verdict::Holds, Method::Bmc { bound } | Method::BmcSingleBound { bound }) => {
            bound.saturating_add(1)
        }
        (Verdict::Violated, _) => result
            .trace
            .as_ref()
            .map_or(0, |trace| trace.states.len() - 1),
        _ => result.bound.map_or(0, |bound| bound + 1),
    }
}

/// The lines that a bounded method prints for the bounds that it clears.
fn bound_lines(decision: &Decision, method: Method) -> String {
    let cleared = cleared_bounds(decision, method);
    let mut text = String::new();
    for bound in 0..cleared.min(MAX_REPORTED_BOUNDS) {
        _ = match method {
            Method::Exact | Method::SimpleInduction => break,
            Method::BmcSingleBound { bound: only } if bound != only => continue,
            Method::Bmc { .. } | Method::BmcSingleBound { .. } => {
                writeln!(text, "-- no counterexample found with bound {bound}")
            }
            Method::BmcComplete { .. } => writeln!(
                text,
                "-- could not terminate yet with bound {bound}\n\
                 -- no counterexample found with bound {bound}"
            ),
            Method::KInduction { .. } => writeln!(
                text,
                "-- no proof or counterexample found with bound {bound}"
            ),
        };
    }
    if let Method::BmcComplete { bound } = method
        && decision.result.verdict != Verdict::Violated
    {
        _ = writeln!(text, "-- terminating with bound {}.", cleared.min(bound));
    }
    text
}

/// The line that ends a check. It is empty if the method ran to its bound with no verdict, and
/// `None` if it gave up before, for which NuSMV has no words.
fn verdict_line(property: &Property, decision: &Decision, method: Method) -> Option<String> {
    let noun = noun(property);
    let formula = formula_text(property);
    let gap = match (method, property.kind) {
        (Method::Exact, _) => " ",
        (_, PropertyKind::Invar) => "  ",
        _ => "   ",
    };
    match decision.result.verdict {
        Verdict::Holds => Some(format!("-- {noun} {formula}{gap}is true\n")),
        Verdict::Violated => Some(format!("-- {noun} {formula}{gap}is false\n")),
        Verdict::Computed(distance) => {
            let value = distance_text(distance);
            Some(format!("-- the result of {formula} is {value}\n"))
        }
        Verdict::Unknown => {
            let cleared = decision.result.bound?;
            if method == Method::SimpleInduction {
                return Some(format!(
                    "-- cannot prove the invariant {formula} is true or false : \
                     the induction fails\n"
                ));
            }
            (cleared >= method.bound()?).then(String::new)
        }
    }
}

fn warn_undecided(session: &mut Session, property: &Property, decision: &Decision) {
    output::note(&format!(
        "warning: {} {}is undecided: {}",
        noun(property),
        formula_text(property),
        decision.result.reasons.join("; ")
    ));
    if session.exit == Exit::Success {
        session.exit = Exit::Undecided;
    }
}

fn noun(property: &Property) -> &'static str {
    match property.kind {
        PropertyKind::Invar => "invariant",
        _ => "specification",
    }
}

/// How the description of a counterexample starts.
fn trace_origin(property: &Property, method: Method) -> &'static str {
    match (method, property.kind) {
        (Method::Exact, PropertyKind::Invar) => "AG alpha",
        (Method::Exact, kind) => kind_label(kind),
        _ => "BMC",
    }
}
