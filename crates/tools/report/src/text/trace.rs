//! A trace as text.

use std::collections::{BTreeSet, HashMap, HashSet};

use crate::escape::terminal;
use crate::macros::push_line;
use crate::trace::{Role, Signal, TraceReport};

/// The first state in full, and then what changes or causes the violation. Only `DEFINE`s that are
/// causes appear.
pub fn trace(trace: &TraceReport) -> String {
    steps_from(trace, None)
}

/// Like [`trace`], for a reader who has seen the states up to that of step `fork`, if it is given.
pub(super) fn steps_from(trace: &TraceReport, fork: Option<usize>) -> String {
    let causes_by_step = causes_by_step(trace);
    let cause_names: HashSet<_> = trace.causes.iter().map(|cause| &cause.name).collect();
    let is_shown = |signal: &Signal| {
        matches!(signal.role, Role::State | Role::Input) || cause_names.contains(&signal.name)
    };
    let mut out = String::new();
    let steps = trace.changes_by_step().into_iter().enumerate();
    for (step, mut changes) in steps.skip(fork.unwrap_or(0)) {
        if Some(step) == fork {
            // The state is known, and the inputs are what tells the paths apart.
            let is_of_step = |&index: &usize| trace.signals[index].role.is_of_step();
            changes = (0..trace.signals.len()).filter(is_of_step).collect();
        }
        push_line!(out, "{}", heading(trace, step));
        let causes = &causes_by_step[step];
        let mut listed = causes.clone();
        listed.extend(
            changes
                .into_iter()
                .filter(|&index| is_shown(&trace.signals[index])),
        );
        for index in listed {
            let signal = &trace.signals[index];
            let prefix = if signal.role.is_of_step() {
                "input "
            } else {
                ""
            };
            let suffix = if causes.contains(&index) {
                "  <- cause"
            } else {
                ""
            };
            if let Some(value) = trace.value(signal, step) {
                push_line!(out, "    {prefix}{} = {value}{suffix}", signal.name);
            }
        }
    }
    if let Some(note) = trace.left_out_note() {
        push_line!(out, "  ({note})");
    }
    terminal(&out).into_owned()
}

/// For each step, the signals that are causes there, by index.
fn causes_by_step(trace: &TraceReport) -> Vec<BTreeSet<usize>> {
    let names = trace.signals.iter().map(|signal| &signal.name);
    let index_by_name: HashMap<_, usize> = names.zip(0..).collect();
    let mut steps = vec![BTreeSet::new(); trace.length];
    for cause in &trace.causes {
        steps[cause.step].extend(index_by_name.get(&cause.name));
    }
    steps
}

fn heading(trace: &TraceReport, step: usize) -> String {
    match trace.loop_start {
        Some(start) if start == step => format!("  step {step}  (the loop starts here)"),
        Some(start) if step + 1 == trace.length => format!("  step {step}  (back to step {start})"),
        _ => format!("  step {step}"),
    }
}
