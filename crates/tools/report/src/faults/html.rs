//! The analysis on the page that `check` uses.

use super::analysis::{FaultAnalysis, PropertyAnalysis};
use super::tree::fault_trees;
use super::wording::{completeness, cut_set_text, probability_text};
use crate::property::{PropertyReport, Verdict};
use crate::report::{Figure, Report};

/// The page for the model in this file, with a fault tree for each property that can fail.
pub fn html(analysis: &FaultAnalysis, model: &str) -> String {
    let mut report = Report::new(model);
    report.warnings = analysis.warnings.clone();
    report.stopped = analysis.stopped.clone();
    report.error = analysis.error.clone();
    for property in &analysis.properties {
        report.properties.push(property_report(analysis, property));
        if property.can_fail() {
            report.figures.push(Figure {
                title: format!("Fault tree of {}", property.title()),
                svg: fault_trees(analysis, std::slice::from_ref(property)),
            });
        }
    }
    crate::html::render(&report)
}

/// A property that has a cut set counts as violated, with the trace of the first.
fn property_report(analysis: &FaultAnalysis, property: &PropertyAnalysis) -> PropertyReport {
    let verdict = if property.can_fail() {
        Verdict::Violated
    } else if property.complete {
        Verdict::Holds
    } else {
        Verdict::Unknown
    };
    let mut remarks = vec![completeness(analysis, property)];
    remarks.extend(property.reason.clone());
    remarks.extend(probability_text(property));
    if let Some(cut_set) = property.cut_sets.first() {
        remarks.push(format!("the trace shows {}", cut_set_text(cut_set)));
    }
    PropertyReport {
        index: property.index,
        name: property.name.clone(),
        kind: property.kind,
        formula: property.formula.clone(),
        verdict,
        // The page shows this field as a remark, whatever the verdict.
        reason: Some(remarks.join("; ")),
        trace: property.traces.first().cloned(),
        error: property.error.clone(),
        ..PropertyReport::default()
    }
}
