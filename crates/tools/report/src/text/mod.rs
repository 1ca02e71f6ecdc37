//! Results for a terminal.

mod coverage;
mod explanation;
mod findings;
mod table;
mod trace;

pub use self::coverage::coverage;
use self::explanation::explanation;
pub use self::explanation::late_explanations;
pub(crate) use self::findings::finding;
pub(crate) use self::table::table_summary;
pub use self::trace::trace;
use crate::escape::{shortened, terminal};
use crate::macros::push_line;
use crate::property::{ErrorReport, PropertyReport, Verdict};
use crate::report::Report;
use crate::wording::counted;

/// A verdict's line shows at most this many characters of its formula.
const MAX_FORMULA_LENGTH: usize = 160;

/// The trace of a run-time error, under a heading. It has no final line feed.
pub fn error_trace(error: &ErrorReport) -> String {
    format!(
        "This run reaches the error:\n{}",
        trace(&error.trace).trim_end()
    )
}

/// The verdict on one line, then any remarks and the traces.
pub fn property(property: &PropertyReport) -> String {
    let mut out = verdict_line(property) + "\n";
    for remark in property.remarks() {
        push_line!(out, "         {remark}");
    }
    let mut out = terminal(&out).into_owned();
    out.extend(property.trace.as_ref().map(trace));
    out + &explanation(&property.explanation)
}

/// As in "holds    [1] ltl live: G F done  (bdd, 0.25 s)".
fn verdict_line(property: &PropertyReport) -> String {
    let verdict = property.verdict.name();
    let kind = property.kind.name();
    let mut line = format!("{verdict:<8} [{}] {kind} ", property.index);
    if let Some(name) = property.label() {
        line += &format!("{name}: ");
    }
    match &property.row {
        Some(row) => line += &row.title(),
        None => line += &shortened(&property.formula, MAX_FORMULA_LENGTH),
    }
    if let Some(value) = &property.value {
        line += &format!(" = {value}");
    }
    if let Some(engine) = &property.engine {
        line += &format!("  ({engine}, {:.2} s)", property.seconds);
    }
    line
}

/// As in "3 properties: 2 hold, 1 violated".
pub fn summary(report: &Report) -> String {
    let tally = |verdict: Verdict| match report.count(verdict) {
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
    let tallies: Vec<_> = verdicts.into_iter().filter_map(tally).collect();
    let tallies = tallies.join(", ");
    let mut summary = match (report.questions, report.properties.len()) {
        (Some(questions), _) => format!("{} asked", counted(questions, "question")),
        (None, 0) => "no properties".into(),
        (None, 1) => format!("1 property: {tallies}"),
        (None, count) => format!("{count} properties: {tallies}"),
    };
    if report.findings.strict {
        summary += &format!("; {}", report.findings.summary());
    }
    if let Some(limit) = &report.stopped {
        summary += &format!(" ({limit})");
    }
    summary
}

/// What follows the properties: the findings of a strict run or else the mode changes that no row
/// allows, the coverage and the summaries.
pub fn footer(report: &Report) -> String {
    let mut out = String::new();
    if report.findings.strict {
        out += &findings::findings(&report.findings);
    } else {
        for change in report.unallowed_changes() {
            push_line!(out, "{}:", terminal(&change.title()));
            out.extend(change.trace.as_ref().map(trace));
        }
    }
    let mut lines = report.coverage.as_ref().map(coverage).unwrap_or_default();
    lines.extend(table_summary(report));
    lines.push(summary(report));
    for line in lines {
        push_line!(out, "{}", terminal(&line));
    }
    out
}
