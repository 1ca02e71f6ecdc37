//! Workbooks, which the tests write themselves.

mod every_format;
mod ods;
mod write_binary;
mod write_xls;
mod write_xlsb;
mod write_xml;
mod xlsx;

use std::io::{Cursor, Write};
use std::ops::RangeInclusive;

use zip::ZipWriter;
use zip::write::SimpleFileOptions;

const HEADINGS: &str = "Mode|Priority|Guard|Target|Atomic";

/// A worksheet to be written in any of the formats. Rows and columns count from 0.
#[derive(Clone, Default)]
struct Worksheet {
    rows: Vec<Vec<Value>>,
    merged: Vec<Merged>,
    hidden_row: Option<usize>,
    /// A row of no height that is not marked as hidden.
    zero_height_row: Option<usize>,
    hidden_column: Option<usize>,
    is_hidden: bool,
}

#[derive(Clone)]
struct Merged {
    rows: RangeInclusive<usize>,
    columns: RangeInclusive<usize>,
}

#[derive(Clone)]
enum Value {
    Empty,
    Text(String),
    Struck(String),
    Number(f64),
    True,
    /// The number 1, shown as a date.
    Date,
    /// The number 1, shown as a percentage.
    Percentage,
    Error,
    UnsavedFormula,
    /// A formula with this saved value.
    Formula(f64),
}

impl Value {
    /// Reads the tests' notation for a cell: `=` starts a formula, and `~` a text that is struck
    /// through.
    fn parse(cell: &str) -> Self {
        match cell {
            "" => Self::Empty,
            "TRUE" => Self::True,
            "1 Jan" => Self::Date,
            "100%" => Self::Percentage,
            "#N/A" => Self::Error,
            "=" => Self::UnsavedFormula,
            _ if cell.starts_with('=') => Self::Formula(cell[1..].parse().unwrap()),
            _ if cell.starts_with('~') => Self::Struck(cell[1..].into()),
            _ => cell.parse().map_or(Self::Text(cell.into()), Self::Number),
        }
    }
}

impl Worksheet {
    /// Each row has its cells between bars, written as [`Value::parse`] reads them.
    fn new(rows: &[&str]) -> Self {
        let rows = rows
            .iter()
            .map(|row| row.split('|').map(Value::parse).collect())
            .collect();
        Self {
            rows,
            ..Self::default()
        }
    }

    fn merge(mut self, rows: RangeInclusive<usize>, columns: RangeInclusive<usize>) -> Self {
        self.merged.push(Merged { rows, columns });
        self
    }
}

fn zipped(files: impl IntoIterator<Item = (String, Vec<u8>)>) -> Vec<u8> {
    let mut zip = ZipWriter::new(Cursor::new(Vec::new()));
    for (name, bytes) in files {
        zip.start_file(
            name,
            SimpleFileOptions::default().compression_level(Some(1)),
        )
        .unwrap();
        zip.write_all(&bytes).unwrap();
    }
    zip.finish().unwrap().into_inner()
}

/// The rows of a table, each as a line of CSV.
fn rows(bytes: &[u8]) -> Result<Vec<String>, String> {
    let table = crate::read(bytes)?;
    let rows = table.ranked_rows().map(|(_, row)| row);
    Ok(rows
        .map(|row| {
            format!(
                "{},{},{},{},{}",
                row.mode, row.priority, row.guard, row.target, row.atomic
            )
        })
        .collect())
}

fn warnings(bytes: &[u8]) -> Vec<String> {
    crate::read(bytes)
        .unwrap()
        .warnings()
        .iter()
        .map(|warning| warning.message.clone())
        .collect()
}

#[track_caller]
fn assert_refused(bytes: &[u8], cause: &str) {
    let error = rows(bytes).unwrap_err();
    assert!(error.contains(cause), "{error}");
}
