//! Results for CI servers: a violated property is a failure, an undecided one an error.

use crate::escape::xml;
use crate::{ErrorReport, Report, Verdict, push_line, text};

fn error_text(error: &ErrorReport) -> String {
    format!("{}\n{}\n", error.title(), text::run_to_error(error))
}

/// What ended the run, if no property would show that. It becomes a test case of its own, since a
/// suite with no error in it would pass.
fn ending(report: &Report) -> Option<(&'static str, String)> {
    let error = report
        .error
        .as_ref()
        .map(|error| ("run-time error", error_text(error)));
    error.or(report
        .stopped
        .clone()
        .filter(|_| report.properties.is_empty())
        .map(|why| ("stopped", why)))
}

pub fn render(report: &Report) -> String {
    let model = xml(&report.model);
    let ending = ending(report);
    let extra_cases = usize::from(ending.is_some());
    let totals = format!(
        r#"tests="{}" failures="{}" errors="{}" time="{:.3}""#,
        report.properties.len() + extra_cases,
        report.count(Verdict::Violated),
        report.count(Verdict::Unknown) + extra_cases,
        report
            .properties
            .iter()
            .map(|property| property.seconds)
            .fold(0.0, f64::max),
    );
    let mut out = String::new();
    push_line!(out, r#"<?xml version="1.0" encoding="UTF-8"?>"#);
    push_line!(out, r#"<testsuites name="orbcheck" {totals}>"#);
    push_line!(out, r#"  <testsuite name="{model}" {totals}>"#);
    if let Some((kind, details)) = ending {
        push_line!(
            out,
            r#"    <testcase name="the model" classname="{model}" time="0.000">"#
        );
        push_line!(
            out,
            r#"      <error message="{kind}">{}</error>"#,
            xml(&details)
        );
        push_line!(out, "    </testcase>");
    }
    for property in &report.properties {
        let name = property
            .name
            .clone()
            .unwrap_or_else(|| format!("[{}] {}", property.index, property.formula));
        let (name, seconds) = (xml(&name), property.seconds);
        push_line!(
            out,
            r#"    <testcase name="{name}" classname="{model}" time="{seconds:.3}">"#
        );
        let verdict = if property.error.is_some() {
            "run-time error"
        } else {
            property.verdict.name()
        };
        let mut details = text::property(property);
        details.extend(property.error.as_ref().map(text::run_to_error));
        let details = xml(&details);
        match property.verdict {
            Verdict::Violated => push_line!(
                out,
                r#"      <failure message="{verdict}">{details}</failure>"#
            ),
            Verdict::Unknown => {
                push_line!(out, r#"      <error message="{verdict}">{details}</error>"#)
            }
            Verdict::Holds | Verdict::Computed => {
                push_line!(out, "      <system-out>{details}</system-out>")
            }
        }
        push_line!(out, "    </testcase>");
    }
    if !report.warnings.is_empty() {
        push_line!(
            out,
            "    <system-err>{}</system-err>",
            xml(&report.warnings.join("\n"))
        );
    }
    out + "  </testsuite>\n</testsuites>\n"
}
