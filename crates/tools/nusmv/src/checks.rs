//! The `check_*` commands.

use std::collections::HashMap;
use std::fmt::Write;

use orbcheck_analysis::distance_text;
use orbcheck_console::{Exit, output};
use orbcheck_driver::{Decision, Engine, Error, Project, Questions, Verdict, decide_with};
use orbcheck_model::{PropertyKind, Spec};

use crate::properties::{kind_name, spaced};
use crate::session::{Session, Stored};
use crate::words::Call;

/// The ways of checking, which differ in their engine and in what they print.
#[derive(Clone, Copy, PartialEq, Eq)]
enum Method {
    Exact,
    Bmc(usize),
    /// Like `Bmc`, but it reports only the last bound.
    OneBound(usize),
    /// BMC with the completeness check.
    Complete(usize),
    /// One step of induction.
    Classic,
    Induction(usize),
}

pub fn exact(session: &mut Session, call: &Call) -> Result<(), Error> {
    let wanted = session.select(call, |verdict| verdict == Verdict::Unknown)?;
    check(session, call, &wanted, Method::Exact)
}

pub fn bounded(session: &mut Session, call: &Call) -> Result<(), Error> {
    if call
        .value('l')
        .is_some_and(|loopback| !matches!(loopback, "" | "*"))
    {
        return Err(call.error("only the loopback `*` is supported"));
    }
    let bound = call
        .number('k')?
        .unwrap_or_else(|| session.variables.number("bmc_length"));
    let default = if call.command.ends_with("_inc") {
        Some("dual")
    } else {
        session.variables.get("bmc_invar_alg")
    };
    let for_invariants = match call.value('a').or(default).unwrap_or("classic") {
        "classic" => Method::Classic,
        "een-sorensson" | "dual" | "zigzag" => Method::Induction(bound),
        "falsification" => Method::Bmc(bound),
        other => return Err(call.error(format!("the algorithm `{other}` is not supported"))),
    };
    let for_paths = match call.command {
        "check_ltlspec_bmc_onepb" => Method::OneBound(bound),
        command if command.ends_with("sbmc_inc") && call.has('c') => Method::Complete(bound),
        _ => Method::Bmc(bound),
    };
    let wanted = session.select(call, |verdict| verdict == Verdict::Unknown)?;
    let (project, mut paths, mut invariants) = (session.project()?, Vec::new(), Vec::new());
    for index in wanted {
        let refusal =
            format!("property {index} is not LTL or an invariant, so BMC does not check it");
        match project.model.properties[index].spec {
            Spec::Invariant(_) => invariants.push(index),
            Spec::Ltl(_) | Spec::Unsupported(_) => paths.push(index),
            _ if ['n', 'p', 'P'].into_iter().any(|option| call.has(option)) => {
                return Err(call.error(refusal));
            }
            _ => output::note(&format!("warning: {refusal}")),
        }
    }
    check(session, call, &paths, for_paths)?;
    check(session, call, &invariants, for_invariants)
}

/// Decides `wanted` together, and prints each verdict as soon as those before it are known.
fn check(
    session: &mut Session,
    call: &Call,
    wanted: &[usize],
    method: Method,
) -> Result<(), Error> {
    if wanted.is_empty() {
        return Ok(());
    }
    let (project, mut settings) = (session.project()?, session.settings());
    (settings.engine, settings.sat.bound) = match method {
        Method::Exact => (Engine::Auto, None),
        Method::Bmc(bound) | Method::OneBound(bound) => (Engine::Bmc, Some(bound)),
        Method::Complete(bound) => (Engine::BmcComplete, Some(bound)),
        Method::Classic => (Engine::Kind, Some(1)),
        Method::Induction(bound) => (Engine::Kind, Some(bound)),
    };
    let (mut places, mut shown) = (HashMap::new(), 0);
    let questions = Questions {
        wanted,
        ..Questions::default()
    };
    let outcome = decide_with(&project, questions, &settings, &mut |settled| {
        let known = places.len();
        places.extend(
            settled
                .iter()
                .enumerate()
                .skip(known)
                .map(|(place, decision)| (decision.index, place)),
        );
        while let Some(&place) = wanted.get(shown).and_then(|index| places.get(index)) {
            report(session, call, &project, &settled[place], method)?;
            shown += 1;
        }
        Ok(())
    })?;
    outcome.decisions[shown..]
        .iter()
        .try_for_each(|decision| report(session, call, &project, decision, method))?;
    session.warn(&project, &outcome.warnings);
    outcome.halt.map_or(Ok(()), |halt| Err(halt.into()))
}

