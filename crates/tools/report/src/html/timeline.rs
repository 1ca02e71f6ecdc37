//! Embeds a trace in the page as JSON, from which the script draws its timeline.

use serde_json::json;

use crate::escape::xml;
use crate::trace::TraceReport;
use crate::wording::counted;

/// Draws every timeline of a page.
pub const SCRIPT: &str = include_str!("timeline.js");

/// Whether a trace is unfolded when the page loads.
#[derive(Clone, Copy)]
pub enum Disclosure {
    Open,
    Closed,
}

/// A `<details>` element with the trace's data.
pub fn timeline(trace: &TraceReport, disclosure: Disclosure) -> String {
    titled_timeline("Trace", trace, disclosure)
}

/// Like [`timeline`], with another word for the trace.
pub fn titled_timeline(noun: &str, trace: &TraceReport, disclosure: Disclosure) -> String {
    let open = match disclosure {
        Disclosure::Open => " open",
        Disclosure::Closed => "",
    };
    let mut summary = format!("{noun} of {}", counted(trace.length - 1, "step"));
    if let Some(start) = trace.loop_start {
        summary += &format!(", looping back to step {start}");
    }
    if let Some(note) = trace.left_out_note() {
        summary += &format!(" ({})", xml(&note));
    }
    let data = script_data(trace);
    format!(
        "<details class=\"trace\"{open}><summary>{summary}</summary>\n\
         <script type=\"application/json\">{data}</script></details>\n"
    )
}

/// The `Trace` of the script. Unlike the JSON of a result, it holds only the changes.
fn script_data(trace: &TraceReport) -> String {
    let data = json!({
        "length": trace.length,
        "loopStart": trace.loop_start,
        "signals": trace.signals,
        "causes": trace.causes,
        "subformulas": trace.subformulas,
    });
    // Only a `<` can end a script element, and JSON has them only in strings.
    data.to_string().replace('<', "\\u003c")
}
