//! A witness, the branches of a tree and the remarks on them, in the page.

use super::timeline::{Disclosure, timeline, titled_timeline};
use crate::escape::xml;
use crate::explanation::Explanation;
use crate::macros::push_line;

/// What follows a property's counterexample. `disclosure` is that of a witness.
pub fn explanation(explanation: &Explanation, disclosure: Disclosure) -> String {
    let mut out = String::new();
    if let Some(witness) = &explanation.witness {
        out += &titled_timeline("Witness", witness, disclosure);
    }
    for (place, branch) in explanation.branches.iter().enumerate() {
        let title = xml(&explanation.branch_title(place));
        push_line!(out, "<p class=\"branch\">{title}</p>");
        out += &timeline(&branch.trace, Disclosure::Closed);
    }
    for remark in explanation.remarks() {
        push_line!(out, "<p class=\"remark\">{}</p>", xml(&remark));
    }
    out
}