/// The lines that BMC prints for each bound that it passes.
fn progress(decision: &Decision, method: Method) -> String {
    let steps = decision
        .result
        .trace
        .as_ref()
        .map(|trace| trace.states.len() - 1);
    let passed = match (decision.result.verdict, method) {
        (Verdict::Holds, Method::Bmc(bound) | Method::OneBound(bound)) => bound.saturating_add(1),
        (Verdict::Violated, _) => steps.unwrap_or(0),
        _ => decision.result.bound.map_or(0, |bound| bound + 1),
    };
    let mut text = String::new();
    for bound in 0..passed.min(1 << 20) {
        _ = match method {
            Method::Exact | Method::Classic => break,
            Method::OneBound(only) if bound != only => continue,
            Method::Bmc(_) | Method::OneBound(_) => {
                writeln!(text, "-- no counterexample found with bound {bound}")
            }
            Method::Complete(_) => writeln!(
                text,
                "-- could not terminate yet with bound {bound}\n-- no counterexample found with bound {bound}"
            ),
            Method::Induction(_) => writeln!(
                text,
                "-- no proof or counterexample found with bound {bound}"
            ),
        };
    }
    if let (Method::Complete(most), false) = (method, decision.result.verdict == Verdict::Violated)
    {
        _ = writeln!(text, "-- terminating with bound {}.", passed.min(most));
    }
    text
}

fn report(
    session: &mut Session,
    call: &Call,
    project: &Project,
    decision: &Decision,
    method: Method,
) -> Result<(), Error> {
    let property = &project.model.properties[decision.index];
    if let Some(error) = &decision.error {
        output::note(&error.to_string());
        session.exit = Exit::BadInput;
        return Ok(());
    }
    let is_invariant = property.kind == PropertyKind::Invar;
    let (noun, gap) = match (is_invariant, method) {
        (true, Method::Exact) => ("invariant", " "),
        (true, _) => ("invariant", "  "),
        (false, Method::Exact) => ("specification", " "),
        (false, _) => ("specification", "   "),
    };
    let (formula, mut text) = (spaced(&property.text), progress(decision, method));
    let verdict = match (decision.result.verdict, method) {
        // Plain BMC proves nothing in NuSMV, and what reads its output does not expect it to.
        (Verdict::Holds, Method::Bmc(_) | Method::OneBound(_)) => return session.emit(call, &text),
        (verdict, _) => verdict,
    };
    let reached = |bound| {
        decision
            .result
            .bound
            .is_some_and(|cleared| cleared >= bound)
    };
    _ = match (verdict, method) {
        (Verdict::Holds, _) => writeln!(text, "-- {noun} {formula}{gap}is true"),
        (Verdict::Violated, _) => writeln!(text, "-- {noun} {formula}{gap}is false"),
        (Verdict::Computed(distance), _) => {
            writeln!(
                text,
                "-- the result of {formula} is {}",
                distance_text(distance)
            )
        }
        (Verdict::Unknown, Method::Classic) if reached(0) => {
            writeln!(
                text,
                "-- cannot prove the invariant {formula} is true or false : the induction fails"
            )
        }
        (
            Verdict::Unknown,
            Method::Bmc(bound)
            | Method::OneBound(bound)
            | Method::Complete(bound)
            | Method::Induction(bound),
        ) if reached(bound) => Ok(()),
        (Verdict::Unknown, _) => {
            output::note(&format!(
                "warning: {noun} {formula}is undecided: {}",
                decision.result.reasons.join("; ")
            ));
            session.exit = if session.exit == Exit::Success {
                Exit::Undecided
            } else {
                session.exit
            };
            Ok(())
        }
    };
    let trace = decision
        .result
        .trace
        .clone()
        .filter(|_| session.variables.is_on("counter_examples"));
    let number = trace.is_some().then_some(session.work.traces.len() + 1);
    if let Some(trace) = trace {
        let origin = match method {
            Method::Exact if is_invariant => "AG alpha",
            Method::Exact => kind_name(property.kind),
            _ => "BMC",
        };
        session
            .work
            .traces
            .push(Stored::counterexample(origin, trace));
        text += "-- as demonstrated by the following execution sequence\n";
        text += &session.latest_trace_text()?;
    }
    if verdict != Verdict::Unknown {
        session
            .work
            .verdicts
            .insert(decision.index, (verdict, number));
    }
    session.emit(call, &text)
}
