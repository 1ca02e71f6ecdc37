//! Runs the search for cut sets, and sums up what it has found.

use std::sync::Arc;

use orbcheck_driver::{Error, ReachedError, Settings};
use orbcheck_model::{Diagnostic, HEALTHY_PREFIX, Spec};
use orbcheck_report::diagnostic;
use orbcheck_report::faults::{FaultAnalysis, FaultSummary, PropertyAnalysis};

use crate::hypothesis::Hypothesis;
use crate::inject::Injected;
use crate::inject::ReadTarget;
use crate::list::Fault;
use crate::probability::{self, Bounds};
use crate::search::{CutSetSearch, Finding};

/// An analysis, and what is to be said of it with source lines.
pub struct Analysed {
    /// The result.
    pub analysis: FaultAnalysis,
    /// The result has the same warnings, one line each.
    pub warnings: Vec<Diagnostic>,
    /// The run-time errors of the model and of its properties.
    pub errors: Vec<Arc<ReachedError>>,
}

/// Analyses those of `properties`, by rising index, that are invariants or LTL.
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
    warnings.extend(others.iter().map(|&index| {
        Diagnostic::warning(
            model.properties[index].span,
            "not analysed: only invariants and LTL have cut sets",
        )
    }));
    let unrated = injected
        .faults
        .iter()
        .filter(|fault| fault.probability.is_none() && hypothesis.min_probability.is_some());
    warnings.extend(unrated.map(|fault| {
        Diagnostic::warning(
            fault.target_span,
            format!(
                "`{}` has no probability, so it counts as certain",
                fault.name
            ),
        )
    }));
    warnings.extend(faulty_readings(injected, &linear));
    let CutSetSearch {
        mut findings,
        warnings: found,
        halt,
        error,
        ..
    } = CutSetSearch::run(injected, &linear, hypothesis, settings)?;
    warnings.extend(found);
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
    let summary = |fault: &Fault| FaultSummary {
        name: fault.name.clone(),
        target: fault.target.clone(),
        probability: fault.probability,
        is_analysed: hypothesis.admits(&[0], &[fault.probability.unwrap_or(1.0)]),
    };
    let analysis = FaultAnalysis {
        warnings: warnings
            .iter()
            .map(|warning| diagnostic::one_line(&injected.project.sources, warning))
            .collect(),
        stopped: halt.map(|halt| halt.to_string()),
        error: error.map(|error| error.report.clone()),
        faults: injected.faults.iter().map(summary).collect(),
        properties: findings
            .into_iter()
            .map(|finding| conclude(injected, hypothesis, settings, finding))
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

/// A property that reads a stuck switch never sees it pressed, so the fault looks harmless. One
/// that names the healthy value as well was written with that in mind.
fn faulty_readings(injected: &Injected, analysed: &[usize]) -> Vec<Diagnostic> {
    let properties = &injected.project.model.properties;
    let warning = |target: &ReadTarget| {
        let name = &target.name;
        let healthy = format!("{HEALTHY_PREFIX}{name}");
        let is_unaware = |&&index: &&usize| {
            analysed.binary_search(&index).is_ok() && !properties[index].text.contains(&healthy)
        };
        let readers: Vec<_> = target.properties.iter().filter(is_unaware).collect();
        let subject = match readers.len() {
            0 => return None,
            1 => "this property reads".into(),
            count => format!("this property and {} more read", count - 1),
        };
        let message = format!(
            "{subject} the faulty value of `{name}`, which can make its faults look harmless"
        );
        let help = format!("write `{healthy}` for its value without the fault");
        Some(Diagnostic::warning(properties[*readers[0]].span, message).with_help(help))
    };
    injected.targets.iter().filter_map(warning).collect()
}

fn conclude(
    injected: &Injected,
    hypothesis: Hypothesis,
    settings: &Settings,
    mut finding: Finding,
) -> PropertyAnalysis {
    let property = &injected.project.model.properties[finding.property];
    let probabilities = injected.probabilities();
    let bounds = bounds(injected, hypothesis, &finding);
    let highest = hypothesis.highest_order(&probabilities);
    let complete_to_order = if finding.exhaustive {
        Some(highest)
    } else {
        finding.proved_order
    };
    let complete = complete_to_order == Some(highest);
    let found = finding.cut_sets.len();
    finding
        .cut_sets
        .retain(|cut| hypothesis.admits(&cut.faults, &probabilities));
    finding
        .cut_sets
        .sort_by(|a, b| (a.faults.len(), &a.faults).cmp(&(b.faults.len(), &b.faults)));
    let exhaustive = finding.exhaustive && finding.cut_sets.len() == found;
    let names = |faults: &[usize]| {
        faults
            .iter()
            .map(|&fault| injected.faults[fault].name.clone())
            .collect()
    };
    let (cut_sets, traces) = finding
        .cut_sets
        .into_iter()
        .map(|cut| (names(&cut.faults), cut.trace))
        .unzip();
    PropertyAnalysis {
        index: finding.property,
        name: property.name.clone(),
        kind: property.kind.into(),
        formula: property.text.clone(),
        cut_sets,
        complete,
        exhaustive,
        complete_to_order,
        probability: bounds.map(|bounds| bounds.upper),
        probability_exact: finding.exhaustive
            && bounds.is_some_and(|bounds| bounds.lower == bounds.upper),
        probability_lower: bounds.map(|bounds| bounds.lower),
        probability_upper: bounds.map(|bounds| bounds.upper),
        reason: (!complete && !finding.reasons.is_empty()).then(|| finding.reasons.join("; ")),
        certified: (settings.certify && complete).then_some(finding.certified),
        traces,
        error: finding.error.map(|error| error.report.clone()),
    }
}

/// A cut set that was not found can only occur if the faults that occur are outside what has been
/// proved.
fn bounds(injected: &Injected, hypothesis: Hypothesis, finding: &Finding) -> Option<Bounds> {
    let sets = finding.sets();
    let matters = |fault: &usize| !finding.exhaustive || sets.iter().any(|set| set.contains(fault));
    if (0..injected.faults.len())
        .filter(matters)
        .any(|fault| injected.faults[fault].probability.is_none())
    {
        return None;
    }
    let probabilities = injected.probabilities();
    let found = probability::of_any(&sets, &probabilities);
    let missed = match finding.proved_order {
        _ if finding.exhaustive => 0.0,
        Some(order) => hypothesis.up_to_order(order).chance_outside(&probabilities),
        None => 1.0,
    };
    Some(Bounds {
        upper: (found.upper + missed).min(1.0),
        ..found
    })
}
