//! What the search has found, in the form of the report.

use orbcheck_driver::Settings;
use orbcheck_report::faults::{FaultSummary, PropertyAnalysis};

use crate::hypothesis::Hypothesis;
use crate::inject::Injected;
use crate::list::Fault;
use crate::probability::{self, Bounds};
use crate::search::Finding;

pub fn summarise_fault(fault: &Fault, hypothesis: Hypothesis) -> FaultSummary {
    // A fault that is not admitted alone is in no combination that is.
    let is_analysed = hypothesis.admits(&[0], &[fault.probability.unwrap_or(1.0)]);
    FaultSummary {
        name: fault.name.clone(),
        target: fault.target.clone(),
        probability: fault.probability,
        is_analysed,
    }
}

/// Lists the cut sets that the hypothesis admits, smallest first. The others that were found still
/// count for the probability.
pub fn summarise_property(
    injected: &Injected,
    hypothesis: Hypothesis,
    settings: &Settings,
    finding: Finding,
) -> PropertyAnalysis {
    let property = &injected.project.model.properties[finding.property];
    let probabilities = injected.probabilities();
    let bounds = failure_probability(injected, hypothesis, &finding);
    let is_exact = finding.exhaustive && bounds.is_some_and(|bounds| bounds.lower == bounds.upper);
    let highest = hypothesis.highest_order(&probabilities);
    let complete_to_order = if finding.exhaustive {
        Some(highest)
    } else {
        finding.proved_order
    };
    let complete = complete_to_order == Some(highest);

    let found_count = finding.cut_sets.len();
    let mut listed = finding.cut_sets;
    listed.retain(|cut| hypothesis.admits(&cut.faults, &probabilities));
    listed.sort_by(|a, b| (a.faults.len(), &a.faults).cmp(&(b.faults.len(), &b.faults)));
    let names = |faults: &[usize]| {
        faults
            .iter()
            .map(|&fault| injected.faults[fault].name.clone())
            .collect()
    };
    PropertyAnalysis {
        index: finding.property,
        name: property.name.clone(),
        kind: property.kind.into(),
        formula: property.text.clone(),
        cut_sets: listed.iter().map(|cut| names(&cut.faults)).collect(),
        complete,
        exhaustive: finding.exhaustive && listed.len() == found_count,
        complete_to_order,
        probability: bounds.map(|bounds| bounds.upper),
        probability_exact: is_exact,
        probability_lower: bounds.map(|bounds| bounds.lower),
        probability_upper: bounds.map(|bounds| bounds.upper),
        reason: (!complete && !finding.reasons.is_empty()).then(|| finding.reasons.join("; ")),
        certified: (settings.certify && complete).then_some(finding.certified),
        traces: listed.into_iter().map(|cut| cut.trace).collect(),
        error: finding.error.map(|error| error.report.clone()),
    }
}

/// Bounds on the probability that some cut set occurs, unless it depends on a fault that has none.
///
/// A cut set that was not found can only occur with a combination of faults that no proof covers,
/// so the upper bound adds the probability of those: the truncation error.
fn failure_probability(
    injected: &Injected,
    hypothesis: Hypothesis,
    finding: &Finding,
) -> Option<Bounds> {
    let sets = finding.sets();
    for (index, fault) in injected.faults.iter().enumerate() {
        if fault.probability.is_none()
            && (!finding.exhaustive || sets.iter().any(|set| set.contains(&index)))
        {
            return None;
        }
    }
    let probabilities = injected.probabilities();
    let found = probability::of_any(&sets, &probabilities);
    let truncation_error = match finding.proved_order {
        _ if finding.exhaustive => 0.0,
        Some(order) => hypothesis
            .up_to_order(order)
            .probability_outside(&probabilities),
        None => 1.0,
    };
    Some(Bounds {
        lower: found.lower,
        upper: (found.upper + truncation_error).min(1.0),
    })
}
