//! The `check_*` commands: which properties they check, and by which method.

use std::collections::HashMap;

use orbcheck_console::output;
use orbcheck_driver::{Decision, Error, Questions, Verdict, decide_with};
use orbcheck_model::Spec;

use crate::call::Call;
use crate::method::Method;
use crate::properties::names_one_property;
use crate::session::Session;
use crate::verdicts::report_decision;

/// The commands that NuSMV answers with BDDs.
pub fn check_exact(session: &mut Session, call: &Call) -> Result<(), Error> {
    let wanted = session.select_properties(call, |verdict| verdict == Verdict::Unknown)?;
    check(session, call, &wanted, Method::Exact)
}

/// The commands that NuSMV answers with a SAT solver.
pub fn check_bounded(session: &mut Session, call: &Call) -> Result<(), Error> {
    // `-l` is empty for `check_property_bmc`, where it selects the LTL properties instead.
    if !matches!(call.value('l'), None | Some("" | "*")) {
        return Err(call.error("only the loopback `*` is supported"));
    }
    let bound = call
        .number('k')?
        .unwrap_or_else(|| session.environment.number("bmc_length"));
    let invariant_method = invariant_method(session, call, bound)?;
    let wanted = session.select_properties(call, |verdict| verdict == Verdict::Unknown)?;
    let project = session.project()?;
    let mut ltl_properties = Vec::new();
    let mut invariants = Vec::new();
    for index in wanted {
        match project.model.properties[index].spec {
            Spec::Invariant(_) => invariants.push(index),
            // The check says why an unsupported formula stays undecided.
            Spec::Ltl(_) | Spec::Unsupported(_) => ltl_properties.push(index),
            _ => {
                let refusal = format!(
                    "property {index} is not LTL or an invariant, so BMC does not check it"
                );
                if names_one_property(call) {
                    return Err(call.error(refusal));
                }
                output::note(&format!("warning: {refusal}"));
            }
        }
    }
    check(session, call, &ltl_properties, ltl_method(call, bound))?;
    check(session, call, &invariants, invariant_method)
}

/// The method for the algorithm that `-a` names, or else for the command's default.
fn invariant_method(session: &Session, call: &Call, bound: usize) -> Result<Method, Error> {
    let default = if call.command.ends_with("_inc") {
        "dual"
    } else {
        session
            .environment
            .get("bmc_invar_alg")
            .unwrap_or("classic")
    };
    match call.value('a').unwrap_or(default) {
        "classic" => Ok(Method::SimpleInduction),
        "een-sorensson" | "dual" | "zigzag" => Ok(Method::KInduction { bound }),
        "falsification" => Ok(Method::Bmc { bound }),
        other => Err(call.error(format!("the algorithm `{other}` is not supported"))),
    }
}

fn ltl_method(call: &Call, bound: usize) -> Method {
    if call.command == "check_ltlspec_bmc_onepb" {
        Method::BmcSingleBound { bound }
    } else if call.command.ends_with("sbmc_inc") && call.has('c') {
        Method::BmcComplete { bound }
    } else {
        Method::Bmc { bound }
    }
}

/// Decides the properties `wanted`, by rising index, in one run. Prints each verdict as soon as
/// those before it are known.
fn check(
    session: &mut Session,
    call: &Call,
    wanted: &[usize],
    method: Method,
) -> Result<(), Error> {
    if wanted.is_empty() {
        return Ok(());
    }
    let project = session.project()?;
    let mut settings = session.settings();
    settings.engine = method.engine();
    settings.sat.bound = method.bound();
    let questions = Questions {
        wanted,
        ..Questions::default()
    };
    // For each decided property, its position in the decisions, which only grow.
    let mut positions = HashMap::new();
    let mut printed = 0;
    let mut on_progress = |decisions: &[Decision]| {
        for (position, decision) in decisions.iter().enumerate().skip(positions.len()) {
            positions.insert(decision.index, position);
        }
        while let Some(&position) = wanted.get(printed).and_then(|index| positions.get(index)) {
            report_decision(session, call, &project, &decisions[position], method)?;
            printed += 1;
        }
        Ok(())
    };
    let outcome = decide_with(&project, questions, &settings, &mut on_progress)?;
    for decision in &outcome.decisions[printed..] {
        report_decision(session, call, &project, decision, method)?;
    }
    session.warn(&project, &outcome.warnings);
    match outcome.halt {
        Some(halt) => Err(halt.into()),
        None => Ok(()),
    }
}
