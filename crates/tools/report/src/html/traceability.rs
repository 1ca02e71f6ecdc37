//! The traceability table: each requirement id with the rows that carry it, and their verdicts.

use std::collections::HashMap;

use crate::escape::{shortened, xml};
use crate::macros::push_line;
use crate::property::PropertyReport;
use crate::table::RowReport;

const MAX_ID_LENGTH: usize = 200;

/// A table's row with its property.
#[derive(Clone, Copy)]
struct Checked<'a> {
    property: &'a PropertyReport,
    row: &'a RowReport,
}

/// Empty unless some row has an id. A requirement gets no verdict of its own, since a run may check
/// only some of its rows.
pub fn traceability_section(properties: &[PropertyReport]) -> String {
    let rows: Vec<_> = properties
        .iter()
        .filter_map(|property| {
            let row = property.row.as_ref()?;
            Some(Checked { property, row })
        })
        .collect();
    let requirements = by_requirement(&rows);
    if requirements.is_empty() {
        return String::new();
    }
    let mut out = String::from(
        "<section id=\"traceability\"><h2>Requirements</h2>\n\
         <p class=\"legend\">Only the rows that this run checked are listed.</p>\n<table>\n\
         <tr><th>Requirement</th><th>Verdict</th><th>Property</th><th>Row</th></tr>\n",
    );
    for (id, rows) in requirements {
        out += &group(&xml(&shortened(id, MAX_ID_LENGTH)), &rows);
    }
    let mut untraced = rows;
    untraced.retain(|checked| checked.row.requirements.is_empty());
    out + &group("<i>none</i>", &untraced) + "</table></section>\n"
}

/// In the order in which the ids first appear.
fn by_requirement<'a>(rows: &[Checked<'a>]) -> Vec<(&'a str, Vec<Checked<'a>>)> {
    let mut groups = Vec::new();
    let mut places = HashMap::new();
    for &checked in rows {
        for id in &checked.row.requirements {
            let place = *places.entry(id).or_insert_with(|| {
                groups.push((id.as_str(), Vec::new()));
                groups.len() - 1
            });
            groups[place].1.push(checked);
        }
    }
    groups
}

/// The lines of one requirement.
fn group(heading_html: &str, rows: &[Checked<'_>]) -> String {
    let mut out = String::new();
    for (place, Checked { property, row }) in rows.iter().enumerate() {
        let verdict = property.verdict.name();
        out += &format!("<tr class=\"{verdict}\">");
        if place == 0 {
            out += &format!("<th rowspan=\"{}\">{heading_html}</th>", rows.len());
        }
        let index = property.index;
        let name = xml(property.title());
        let mut description = xml(&row.title());
        if let Some(vacuity) = row.vacuity() {
            description += &format!("<br><b>{}</b>", xml(&vacuity));
        }
        push_line!(
            out,
            "<td><div class=\"verdict\">{verdict}</div></td>\
             <td><a href=\"#property-{index}\">{name}</a></td><td>{description}</td></tr>"
        );
    }
    out
}
