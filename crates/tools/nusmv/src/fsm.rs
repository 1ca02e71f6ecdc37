//! The commands about the finite state machine: its variables, reachable states and deadlocks.

use std::f64::consts::LOG2_10;
use std::fmt::Write;

use orbcheck_analysis::reach;
use orbcheck_driver::{Error, Project, Settings, find_dead_end};
use orbcheck_model::{Domain, Model, Value, VarKind};

use crate::call::Call;
use crate::printf::count_with_power_of_two;
use crate::session::Session;

/// An `f64` tells no more decimal digits than this apart.
const F64_DIGITS: usize = 17;

/// `-b` leaves out the rules above and below, as `-r` on the command line does.
pub fn print_reachable_states(session: &mut Session, call: &Call) -> Result<(), Error> {
    let project = session.project()?;
    let outcome = reach(&project, &session.settings())?;
    session.warn(&project, &outcome.warnings);
    let reachable = count_with_power_of_two(log2_of_decimal(&outcome.states.count.to_string()));
    let total = count_with_power_of_two(log2_state_space(&project.model));
    let diameter = match outcome.states.diameter {
        Some(diameter) => diameter.to_string(),
        None => "not computed".into(),
    };
    let rule = if call.has('b') {
        String::new()
    } else {
        "#".repeat(70) + "\n"
    };
    let text = format!(
        "{rule}system diameter: {diameter}\nreachable states: {reachable} out of {total}\n{rule}"
    );
    session.print_or_append(call, &text)
}

/// The binary logarithm of a natural number with any number of digits.
fn log2_of_decimal(digits: &str) -> f64 {
    let (leading, rest) = digits.split_at(digits.len().min(F64_DIGITS));
    leading.parse::<f64>().unwrap_or(0.0).log2() + rest.len() as f64 * LOG2_10
}

/// The binary logarithm of the number of states, reachable or not.
fn log2_state_space(model: &Model) -> f64 {
    model
        .vars
        .iter()
        .filter(|var| var.kind != VarKind::Input)
        .map(|var| log2_size(&var.domain))
        .sum()
}

fn log2_size(domain: &Domain) -> f64 {
    match *domain {
        Domain::Bool => 1.0,
        Domain::Range { low, high } => (high.abs_diff(low) as f64 + 1.0).log2(),
        Domain::Enum(ref values) => (values.len() as f64).log2(),
        Domain::Word { width, .. } => width.into(),
    }
}

/// One line for each state variable.
pub fn state_text(model: &Model, state: &[Value]) -> String {
    model
        .vars
        .iter()
        .zip(state)
        .filter(|(var, _)| var.kind != VarKind::Input)
        .map(|(var, value)| format!("{} = {}\n", var.name, value.to_text(&model.symbols)))
        .collect()
}

/// Checks that the transition relation is total, and if not, whether a deadlock is reachable.
pub fn check_fsm(session: &mut Session, call: &Call) -> Result<(), Error> {
    let project = session.project()?;
    let settings = session.settings();
    let rule = "#".repeat(58);
    let mut text = format!("\n{rule}\n");
    if let Some(state) = reachable_deadlock(&with_every_state_initial(&project), &settings)? {
        text += "The transition relation is not total. A state without\nsuccessors is:\n";
        text += &state;
        if let Some(state) = reachable_deadlock(&project, &settings)? {
            text += "The transition relation is not deadlock-free.\nA deadlock state is:\n";
            text += &state;
        } else {
            text += "However, all the states without successors are\n\
                     non-reachable, so the machine is deadlock-free.\n";
        }
    } else {
        text += "The transition relation is total: No deadlock state exists\n";
    }
    _ = writeln!(text, "{rule}");
    session.print_or_append(call, &text)
}

/// The text of a reachable state without successors, if there is one.
fn reachable_deadlock(project: &Project, settings: &Settings) -> Result<Option<String>, Error> {
    let trace = find_dead_end(project, settings)?;
    let state = trace.as_ref().and_then(|trace| trace.states.last());
    Ok(state.map(|state| state_text(&project.model, state)))
}

fn with_every_state_initial(project: &Project) -> Project {
    let mut model = Model::clone(&project.model);
    model.init.clear();
    for var in &mut model.vars {
        var.init = None;
    }
    project.with_model(model)
}

/// Lists the input (`-i`), state (`-s`) and frozen (`-f`) variables, or with no option all.
pub fn show_vars(session: &mut Session, call: &Call) -> Result<(), Error> {
    let model = session.project()?.model;
    let sections = [
        ('i', VarKind::Input, "Input"),
        ('s', VarKind::State, "State"),
        ('f', VarKind::Frozen, "Frozen"),
    ];
    let wants_all = !sections.iter().any(|&(option, ..)| call.has(option));
    let mut text = String::new();
    for (option, kind, label) in sections {
        if !wants_all && !call.has(option) {
            continue;
        }
        let vars: Vec<_> = model.vars.iter().filter(|var| var.kind == kind).collect();
        _ = writeln!(text, "Number of {label} Variables: {}", vars.len());
        for var in vars {
            let domain = orbcheck_smv::print_domain(&model, &var.domain);
            _ = writeln!(text, "  {} : {domain}", var.name);
        }
    }
    session.print_or_append(call, &text)
}
