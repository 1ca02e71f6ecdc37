//! Findings as text.

use super::trace::trace;
use crate::escape::terminal;
use crate::findings::{FindingReport, Findings};
use crate::macros::push_line;

/// The finding on one line, and then its trace unless it is allowed.
pub(crate) fn finding(finding: &FindingReport) -> String {
    let title = finding.title();
    let title = terminal(&title);
    if finding.allowed {
        return format!("allowed  {title}\n");
    }
    let mut out = format!("finding  {title}\n");
    out.extend(finding.trace.as_ref().map(trace));
    out
}

/// Each finding, and each question that keeps the run from passing.
pub(super) fn findings(findings: &Findings) -> String {
    let mut out: String = findings.found.iter().map(finding).collect();
    for question in findings.blocking() {
        push_line!(out, "open     {}", terminal(&question.message));
    }
    out
}
