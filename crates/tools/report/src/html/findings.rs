//! The findings on the page.

use super::timeline::{Disclosure, timeline};
use crate::escape::xml;
use crate::findings::Findings;

/// Empty if nothing has been found, and no open question keeps the run from passing.
pub(super) fn findings_section(findings: &Findings) -> String {
    let mut articles = String::new();
    for finding in &findings.found {
        let (tone, label) = if finding.allowed {
            ("unknown", "allowed")
        } else {
            ("violated", "finding")
        };
        let mut body = format!("<p>{}</p>\n", xml(&finding.message));
        if let Some(trace) = &finding.trace {
            body += &timeline(trace, Disclosure::Closed);
        }
        let heading = heading(label, &finding.kind, &finding.place());
        articles += &article(tone, &heading, &body);
    }
    for question in findings.blocking() {
        let body = format!("<p>{}</p>\n", xml(&question.message));
        articles += &article("unknown", &heading("open", &question.kind, ""), &body);
    }
    if articles.is_empty() {
        return articles;
    }
    format!("<section id=\"findings\"><h2>Findings</h2>\n{articles}</section>\n")
}

fn heading(label: &str, kind: &str, place: &str) -> String {
    let kind = xml(kind);
    let place = xml(place);
    format!(
        "<div class=\"heading\"><span class=\"verdict\">{label}</span><b>{kind}</b>\n\
         <span class=\"origin\">{place}</span></div>\n"
    )
}

fn article(tone: &str, heading_html: &str, body_html: &str) -> String {
    format!("<article class=\"property {tone}\">\n{heading_html}{body_html}</article>\n")
}
