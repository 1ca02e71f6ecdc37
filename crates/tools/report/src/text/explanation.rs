//! A witness, the branches of a tree and the remarks on them, as text.

use std::collections::HashMap;

use super::MAX_FORMULA_LENGTH;
use super::trace::{steps_from, trace};
use crate::escape::{shortened, terminal};
use crate::explanation::Explanation;
use crate::macros::push_line;
use crate::property::PropertyReport;
use crate::wording::listed;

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

/// The explanations of properties whose verdicts were printed before those were known. Properties
/// with the same explanation share it, since thousands may have the same remark.
pub fn late_explanations<'a>(properties: impl Iterator<Item = &'a PropertyReport>) -> String {
    let mut texts = Vec::new();
    let mut subjects: HashMap<String, Vec<String>> = HashMap::new();
    for property in properties {
        let text = explanation(&property.explanation);
        if text.is_empty() {
            continue;
        }
        let sharing = subjects.entry(text).or_insert_with_key(|text| {
            texts.push(text.clone());
            Vec::new()
        });
        sharing.push(format!("[{}]", property.index));
    }
    let section = |text: &String| {
        format!(
            "more on {}:
{text}",
            listed(&subjects[text])
        )
    };
    texts.iter().map(section).collect()
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn late_explanations_are_grouped_by_their_text() {
        let remarks = [Some("cut short"), None, Some("too long"), Some("cut short")];
        let property = |(index, remark): (usize, Option<&str>)| PropertyReport {
            index,
            explanation: Explanation {
                unexplained: remark.map(str::to_owned),
                ..Explanation::default()
            },
            ..PropertyReport::default()
        };
        let properties: Vec<_> = remarks.into_iter().enumerate().map(property).collect();
        assert_eq!(
            late_explanations(properties.iter()),
            "more on [0], [3]:\n  cut short\nmore on [2]:\n  too long\n"
        );
    }
}
