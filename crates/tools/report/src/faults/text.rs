//! The analysis for a terminal.

use super::analysis::{FaultAnalysis, PropertyAnalysis};
use super::wording::{completeness, cut_set_text, probability_figure, probability_text};
use crate::escape::{shortened, terminal};
use crate::macros::push_line;
use crate::trace::{Role, TraceReport};

/// A heading shows at most this many characters of a property's name or formula.
const MAX_TITLE_LENGTH: usize = 160;

/// Each property with its cut sets, and their traces if asked for. A summary comes last.
pub fn text(analysis: &FaultAnalysis, with_traces: bool) -> String {
    let mut out = String::new();
    for property in &analysis.properties {
        let title = shortened(property.title(), MAX_TITLE_LENGTH);
        let completeness = completeness(analysis, property);
        push_line!(out, "[{}] {title}: {completeness}", property.index);
        for remark in remarks(property) {
            push_line!(out, "    {remark}");
        }
        for (cut_set, trace) in property.cut_sets.iter().zip(&property.traces) {
            push_line!(out, "    - {}", cut_set_line(analysis, cut_set));
            if with_traces {
                for line in trace_text(trace).lines() {
                    push_line!(out, "    {line}");
                }
            }
        }
    }
    out += &summary(analysis);
    if !with_traces && analysis.properties.iter().any(PropertyAnalysis::can_fail) {
        out += "; --traces shows how they fail";
    }
    terminal(&out).into_owned() + "\n"
}

fn remarks(property: &PropertyAnalysis) -> Vec<String> {
    let mut remarks = Vec::new();
    remarks.extend(property.reason.clone());
    match property.certified {
        Some(true) => remarks.push("certified".into()),
        Some(false) => remarks.push("not certified".into()),
        None => {}
    }
    let never_fails = property.exhaustive && !property.can_fail();
    if !never_fails {
        remarks.extend(probability_text(property));
    }
    remarks
}

fn cut_set_line(analysis: &FaultAnalysis, cut_set: &[String]) -> String {
    let faults = cut_set_text(cut_set);
    match analysis.probability_of(cut_set) {
        Some(probability) => format!("{faults}  ({})", probability_figure(probability)),
        None => faults,
    }
}

/// Shows the `DEFINE`s as if they were variables. The text of a trace would leave them out, and
/// here they hold the faulty values of the targets.
fn trace_text(trace: &TraceReport) -> String {
    let mut trace = trace.clone();
    for signal in &mut trace.signals {
        signal.role = if signal.role.is_of_step() {
            Role::Input
        } else {
            Role::State
        };
    }
    crate::text::trace(&trace)
}

/// As in "properties with a cut set: 2 of 5, 1 incomplete".
fn summary(analysis: &FaultAnalysis) -> String {
    let properties = &analysis.properties;
    let failing = properties
        .iter()
        .filter(|property| property.can_fail())
        .count();
    let incomplete = properties
        .iter()
        .filter(|property| !property.complete)
        .count();
    let mut out = format!(
        "properties with a cut set: {failing} of {}",
        properties.len()
    );
    if incomplete > 0 {
        out += &format!(", {incomplete} incomplete");
    }
    if let Some(limit) = &analysis.stopped {
        out += &format!(" ({limit})");
    }
    out
}
