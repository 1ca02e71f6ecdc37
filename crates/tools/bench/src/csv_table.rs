//! Results as CSV.

use orbcheck_report::escape::csv_cell;

use crate::results::Results;
use crate::run::{Entry, Run};

const HEADINGS: [&str; 8] = [
    "case",
    "property",
    "engine",
    "outcome",
    "value",
    "seconds",
    "bound",
    "peak_memory_bytes",
];

/// One line for each property under each engine.
pub fn csv(results: &Results) -> String {
    let rows = results.entries().map(|(run, entry)| row(run, entry));
    let mut writer = csv::Writer::from_writer(Vec::new());
    for cells in std::iter::once(HEADINGS.map(String::from)).chain(rows) {
        writer
            .write_record(cells)
            .expect("the rows are equally long");
    }
    let bytes = writer.into_inner().expect("memory takes every write");
    String::from_utf8_lossy(&bytes).into_owned()
}

fn row(run: &Run, entry: &Entry) -> [String; HEADINGS.len()] {
    let text = |text: &str| csv_cell(text).into_owned();
    [
        text(&run.case),
        text(&entry.property),
        text(&run.engine),
        entry.outcome.name().into(),
        text(entry.value.as_deref().unwrap_or_default()),
        entry.seconds.to_string(),
        entry.bound.map_or(String::new(), |bound| bound.to_string()),
        run.peak_memory.to_string(),
    ]
}
