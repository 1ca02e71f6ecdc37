//! Files of every supported format, as rows of text cells.

mod delimited;
mod markdown;
mod workbook;

use std::borrow::Cow;
use std::ops::RangeInclusive;
use std::path::Path;

use encoding_rs::{Encoding, UTF_16BE, UTF_16LE, WINDOWS_1252};

use crate::header::Header;
use crate::line::Line;

const TEXT_EXTENSIONS: [&str; 6] = ["csv", "tsv", "tab", "txt", "md", "markdown"];
const WORKBOOK_EXTENSIONS: [&str; 5] = ["xlsx", "xlsm", "xlsb", "xls", "ods"];

/// A worksheet, one table of a Markdown page, or a whole delimited file.
#[derive(Debug, Default)]
pub struct Sheet {
    /// Only worksheets have one.
    pub name: Option<String>,
    pub lines: Vec<Line>,
    /// How to write a separator inside a cell, in formats where a bare one splits the cell.
    pub escape_hint: Option<&'static str>,
    pub is_hidden: bool,
    /// In order, and with no overlap.
    hidden_columns: Vec<RangeInclusive<usize>>,
}

impl Sheet {
    /// How many of the five columns its best header names.
    pub fn columns_found(&self) -> usize {
        self.lines
            .iter()
            .filter_map(Header::find)
            .map(|header| header.columns_found())
            .max()
            .unwrap_or(0)
    }

    pub fn is_hidden_column(&self, column: usize) -> bool {
        let after = self
            .hidden_columns
            .partition_point(|range| *range.start() <= column);
        self.hidden_columns[..after]
            .last()
            .is_some_and(|range| range.contains(&column))
    }
}

/// Whether a file is meant as a table, and not as SMV text. A `.txt` file can be either.
pub fn is_table(path: &Path, bytes: &[u8]) -> bool {
    let extension = path
        .extension()
        .unwrap_or_default()
        .to_string_lossy()
        .to_lowercase();
    match extension.as_str() {
        "smv" => false,
        known if known != "txt" && TEXT_EXTENSIONS.contains(&known) => true,
        known if WORKBOOK_EXTENSIONS.contains(&known) => true,
        _ if workbook::is_workbook(bytes) => true,
        _ => read(bytes).is_ok_and(|sheets| columns_found(&sheets) >= 4),
    }
}

/// The format is told from the content, since exports often have the wrong extension.
pub fn read(bytes: &[u8]) -> Result<Vec<Sheet>, String> {
    if workbook::is_workbook(bytes) {
        return workbook::read(bytes);
    }
    let text = decode(bytes).replace("\r\n", "\n").replace('\r', "\n");
    let mut best = markdown::read(&text);
    let mut unclosed_quote = None;
    for separator in [',', ';', '\t']
        .into_iter()
        .filter(|&separator| text.contains(separator))
    {
        let (sheet, unclosed) = delimited::read(&text, separator);
        if sheet.columns_found() > columns_found(&best) {
            best = vec![sheet];
            unclosed_quote = unclosed;
        }
    }
    match unclosed_quote {
        Some(line) => Err(format!("a quotation mark in row {line} is never closed")),
        None => Ok(best),
    }
}

fn columns_found(sheets: &[Sheet]) -> usize {
    sheets.iter().map(Sheet::columns_found).max().unwrap_or(0)
}

/// Guessing Windows-1252 is safe: names and guards are ASCII, so a wrong guess cannot change a
/// property.
fn decode(bytes: &[u8]) -> Cow<'_, str> {
    let zeros = |offset| {
        bytes
            .iter()
            .skip(offset)
            .step_by(2)
            .filter(|&&byte| byte == 0)
            .count()
    };
    let encoding = match Encoding::for_bom(bytes) {
        Some((marked, _)) => marked,
        None if zeros(1) > bytes.len() / 4 => UTF_16LE,
        None if zeros(0) > bytes.len() / 4 => UTF_16BE,
        None => match str::from_utf8(bytes) {
            Ok(text) => return text.into(),
            Err(_) => WINDOWS_1252,
        },
    };
    encoding.decode(bytes).0
}
