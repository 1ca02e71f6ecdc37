//! Mutation analysis for a terminal.

use super::{MutationReport, Status};
use crate::escape::{shortened, terminal};
use crate::macros::push_line;

/// A line shows at most this many characters of a property.
const MAX_NAME_LENGTH: usize = 160;

/// The survivors and the undecided mutants, the properties that kill nothing, and the summary.
pub fn text(report: &MutationReport) -> String {
    let mut out = String::new();
    for mutant in &report.mutants {
        if matches!(mutant.status, Status::Survived | Status::Unknown) {
            let status = mutant.status.name();
            push_line!(
                out,
                "{status:<8} {}:{}: {}",
                mutant.file,
                mutant.line,
                mutant.change
            );
        }
    }
    for property in &report.properties {
        if property.kills_nothing == Some(true) {
            let name = shortened(&property.name, MAX_NAME_LENGTH);
            push_line!(out, "kills nothing: [{}] {name}", property.index);
        }
    }
    push_line!(out, "{}", report.summary());
    terminal(&out).into_owned()
}
