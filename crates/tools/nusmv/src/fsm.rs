//! Facts about the state machine: its variables, its reachable states and its dead ends.

use std::fmt::Write;

use orbcheck_analysis::reach;
use orbcheck_driver::{Error, find_dead_end};
use orbcheck_model::{Domain, Model, Value, VarKind};

use crate::session::Session;
use crate::words::Call;

fn log2_size(domain: &Domain) -> f64 {
    match *domain {
        Domain::Bool => 1.0,
        Domain::Range { low, high } => (high.abs_diff(low) as f64 + 1.0).log2(),
        Domain::Enum(ref values) => (values.len() as f64).log2(),
        Domain::Word { width, .. } => width.into(),
    }
}

/// A number, given by its decimal logarithm, as C's `%g` prints it. The logarithm never overflows.
fn general(log10: f64) -> String {
    let trimmed = |text: String| {
        if text.contains('.') {
            text.trim_end_matches('0').trim_end_matches('.').into()
        } else {
            text
        }
    };
    if log10 == f64::NEG_INFINITY {
        return "0".into();
    }
    let exponent = (log10 - 0.999_999_5f64.log10()).floor();
    if exponent < 6.0 {
        return trimmed(format!(
            "{:.*}",
            (5.0 - exponent) as usize,
            10f64.powf(log10)
        ));
    }
    format!(
        "{}e+{exponent:02}",
        trimmed(format!("{:.5}", 10f64.powf(log10 - exponent)))
    )
}

fn with_power(log2: f64) -> String {
    let power = if log2 < 0.0 {
        "-inf".into()
    } else {
        general(log2.log10())
    };
    format!("{} (2^{power})", general(log2 * std::f64::consts::LOG10_2))
}

/// `-b` leaves out the rules above and below, as `-r` on the command line does.
pub fn print_reachable_states(session: &mut Session, call: &Call) -> Result<(), Error> {
    let project = session.project()?;
    let reached = reach(&project, &session.settings())?;
    session.warn(&project, &reached.warnings);
    let digits = reached.reach.states.to_string();
    let (leading, rest) = digits.split_at(digits.len().min(17));
    let count = leading.parse::<f64>().unwrap_or(0.0).log2()
        + rest.len() as f64 * std::f64::consts::LOG2_10;
    let states = project
        .model
        .vars
        .iter()
        .filter(|var| var.kind != VarKind::Input);
    let total = states.map(|var| log2_size(&var.domain)).sum();
    let rule = if call.has('b') {
        String::new()
    } else {
        "#".repeat(70) + "\n"
    };
    let diameter = reached
        .reach
        .diameter
        .map_or("not computed".into(), |layers| layers.to_string());
    let (count, total) = (with_power(count), with_power(total));
    session.emit(
        call,
        &format!(
            "{rule}system diameter: {diameter}\nreachable states: {count} out of {total}\n{rule}"
        ),
    )
}

/// One line for each state variable.
pub fn state_text(model: &Model, state: &[Value]) -> String {
    let values = model
        .vars
        .iter()
        .zip(state)
        .filter(|(var, _)| var.kind != VarKind::Input);
    values
        .map(|(var, value)| format!("{} = {}\n", var.name, value.to_text(&model.symbols)))
        .collect()
}

pub fn check_fsm(session: &mut Session, call: &Call) -> Result<(), Error> {
    let (project, settings) = (session.project()?, session.settings());
    let dead_end = |project| {
        let found = find_dead_end(project, &settings)?;
        Ok::<_, Error>(
            found.and_then(|trace| Some(state_text(&project.model, trace.states.last()?))),
        )
    };
    let mut starting_anywhere = Model {
        init: Vec::new(),
        ..Model::clone(&project.model)
    };
    starting_anywhere
        .vars
        .iter_mut()
        .for_each(|var| var.init = None);
    let finding = match dead_end(&project.with_model(starting_anywhere))? {
        None => "The transition relation is total: No deadlock state exists\n".into(),
        Some(state) => {
            let reachable = match dead_end(&project)? {
                Some(state) => format!("The transition relation is not deadlock-free.\nA deadlock state is:\n{state}"),
                None => "However, all the states without successors are\nnon-reachable, so the machine is deadlock-free.\n".into(),
            };
            format!(
                "The transition relation is not total. A state without\nsuccessors is:\n{state}{reachable}"
            )
        }
    };
    let rule = "#".repeat(58);
    session.emit(call, &format!("\n{rule}\n{finding}{rule}\n"))
}

pub fn show_vars(session: &mut Session, call: &Call) -> Result<(), Error> {
    let (model, mut text) = (session.project()?.model, String::new());
    let kinds = [
        (VarKind::Input, 'i', "Input"),
        (VarKind::State, 's', "State"),
        (VarKind::Frozen, 'f', "Frozen"),
    ];
    let all = !kinds.iter().any(|kind| call.has(kind.1));
    for (kind, _, label) in kinds.into_iter().filter(|kind| all || call.has(kind.1)) {
        let vars: Vec<_> = model.vars.iter().filter(|var| var.kind == kind).collect();
        _ = writeln!(text, "Number of {label} Variables: {}", vars.len());
        for var in vars {
            _ = writeln!(
                text,
                "  {} : {}",
                var.name,
                orbcheck_smv::print_domain(&model, &var.domain)
            );
        }
    }
    session.emit(call, &text)
}
