//! Results for CI servers: a violated property is a failure, an undecided one an error.

use crate::escape::xml;
use crate::{Report, Verdict, push_line, text};

pub fn render(report: &Report) -> String {
    let model = xml(&report.model);
    let totals = format!(
        r#"tests="{}" failures="{}" errors="{}" time="{:.3}""#,
        report.properties.len(),
        report.count(Verdict::Violated),
        report.count(Verdict::Unknown),
        report.properties.iter().map(|property| property.seconds).fold(0.0, f64::max),
    );
    let mut out = String::new();
    push_line!(out, r#"<?xml version="1.0" encoding="UTF-8"?>"#);
    push_line!(out, r#"<testsuites name="orbcheck" {totals}>"#);
    push_line!(out, r#"  <testsuite name="{model}" {totals}>"#);
    for property in &report.properties {
        let name =
            property.name.clone().unwrap_or_else(|| format!("[{}] {}", property.index, property.formula));
        let (name, seconds) = (xml(&name), property.seconds);
        push_line!(out, r#"    <testcase name="{name}" classname="{model}" time="{seconds:.3}">"#);
        let (verdict, details) = (property.verdict.name(), xml(&text::property(property)));
        match property.verdict {
            Verdict::Violated => push_line!(out, r#"      <failure message="{verdict}">{details}</failure>"#),
            Verdict::Unknown => push_line!(out, r#"      <error message="{verdict}">{details}</error>"#),
            Verdict::Holds | Verdict::Computed => push_line!(out, "      <system-out>{details}</system-out>"),
        }
        push_line!(out, "    </testcase>");
    }
    if !report.warnings.is_empty() {
        push_line!(out, "    <system-err>{}</system-err>", xml(&report.warnings.join("\n")));
    }
    out + "  </testsuite>\n</testsuites>\n"
}
