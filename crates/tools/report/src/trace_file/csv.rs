//! Traces for spreadsheets.

use super::names::{self, Spelling};
use crate::escape::csv_cell;
use crate::trace::TraceReport;

/// One row for each step, which starts with its number and its place in the loop. A variable that
/// is left out of the loop has a column that says so.
pub fn csv(trace: &TraceReport) -> String {
    let rows = (0..trace.length).map(|step| row(trace, step));
    let mut writer = csv::Writer::from_writer(Vec::new());
    for cells in std::iter::once(headings(trace)).chain(rows) {
        writer
            .write_record(cells)
            .expect("the rows are equally long");
    }
    let bytes = writer.into_inner().expect("memory takes every write");
    String::from_utf8_lossy(&bytes).into_owned()
}

fn headings(trace: &TraceReport) -> Vec<String> {
    let signals = trace.signals.iter().map(|signal| signal.name.as_str());
    let left_out = trace.left_out.iter().map(String::as_str);
    let headings = ["(step)", "(loop)"]
        .into_iter()
        .chain(signals)
        .chain(left_out);
    let spell = |name: &str| csv_cell(name).into_owned();
    names::distinct(headings.map(|name| Spelling::of(name, spell)))
}

fn row(trace: &TraceReport, step: usize) -> Vec<String> {
    let loop_mark = match trace.loop_start {
        Some(start) if start == step => "start",
        Some(_) if step + 1 == trace.length => "end",
        _ => "",
    };
    let mut cells = vec![step.to_string(), loop_mark.to_owned()];
    for signal in &trace.signals {
        let value = trace.value(signal, step).unwrap_or_default();
        cells.push(csv_cell(value).into_owned());
    }
    cells.extend(trace.left_out.iter().map(|_| "(left out)".to_owned()));
    cells
}
