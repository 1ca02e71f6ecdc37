//! Runs the search for minimal cut sets, and collects its results and warnings.

use std::sync::Arc;

use orbcheck_driver::{Error, ReachedError, Settings};
use orbcheck_model::{Diagnostic, HEALTHY_PREFIX, Spec};
use orbcheck_report::diagnostic;
use orbcheck_report::faults::FaultAnalysis;

use crate::hypothesis::Hypothesis;
use crate::inject::{Injected, TargetReaders};
use crate::search::CutSetSearch;
use crate::summary::{summarise_fault, summarise_property};

/// The result of [`analyse`], with the diagnostics that are shown beside source lines.
pub struct Analysed {
    /// The result.
    pub analysis: FaultAnalysis,
    /// The warnings. `analysis` has the same ones, as one line each.
    pub warnings: Vec<Diagnostic>,
    /// The run-time errors of the model and of its properties.
    pub errors: Vec<Arc<ReachedError>>,
}

/// Finds the minimal cut sets of those of `properties` that are invariants or LTL. The indices must
/// be in increasing order.
pub fn analyse(
    injected: &Injected,
    properties: &[usize],
    hypothesis: Hypothesis,
    settings: &Settings,
) -> Result<Analysed, Error> {
    let model = &injected.project.model;
    let is_linear = |&index: &usize| {
        matches!(
            model.properties[index].spec,
            Spec::Invariant(_) | Spec::Ltl(_)
        )
    };
    let (linear, others): (Vec<_>, Vec<_>) = properties.iter().copied().partition(is_linear);
    if linear.is_empty() {
        return Err(Error::usage(
            "there is no invariant and no LTL property to analyse",
        ));
    }
    let mut warnings = model.warnings.clone();
    for index in others {
        let message = "not analysed: only invariants and LTL have cut sets";
        warnings.push(Diagnostic::warning(model.properties[index].span, message));
    }
    if hypothesis.min_probability.is_some() {
        warnings.extend(missing_probability_warnings(injected));
    }
    warnings.extend(faulty_reading_warnings(injected, &linear));
    let CutSetSearch {
        mut findings,
        warnings: search_warnings,
        halt,
        error,
        ..
    } = CutSetSearch::run(injected, &linear, hypothesis, settings)?;
    warnings.extend(search_warnings);
    if let Some(error) = &error {
        for finding in &mut findings {
            finding.reasons.push(error.report.title());
        }
    }
    let errors = error
        .iter()
        .chain(findings.iter().flat_map(|finding| &finding.error))
        .cloned()
        .collect();
    let analysis = FaultAnalysis {
        warnings: warnings
            .iter()
            .map(|warning| diagnostic::one_line(&injected.project.sources, warning))
            .collect(),
        stopped: halt.map(|halt| halt.to_string()),
        error: error.map(|error| error.report.clone()),
        faults: injected
            .faults
            .iter()
            .map(|fault| summarise_fault(fault, hypothesis))
            .collect(),
        properties: findings
            .into_iter()
            .map(|finding| summarise_property(injected, hypothesis, settings, finding))
            .collect(),
        stats: settings.statistics.counters(),
        ..FaultAnalysis::empty(hypothesis.max_order, hypothesis.min_probability)
    };
    Ok(Analysed {
        analysis,
        warnings,
        errors,
    })
}

fn missing_probability_warnings(injected: &Injected) -> Vec<Diagnostic> {
    let mut warnings = Vec::new();
    for fault in &injected.faults {
        if fault.probability.is_none() {
            let message = format!(
                "`{}` has no probability, so it counts as certain",
                fault.name
            );
            warnings.push(Diagnostic::warning(fault.target_span, message));
        }
    }
    warnings
}

/// A warning for each target whose faulty value one of the `analysed` properties reads.
///
/// A property that reads a stuck switch never sees it pressed, so the fault looks harmless. One
/// that names the healthy value as well was written with that in mind.
fn faulty_reading_warnings(injected: &Injected, analysed: &[usize]) -> Vec<Diagnostic> {
    let properties = &injected.project.model.properties;
    let warning = |target: &TargetReaders| {
        let name = &target.name;
        let healthy = format!("{HEALTHY_PREFIX}{name}");
        let reads_only_faulty = |index: &usize| {
            analysed.binary_search(index).is_ok() && !properties[*index].text.contains(&healthy)
        };
        let readers: Vec<_> = target
            .properties
            .iter()
            .copied()
            .filter(reads_only_faulty)
            .collect();
        let subject = match readers.len() {
            0 => return None,
            1 => "this property reads".into(),
            count => format!("this property and {} more read", count - 1),
        };
        let message = format!(
            "{subject} the faulty value of `{name}`, which can make its faults look harmless"
        );
        let help = format!("write `{healthy}` for its value without the fault");
        Some(Diagnostic::warning(properties[readers[0]].span, message).with_help(help))
    };
    injected.targets.iter().filter_map(warning).collect()
}
