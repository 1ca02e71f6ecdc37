//! JUnit XML, for CI servers: a violated property is a failure, an undecided one an error. In a
//! strict run, so are a finding and an open question.

use crate::escape::xml;
use crate::findings::Findings;
use crate::macros::push_line;
use crate::property::{PropertyReport, Verdict};
use crate::report::Report;
use crate::text;

/// One `<testcase>`. Its texts are not escaped yet.
struct TestCase {
    name: String,
    seconds: f64,
    outcome: Outcome,
    details: String,
    requirements: Vec<String>,
}

enum Outcome {
    Passed,
    Failure { message: &'static str },
    Error { message: &'static str },
}

/// One test suite, with a test case for each property.
pub fn render(report: &Report) -> String {
    let model = xml(&report.model);
    let cases: Vec<TestCase> = model_case(report)
        .into_iter()
        .chain(report.properties.iter().map(property_case))
        .chain(finding_cases(&report.findings))
        .collect();
    let totals = totals(&cases);
    let mut out = String::new();
    push_line!(out, r#"<?xml version="1.0" encoding="UTF-8"?>"#);
    push_line!(out, r#"<testsuites name="orbcheck" {totals}>"#);
    push_line!(out, r#"  <testsuite name="{model}" {totals}>"#);
    for case in &cases {
        out += &case.to_xml(&report.model);
    }
    if !report.warnings.is_empty() {
        let warnings = xml(&report.warnings.join("\n"));
        push_line!(out, "    <system-err>{warnings}</system-err>");
    }
    out + "  </testsuite>\n</testsuites>\n"
}

/// A test case for what ended the run, if no property would show that. Without it the suite would
/// have no error, and pass.
fn model_case(report: &Report) -> Option<TestCase> {
    let case = |message, details| TestCase {
        name: "the model".into(),
        seconds: 0.0,
        outcome: Outcome::Error { message },
        details,
        requirements: Vec::new(),
    };
    if let Some(error) = &report.error {
        let details = format!("{}\n{}\n", error.title(), text::error_trace(error));
        Some(case("run-time error", details))
    } else if report.properties.is_empty() {
        Some(case("stopped", report.stopped.clone()?))
    } else {
        None
    }
}

/// A strict run has a test case for each finding and open question, or else one that passes.
fn finding_cases(findings: &Findings) -> Vec<TestCase> {
    let case = |name, outcome, details| TestCase {
        name,
        seconds: 0.0,
        outcome,
        details,
        requirements: Vec::new(),
    };
    let mut cases = Vec::new();
    for finding in findings.failing() {
        let outcome = Outcome::Failure { message: "finding" };
        cases.push(case(finding.title(), outcome, text::finding(finding)));
    }
    for question in findings.blocking() {
        let outcome = Outcome::Error { message: "unknown" };
        cases.push(case(question.message.clone(), outcome, String::new()));
    }
    if findings.strict && cases.is_empty() {
        let allowed = findings.found.iter().map(text::finding).collect();
        cases.push(case("findings".into(), Outcome::Passed, allowed));
    }
    cases
}

fn property_case(property: &PropertyReport) -> TestCase {
    let name = match property.label() {
        Some(label) => label,
        None => format!("[{}] {}", property.index, property.formula),
    };
    let message = match property.error {
        Some(_) => "run-time error",
        None => property.verdict.name(),
    };
    let outcome = match property.verdict {
        Verdict::Holds | Verdict::Computed => Outcome::Passed,
        Verdict::Violated => Outcome::Failure { message },
        Verdict::Unknown => Outcome::Error { message },
    };
    let mut details = text::property(property);
    details.extend(property.error.as_ref().map(text::error_trace));
    TestCase {
        name,
        seconds: property.seconds,
        outcome,
        details,
        requirements: property.requirements().to_vec(),
    }
}

/// The attributes that sum up a suite.
fn totals(cases: &[TestCase]) -> String {
    let outcomes = || cases.iter().map(|case| &case.outcome);
    let tests = cases.len();
    let failures = outcomes()
        .filter(|outcome| matches!(outcome, Outcome::Failure { .. }))
        .count();
    let errors = outcomes()
        .filter(|outcome| matches!(outcome, Outcome::Error { .. }))
        .count();
    // Each time counts from the start of the engines, so the longest is that of the run.
    let seconds = cases.iter().map(|case| case.seconds).fold(0.0, f64::max);
    format!(r#"tests="{tests}" failures="{failures}" errors="{errors}" time="{seconds:.3}""#)
}

impl TestCase {
    fn to_xml(&self, class: &str) -> String {
        let name = xml(&self.name);
        let class = xml(class);
        let seconds = self.seconds;
        let details = xml(&self.details);
        let body = match self.outcome {
            Outcome::Passed => format!("<system-out>{details}</system-out>"),
            Outcome::Failure { message } => {
                format!(r#"<failure message="{message}">{details}</failure>"#)
            }
            Outcome::Error { message } => {
                format!(r#"<error message="{message}">{details}</error>"#)
            }
        };
        let start = format!(r#"<testcase name="{name}" classname="{class}" time="{seconds:.3}">"#);
        let properties = self.properties();
        format!("    {start}\n{properties}      {body}\n    </testcase>\n")
    }

    /// The requirement ids, in the element from which test management tools read them.
    fn properties(&self) -> String {
        if self.requirements.is_empty() {
            return String::new();
        }
        let mut out = String::from("      <properties>\n");
        for id in &self.requirements {
            let id = xml(id);
            push_line!(
                out,
                r#"        <property name="requirement" value="{id}"/>"#
            );
        }
        out + "      </properties>\n"
    }
}
