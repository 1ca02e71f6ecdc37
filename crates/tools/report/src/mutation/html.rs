//! Mutation analysis as a page: the source with its survivors marked, and what each property kills.

use std::collections::BTreeMap;

use super::{KillerReport, Listing, MutantReport, MutationReport, Status};
use crate::escape::{shortened, xml};
use crate::html::{list_section, page_start};
use crate::macros::push_line;
use crate::property::Verdict;

const STYLE: &str = include_str!("page.css");
/// The page shows at most this many characters of a property.
const MAX_NAME_LENGTH: usize = 300;

/// The whole page. It has no script.
pub fn html(report: &MutationReport) -> String {
    let mut out = page_start(&report.model, &report.summary(), STYLE);
    out += &list_section("warnings", "Warnings", &report.warnings);
    out += &properties_section(&report.properties);
    for listing in &report.listings {
        out += &source_section(listing, &report.mutants);
    }
    out + "</body>\n</html>\n"
}

/// Those that kill nothing stand first, and the rest open on a click.
fn properties_section(properties: &[KillerReport]) -> String {
    let (killers, others): (Vec<_>, Vec<_>) = properties.iter().partition(|it| it.kills > 0);
    let mut out = String::from("<section id=\"properties\"><h2>Properties</h2>\n");
    out.extend(others.into_iter().map(property_line));
    if !killers.is_empty() {
        push_line!(
            out,
            "<details><summary>Properties that kill: {}</summary>",
            killers.len()
        );
        out.extend(killers.into_iter().map(property_line));
        out += "</details>\n";
    }
    out + "</section>\n"
}

fn property_line(property: &KillerReport) -> String {
    let (tone, remark) = match (property.verdict, property.kills_nothing) {
        (Verdict::Holds, Some(true)) => ("violated", "kills nothing".into()),
        (Verdict::Holds, Some(false)) => ("holds", format!("kills at least {}", property.kills)),
        (Verdict::Holds, None) => ("unknown", "undecided whether it kills".into()),
        (verdict, _) => (
            "unknown",
            format!("left out: {} on the original", verdict.name()),
        ),
    };
    let index = property.index;
    let name = xml(&shortened(&property.name, MAX_NAME_LENGTH));
    format!(
        "<div class=\"property heading {tone}\"><b>[{index}] {name}</b>\
         <span class=\"origin\">{remark}</span></div>\n"
    )
}

fn source_section(listing: &Listing, mutants: &[MutantReport]) -> String {
    let mut by_line: BTreeMap<_, Vec<_>> = BTreeMap::new();
    for mutant in mutants.iter().filter(|it| it.file == listing.file) {
        by_line.entry(mutant.line).or_default().push(mutant);
    }
    let mut out = format!(
        "<section><h2>{}</h2>\n<p class=\"legend\">A red line has a survivor, a yellow one an undecided \
         mutant, and a green one neither. Click a line for all its mutants.</p>\n<div class=\"source\">\n",
        xml(&listing.file)
    );
    for (number, text) in (1..).zip(listing.text.lines()) {
        let line = format!(
            "<span class=\"number\">{number}</span><span>{}</span>",
            xml(text)
        );
        match by_line.remove(&number) {
            Some(mutants) => out += &mutated_line(&line, mutants),
            None => push_line!(out, "<div class=\"line\">{line}</div>"),
        }
    }
    out + "</div></section>\n"
}

/// The line takes the colour of its worst mutant. Survivors and undecided ones are always shown.
fn mutated_line(line_html: &str, mut mutants: Vec<&MutantReport>) -> String {
    mutants.sort_by_key(|mutant| mutant.status);
    let worst = mutants[0].status.name();
    let is_settled = |it: &&MutantReport| matches!(it.status, Status::Killed | Status::Equivalent);
    let (settled, open): (Vec<_>, Vec<_>) = mutants.into_iter().partition(is_settled);
    let settled: String = settled.into_iter().map(mutant_line).collect();
    let open: String = open.into_iter().map(mutant_line).collect();
    format!(
        "<details><summary class=\"line {worst}\">{line_html}</summary>\n{settled}</details>\n{open}"
    )
}

fn mutant_line(mutant: &MutantReport) -> String {
    let status = mutant.status.name();
    let mut text = mutant.change.clone();
    if !mutant.killed_by.is_empty() {
        let killers = mutant.killed_by.join(", ");
        text += &format!(" (by {})", shortened(&killers, MAX_NAME_LENGTH));
    }
    format!(
        "<div class=\"mutant {status}\"><b>{status}</b> {}</div>\n",
        xml(&text)
    )
}
