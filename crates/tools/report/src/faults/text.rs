//! The analysis for a terminal.

use super::analysis::FaultAnalysis;
use super::wording::{extent, number, probability_text, set_text};
use crate::escape::{shortened, terminal};
use crate::text::trace;
use crate::{Role, TraceReport};

const TITLE_LIMIT: usize = 160;

/// Text leaves out `DEFINE`s, and here those are what the readers of each target see.
fn with_targets(shown: &TraceReport) -> TraceReport {
    let mut shown = shown.clone();
    for signal in &mut shown.signals {
        signal.role = if signal.role.is_of_step() {
            Role::Input
        } else {
            Role::State
        };
    }
    shown
}

pub fn text(analysis: &FaultAnalysis, with_traces: bool) -> String {
    let mut out = String::new();
    for property in &analysis.properties {
        let title = shortened(property.title(), TITLE_LIMIT);
        out += &format!(
            "[{}] {title}: {}\n",
            property.index,
            extent(analysis, property)
        );
        let certified = property
            .certified
            .map(|yes| if yes { "certified" } else { "not certified" }.into());
        let probability = probability_text(property)
            .filter(|_| !(property.exhaustive && property.cut_sets.is_empty()));
        for remark in [property.reason.clone(), certified, probability]
            .into_iter()
            .flatten()
        {
            out += &format!("    {remark}\n");
        }
        for (set, shown) in property.cut_sets.iter().zip(&property.traces) {
            let probability = analysis
                .probability_of(set)
                .map(|it| format!("  ({})", number(it)));
            out += &format!(
                "    - {}{}\n",
                set_text(set),
                probability.unwrap_or_default()
            );
            if with_traces {
                out.extend(
                    trace(&with_targets(shown))
                        .lines()
                        .map(|line| format!("    {line}\n")),
                );
            }
        }
    }
    let failing = analysis
        .properties
        .iter()
        .filter(|property| !property.cut_sets.is_empty())
        .count();
    let incomplete = analysis
        .properties
        .iter()
        .filter(|property| !property.complete)
        .count();
    out += &format!(
        "properties with a cut set: {failing} of {}",
        analysis.properties.len()
    );
    out.extend((incomplete > 0).then(|| format!(", {incomplete} incomplete")));
    out.extend(analysis.stopped.as_ref().map(|why| format!(" ({why})")));
    out.extend((failing > 0 && !with_traces).then_some("; --traces shows how they fail"));
    terminal(&out).into_owned() + "\n"
}
