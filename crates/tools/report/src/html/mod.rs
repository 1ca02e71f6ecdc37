//! Results as one page that needs no other file. The script draws the timelines, and the rest is
//! plain HTML.

mod arrow_layout;
mod explanation;
mod findings;
mod mode_diagram;
mod timeline;
mod traceability;

use self::explanation::explanation;
use self::findings::findings_section;
use self::mode_diagram::mode_diagram;
use self::timeline::{Disclosure, SCRIPT, timeline};
use self::traceability::traceability_section;
use crate::escape::{shortened, xml};
use crate::macros::push_line;
use crate::property::PropertyReport;
use crate::report::{Figure, Report};
use crate::text;

const STYLE: &str = include_str!("page.css");
/// A formula of more characters is cut, and shown whole only on a click.
const MAX_FORMULA_LENGTH: usize = 600;

/// The whole page.
pub fn render(report: &Report) -> String {
    let mut out = page_start(&report.model, &text::summary(report), "");
    for error in report.errors() {
        out += &finding(&error.title(), &timeline(&error.trace, Disclosure::Open));
    }
    out += &list_section("warnings", "Warnings", &report.warnings);
    if report.findings.strict {
        out += &findings_section(&report.findings);
    }
    for figure in mode_diagram(report).iter().chain(&report.figures) {
        out += &figure_section(figure);
    }
    if report.questions.is_none() {
        out += &traceability_section(&report.properties);
        out += &properties_section(&report.properties);
    }
    if let Some(coverage) = &report.coverage {
        out += &list_section(
            "coverage",
            "What the bound covered",
            &text::coverage(coverage),
        );
    }
    if let Some(summary) = text::table_summary(report) {
        out += &list_section("table", "The table", &[summary]);
    }
    // A strict run has them among its findings.
    for change in report
        .unallowed_changes()
        .iter()
        .filter(|_| !report.findings.strict)
    {
        let trace = match &change.trace {
            Some(trace) => timeline(trace, Disclosure::Closed),
            None => String::new(),
        };
        out += &finding(&change.title(), &trace);
    }
    out + &format!("<script>{SCRIPT}</script>\n</body>\n</html>\n")
}

/// Everything up to the end of the page's heading.
pub(crate) fn page_start(model: &str, summary: &str, more_style: &str) -> String {
    let model = xml(model);
    let summary = xml(summary);
    format!(
        r#"<!DOCTYPE html>
<html lang="en">
<head>
<meta charset="utf-8">
<meta name="viewport" content="width=device-width, initial-scale=1">
<meta http-equiv="Content-Security-Policy" content="default-src 'none'; style-src 'unsafe-inline'; script-src 'unsafe-inline'">
<title>{model} - orbcheck</title>
<style>{STYLE}{more_style}</style>
</head>
<body>
<header><h1>{model}</h1><p id="summary">{summary}</p></header>
"#
    )
}

/// Something wrong with the model, in the style of a violated property.
fn finding(title: &str, body_html: &str) -> String {
    let title = xml(title);
    format!("<article class=\"property violated\"><b>{title}</b>\n{body_html}</article>\n")
}

/// Empty if there are no items.
pub(crate) fn list_section(id: &str, title: &str, items: &[String]) -> String {
    if items.is_empty() {
        return String::new();
    }
    let items: String = items
        .iter()
        .map(|item| format!("<li>{}</li>\n", xml(item)))
        .collect();
    format!("<section id=\"{id}\"><h2>{title}</h2><ul>\n{items}</ul></section>\n")
}

fn figure_section(figure: &Figure) -> String {
    let title = xml(&figure.title);
    let svg = &figure.svg;
    // The shadow tree keeps a figure's styles and ids to itself.
    format!(
        "<section><h2>{title}</h2><div class=\"figure\">\n\
         <template shadowrootmode=\"open\">{svg}</template></div></section>\n"
    )
}

/// Only the first trace starts open, since a timeline is not built until it is opened.
fn properties_section(properties: &[PropertyReport]) -> String {
    let mut out = String::from("<section id=\"properties\"><h2>Properties</h2>\n");
    let mut disclosure = Disclosure::Open;
    for property in properties {
        out += &property_article(property, disclosure);
        if property.trace.is_some() || property.explanation.witness.is_some() {
            disclosure = Disclosure::Closed;
        }
    }
    out + "</section>\n"
}

fn property_article(property: &PropertyReport, disclosure: Disclosure) -> String {
    let verdict = property.verdict.name();
    let index = property.index;
    let mut out = format!("<article class=\"property {verdict}\" id=\"property-{index}\">\n");
    out += &property_heading(property);
    if let Some(row) = &property.row {
        push_line!(out, "<p>{}</p>", xml(&row.title()));
    }
    out += &formula(property);
    for remark in property.remarks() {
        push_line!(out, "<p class=\"remark\">{}</p>", xml(&remark));
    }
    if let Some(trace) = &property.trace {
        out += &timeline(trace, disclosure);
    }
    out + &explanation(&property.explanation, disclosure) + "</article>\n"
}

fn property_heading(property: &PropertyReport) -> String {
    let verdict = property.verdict.name();
    let index = property.index;
    let name = xml(&property.label().unwrap_or_default());
    let mut origin = property.kind.name().to_owned();
    if let Some(engine) = &property.engine {
        origin += &format!(", {}, {:.2} s", xml(engine), property.seconds);
    }
    format!(
        "<div class=\"heading\"><span class=\"verdict\">{verdict}</span><b>[{index}] {name}</b>\n\
         <span class=\"origin\">{origin}</span></div>\n"
    )
}

/// The formula, with its value if it is a `COMPUTE`.
fn formula(property: &PropertyReport) -> String {
    let shown = shortened(&property.formula, MAX_FORMULA_LENGTH);
    let value = match &property.value {
        Some(value) => format!(" = {}", xml(value)),
        None => String::new(),
    };
    let mut out = format!("<code>{}{value}</code>\n", xml(&shown));
    if shown != property.formula {
        push_line!(
            out,
            "<details><summary>Whole formula</summary><code>{}</code></details>",
            xml(&property.formula)
        );
    }
    out
}
