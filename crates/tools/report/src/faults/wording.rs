//! The phrases that the text, the page and the trees share.

use super::analysis::{FaultAnalysis, PropertyAnalysis};
use crate::wording::counted;

/// Four significant digits, as in `2.997e-10`.
pub(super) fn probability_figure(probability: f64) -> String {
    if probability == 0.0 || probability == 1.0 {
        probability.to_string()
    } else {
        format!("{probability:.3e}")
    }
}

/// As in "pump_stuck & valve_open".
pub(super) fn cut_set_text(cut_set: &[String]) -> String {
    if cut_set.is_empty() {
        "no fault at all".into()
    } else {
        cut_set.join(" & ")
    }
}

/// How many cut sets there are, and whether there may be others.
pub(super) fn completeness(analysis: &FaultAnalysis, property: &PropertyAnalysis) -> String {
    let count = match property.cut_sets.len() {
        0 => "no cut set".into(),
        count => counted(count, "cut set"),
    };
    let order_limit = analysis
        .max_order
        .map(|order| format!(" up to order {order}"))
        .unwrap_or_default();
    let probability_limit = analysis
        .min_probability
        .map(|least| format!(" down to probability {least:e}"))
        .unwrap_or_default();
    match (property.complete, property.complete_to_order) {
        _ if property.exhaustive => format!("{count}, complete at every order"),
        (true, _) => format!("{count}, complete{order_limit}{probability_limit}"),
        (false, Some(order)) => format!("{count} so far, INCOMPLETE beyond order {order}"),
        (false, None) => format!("{count} so far, INCOMPLETE"),
    }
}

/// The probability that the property fails, or its bounds.
pub(super) fn probability_text(property: &PropertyAnalysis) -> Option<String> {
    let lower = probability_figure(property.probability_lower?);
    let upper = probability_figure(property.probability_upper?);
    Some(if property.probability_exact {
        format!("probability {upper} (exact)")
    } else {
        format!("probability at least {lower}, at most {upper}")
    })
}
