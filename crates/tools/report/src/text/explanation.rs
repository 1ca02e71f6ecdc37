//! A witness, the branches of a tree and the remarks on them, as text.

use super::MAX_FORMULA_LENGTH;
use super::trace::{steps_from, trace};
use crate::escape::{shortened, terminal};
use crate::explanation::Explanation;
use crate::macros::push_line;
use crate::property::PropertyReport;

/// What follows a property's counterexample.
pub(super) fn explanation(explanation: &Explanation) -> String {
    let mut out = String::new();
    if let Some(witness) = &explanation.witness {
        push_line!(out, "  witness:");
        out += &trace(witness);
    }
    for (place, branch) in explanation.branches.iter().enumerate() {
        let title = explanation.branch_title(place);
        let title = shortened(&title, 2 * MAX_FORMULA_LENGTH);
        push_line!(out, "  {}:", terminal(&title));
        out += &steps_from(&branch.trace, Some(branch.step));
    }
    for remark in explanation.remarks() {
        push_line!(out, "  {}", terminal(&remark));
    }
    out
}

/// The explanation of a property whose verdict was printed before that was known, if there is one.
pub fn late_explanation(property: &PropertyReport) -> String {
    let text = explanation(&property.explanation);
    if text.is_empty() {
        return text;
    }
    format!("more on {}:\n{text}", terminal(&subject(property)))
}

fn subject(property: &PropertyReport) -> String {
    let title = shortened(property.title(), MAX_FORMULA_LENGTH);
    format!("[{}] {title}", property.index)
}
