//! The findings of `check` and `lint`: the option that accepts some, and their way into a report.

use clap::builder::{PossibleValuesParser, TypedValueParser};
use orbcheck_analysis::locate_findings;
use orbcheck_driver::{Outcome, Project, Settings};
use orbcheck_model::{Finding, FindingKind};
use orbcheck_report::{FindingReport, Report};

#[derive(clap::Args, Debug)]
pub struct AllowArgs {
    /// Accept the findings of this kind; may be repeated
    #[arg(long = "allow", value_name = "KIND", value_delimiter = ',', value_parser = kind_parser())]
    pub kinds: Vec<FindingKind>,
}

fn kind_parser() -> impl TypedValueParser<Value = FindingKind> {
    PossibleValuesParser::new(FindingKind::ALL.map(FindingKind::name)).map(|name| {
        let named = FindingKind::ALL
            .into_iter()
            .find(|kind| kind.name() == name);
        named.expect("clap has checked the name")
    })
}

pub fn add(report: &mut Report, project: &Project, findings: &[Finding]) {
    let describe = |finding| FindingReport::new(finding, &project.model, &project.sources);
    report.findings.found.extend(findings.iter().map(describe));
}

/// Adds what the sanity checks found and left open. Only a strict run pays for finding their lines.
pub fn add_sanity(report: &mut Report, project: &Project, outcome: &Outcome, settings: &Settings) {
    let mut findings = outcome.findings.clone();
    if report.findings.strict {
        locate_findings(project, &mut findings, settings);
    }
    add(report, project, &findings);
    report
        .findings
        .open
        .extend_from_slice(&outcome.open_questions);
}
