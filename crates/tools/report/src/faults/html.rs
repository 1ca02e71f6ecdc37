//! The analysis on the page that `check` uses, with a fault tree for each property that can fail.

use super::analysis::{FaultAnalysis, PropertyAnalysis};
use super::tree::fault_trees;
use super::wording::{extent, probability_text, set_text};
use crate::{Figure, PropertyReport, Report, Verdict};

fn entry(analysis: &FaultAnalysis, property: &PropertyAnalysis) -> PropertyReport {
    let verdict = match (property.cut_sets.is_empty(), property.complete) {
        (false, _) => Verdict::Violated,
        (true, true) => Verdict::Holds,
        (true, false) => Verdict::Unknown,
    };
    let shown = property
        .cut_sets
        .first()
        .map(|set| format!("the trace shows {}", set_text(set)));
    let remarks = [
        Some(extent(analysis, property)),
        property.reason.clone(),
        probability_text(property),
        shown,
    ];
    PropertyReport {
        index: property.index,
        name: property.name.clone(),
        kind: property.kind,
        formula: property.formula.clone(),
        verdict,
        reason: Some(remarks.into_iter().flatten().collect::<Vec<_>>().join("; ")),
        trace: property.traces.first().cloned(),
        error: property.error.clone(),
        ..PropertyReport::default()
    }
}

pub fn html(analysis: &FaultAnalysis, model: &str) -> String {
    let mut report = Report::new(model);
    report.warnings = analysis.warnings.clone();
    report.stopped = analysis.stopped.clone();
    report.error = analysis.error.clone();
    report.properties = analysis
        .properties
        .iter()
        .map(|property| entry(analysis, property))
        .collect();
    for property in analysis
        .properties
        .iter()
        .filter(|property| !property.cut_sets.is_empty())
    {
        let svg = fault_trees(analysis, std::slice::from_ref(property));
        report.figures.push(Figure {
            title: format!("Fault tree of {}", property.title()),
            svg,
        });
    }
    crate::html::render(&report)
}
