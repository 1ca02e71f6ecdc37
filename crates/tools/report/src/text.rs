//! Results for a terminal.

use std::collections::{BTreeMap, HashMap, HashSet};

use crate::escape::{shortened, terminal};
use crate::table::UnallowedChange;
use crate::wording::counted;
use crate::{
    Coverage, ErrorReport, PropertyReport, Report, Role, Signal, TraceReport, Verdict, push_line,
    table,
};

const FORMULA_LIMIT: usize = 160;
const LIST_LIMIT: usize = 40;

/// The first state in full, and then what changes or causes the violation. Only `DEFINE`s that are
/// causes appear.
pub fn trace(trace: &TraceReport) -> String {
    let places: HashMap<_, _> = trace
        .signals
        .iter()
        .map(|signal| &signal.name)
        .zip(0..)
        .collect();
    let blamed: HashSet<_> = trace.causes.iter().map(|cause| &cause.name).collect();
    let is_shown = |signal: &Signal| {
        matches!(signal.role, Role::State | Role::Input) || blamed.contains(&signal.name)
    };
    let listed = |changed: Vec<usize>| {
        changed
            .into_iter()
            .filter(|&at| is_shown(&trace.signals[at]))
            .map(|at| (at, false))
            .collect()
    };
    let mut steps: Vec<BTreeMap<usize, bool>> =
        trace.changes_by_step().into_iter().map(listed).collect();
    for cause in &trace.causes {
        steps[cause.step].extend(places.get(&cause.name).map(|&signal| (signal, true)));
    }
    let mut out = String::new();
    for (step, shown) in steps.iter().enumerate() {
        match trace.loop_start {
            Some(start) if start == step => {
                push_line!(out, "  step {step}  (the loop starts here)")
            }
            Some(start) if step + 1 == trace.length => {
                push_line!(out, "  step {step}  (back to step {start})")
            }
            _ => push_line!(out, "  step {step}"),
        }
        for (&signal, &is_cause) in shown {
            let signal = &trace.signals[signal];
            let prefix = if signal.role.is_of_step() {
                "input "
            } else {
                ""
            };
            let suffix = if is_cause { "  <- cause" } else { "" };
            if let Some(value) = trace.value(signal, step) {
                push_line!(out, "    {prefix}{} = {value}{suffix}", signal.name);
            }
        }
    }
    terminal(&out).into_owned()
}

/// The trace of a run-time error, under a heading. It has no final line feed.
pub fn run_to_error(error: &ErrorReport) -> String {
    format!(
        "This run reaches the error:\n{}",
        trace(&error.trace).trim_end()
    )
}

/// The verdict on one line, then any remarks and the trace.
pub fn property(property: &PropertyReport) -> String {
    let (verdict, kind) = (property.verdict.name(), property.kind.name());
    let name = property
        .name
        .as_ref()
        .map(|name| format!(" {name}:"))
        .unwrap_or_default();
    let row = property.row.as_ref().map(|row| row.title().into());
    let formula = row.unwrap_or_else(|| shortened(&property.formula, FORMULA_LIMIT));
    let mut out = format!("{verdict:<8} [{}] {kind}{name} {formula}", property.index);
    out.extend(property.value.as_ref().map(|value| format!(" = {value}")));
    out.extend(
        property
            .engine
            .as_ref()
            .map(|engine| format!("  ({engine}, {:.2} s)", property.seconds)),
    );
    out.push('\n');
    property
        .remarks()
        .iter()
        .for_each(|remark| push_line!(out, "         {remark}"));
    terminal(&out).into_owned() + &property.trace.as_ref().map(trace).unwrap_or_default()
}

/// What a bound covered, one sentence each.
pub fn coverage(coverage: &Coverage) -> Vec<String> {
    let lists = [
        ("reached only in more steps", &coverage.beyond),
        ("not reached", &coverage.not_reached),
        ("never reached at all", &coverage.unreachable),
        ("not decided", &coverage.undecided),
    ];
    let (reached, missed) = (
        coverage.reached.len(),
        lists.iter().map(|(_, list)| list.len()).sum::<usize>(),
    );
    let bound = counted(coverage.bound, "step");
    let mut lines = vec![format!(
        "a bound of {bound} reaches {reached} of {} values and rows",
        reached + missed
    )];
    for (title, list) in lists.into_iter().filter(|(_, list)| !list.is_empty()) {
        let more = if list.len() > LIST_LIMIT {
            format!(" and {} more", list.len() - LIST_LIMIT)
        } else {
            "".into()
        };
        lines.push(format!(
            "{title}: {}{more}",
            list[..list.len().min(LIST_LIMIT)].join(", ")
        ));
    }
    lines.push(coverage.states.as_ref().map_or(
        "the states could not be counted in time".into(),
        |states| {
            // Counts can be too large for a float, so both lose the same number of digits.
            let dropped = states.reachable.len().saturating_sub(30);
            let number = |count: &str| {
                count
                    .get(..count.len().saturating_sub(dropped))?
                    .parse::<f64>()
                    .ok()
            };
            let share = number(&states.within_bound).unwrap_or(0.0)
                / number(&states.reachable).unwrap_or(1.0);
            let percent = (1000.0 * share).floor() / 10.0;
            format!(
                "it covers {} of {} reachable states ({percent}%)",
                states.within_bound, states.reachable
            )
        },
    ));
    lines
}

/// As in "3 properties: 2 hold, 1 violated".
pub fn summary(report: &Report) -> String {
    let part = |verdict: Verdict| match report.count(verdict) {
        0 => None,
        count @ 2.. if verdict == Verdict::Holds => Some(format!("{count} hold")),
        count => Some(format!("{count} {}", verdict.name())),
    };
    let verdicts = [
        Verdict::Holds,
        Verdict::Violated,
        Verdict::Computed,
        Verdict::Unknown,
    ];
    let parts = verdicts
        .into_iter()
        .filter_map(part)
        .collect::<Vec<_>>()
        .join(", ");
    let mut summary = match report.properties.len() {
        0 => "no properties".into(),
        1 => format!("1 property: {parts}"),
        count => format!("{count} properties: {parts}"),
    };
    summary.extend(report.stopped.as_ref().map(|why| format!(" ({why})")));
    summary
}

/// What follows the properties.
pub fn closing(report: &Report) -> String {
    let mut lines = report.coverage.as_ref().map(coverage).unwrap_or_default();
    lines.extend(table::summary(report));
    lines.push(summary(report));
    unallowed_changes(report) + &terminal(&(lines.join("\n") + "\n"))
}

/// Each mode change that no row allows, with its trace.
fn unallowed_changes(report: &Report) -> String {
    let changes = report
        .table
        .iter()
        .flat_map(|table| &table.unallowed_changes);
    let text = |change: &UnallowedChange| {
        format!(
            "{}:\n{}",
            terminal(&change.title()),
            change.trace.as_ref().map(trace).unwrap_or_default()
        )
    };
    changes.map(text).collect()
}
