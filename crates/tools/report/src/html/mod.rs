//! Results as one page that needs no other file. The script draws the timelines, and the rest is
//! plain HTML.

use serde_json::json;

use crate::escape::{shortened, xml};
use crate::wording::counted;
use crate::{Figure, PropertyReport, Report, TraceReport, push_line, table, text};

const STYLE: &str = include_str!("page.css");
const SCRIPT: &str = include_str!("timeline.js");
const FORMULA_LIMIT: usize = 600;

pub fn render(report: &Report) -> String {
    let model = xml(&report.model);
    let mut out = format!(
        r#"<!DOCTYPE html>
<html lang="en">
<head>
<meta charset="utf-8">
<meta name="viewport" content="width=device-width, initial-scale=1">
<meta http-equiv="Content-Security-Policy" content="default-src 'none'; style-src 'unsafe-inline'; script-src 'unsafe-inline'">
<title>{model} - orbcheck</title>
<style>{STYLE}</style>
</head>
<body>
<header><h1>{model}</h1><p id="summary">{}</p></header>
"#,
        xml(&text::summary(report))
    );
    for error in report.errors() {
        let trace = timeline(&error.trace, true);
        push_line!(
            out,
            "<article class=\"property violated\"><b>{}</b>\n{trace}</article>",
            xml(&error.title())
        );
    }
    list(&mut out, "warnings", "Warnings", &report.warnings);
    let diagram = table::diagram(report).map(|svg| Figure {
        title: "Mode diagram".into(),
        svg,
    });
    for figure in diagram.iter().chain(&report.figures) {
        // The shadow tree keeps a figure's styles and ids to itself.
        push_line!(
            out,
            "<section><h2>{}</h2><div class=\"figure\">",
            xml(&figure.title)
        );
        push_line!(
            out,
            "<template shadowrootmode=\"open\">{}</template></div></section>",
            figure.svg
        );
    }
    out += "<section id=\"properties\"><h2>Properties</h2>\n";
    let first_trace = report
        .properties
        .iter()
        .position(|property| property.trace.is_some());
    for (place, item) in report.properties.iter().enumerate() {
        out += &property(item, first_trace == Some(place));
    }
    out += "</section>\n";
    let coverage = report
        .coverage
        .as_ref()
        .map(text::coverage)
        .unwrap_or_default();
    list(&mut out, "coverage", "What the bound covered", &coverage);
    list(
        &mut out,
        "table",
        "The table",
        table::summary(report).as_slice(),
    );
    for change in report
        .table
        .iter()
        .flat_map(|table| &table.unallowed_changes)
    {
        let trace = change
            .trace
            .as_ref()
            .map(|trace| timeline(trace, false))
            .unwrap_or_default();
        push_line!(
            out,
            "<article class=\"property violated\"><b>{}</b>\n{trace}</article>",
            xml(&change.title())
        );
    }
    out + &format!("<script>{SCRIPT}</script>\n</body>\n</html>\n")
}

fn list(out: &mut String, id: &str, title: &str, items: &[String]) {
    if !items.is_empty() {
        let items: String = items
            .iter()
            .map(|item| format!("<li>{}</li>\n", xml(item)))
            .collect();
        *out += &format!("<section id=\"{id}\"><h2>{title}</h2><ul>\n{items}</ul></section>\n");
    }
}

fn property(property: &PropertyReport, open: bool) -> String {
    let (verdict, index, kind) = (
        property.verdict.name(),
        property.index,
        property.kind.name(),
    );
    let mut out = format!("<article class=\"property {verdict}\" id=\"property-{index}\">\n");
    let name = xml(property.name.as_deref().unwrap_or_default());
    let origin = property
        .engine
        .as_ref()
        .map(|engine| format!(", {}, {:.2} s", xml(engine), property.seconds));
    push_line!(
        out,
        "<div class=\"heading\"><span class=\"verdict\">{verdict}</span><b>[{index}] {name}</b>"
    );
    push_line!(
        out,
        "<span class=\"origin\">{kind}{}</span></div>",
        origin.unwrap_or_default()
    );
    out.extend(
        property
            .row
            .as_ref()
            .map(|row| format!("<p>{}</p>\n", xml(&row.title()))),
    );
    let value = property
        .value
        .as_ref()
        .map(|value| format!(" = {}", xml(value)))
        .unwrap_or_default();
    let start = shortened(&property.formula, FORMULA_LIMIT);
    push_line!(out, "<code>{}{value}</code>", xml(&start));
    if start != property.formula {
        push_line!(
            out,
            "<details><summary>Whole formula</summary><code>{}</code></details>",
            xml(&property.formula)
        );
    }
    property
        .remarks()
        .iter()
        .for_each(|remark| push_line!(out, "<p class=\"remark\">{}</p>", xml(remark)));
    out.extend(property.trace.as_ref().map(|trace| timeline(trace, open)));
    out + "</article>\n"
}

fn timeline(trace: &TraceReport, open: bool) -> String {
    let (open, steps) = (
        if open { " open" } else { "" },
        counted(trace.length - 1, "step"),
    );
    let cycle = trace
        .loop_start
        .map(|start| format!(", looping back to step {start}"))
        .unwrap_or_default();
    let mut out =
        format!("<details class=\"trace\"{open}><summary>Trace of {steps}{cycle}</summary>\n");
    push_line!(
        out,
        "<script type=\"application/json\">{}</script></details>",
        trace_data(trace)
    );
    out
}

fn trace_data(trace: &TraceReport) -> String {
    let TraceReport {
        length,
        loop_start,
        signals,
        causes,
        subformulas,
    } = trace;
    let data = json!({
        "length": length, "loopStart": loop_start, "signals": signals, "causes": causes, "subformulas": subformulas,
    });
    // Only a `<` can end a script element, and JSON has them only in strings.
    data.to_string().replace('<', "\\u003c")
}
