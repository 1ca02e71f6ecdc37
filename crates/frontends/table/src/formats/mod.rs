//! Reads files of every supported format as sheets.

mod delimited;
mod encoding;
mod markdown;
mod workbook;

use std::path::Path;

use crate::header::MIN_COLUMNS_OF_TABLE;
use crate::sheet::Sheet;

/// A file with one of these extensions is a table, whatever it holds.
const TABLE_EXTENSIONS: [&str; 10] = [
    "csv", "tsv", "tab", "md", "markdown", "xlsx", "xlsm", "xlsb", "xls", "ods",
];

/// What may part the cells of a delimited file.
const SEPARATORS: [char; 3] = [',', ';', '\t'];

/// Whether a file is meant as a table, and not as SMV text. A `.txt` file can be either.
pub fn is_table(path: &Path, bytes: &[u8]) -> bool {
    let extension = path
        .extension()
        .unwrap_or_default()
        .to_string_lossy()
        .to_lowercase();
    match extension.as_str() {
        "smv" => false,
        known if TABLE_EXTENSIONS.contains(&known) => true,
        _ if workbook::is_workbook(bytes) => true,
        _ => read(bytes).is_ok_and(|sheets| columns_found(&sheets) >= MIN_COLUMNS_OF_TABLE),
    }
}

/// The sheets of a file. Its format is told from its content, since exports often have the wrong
/// extension.
pub fn read(bytes: &[u8]) -> Result<Vec<Sheet>, String> {
    if workbook::is_workbook(bytes) {
        return workbook::read(bytes);
    }
    let text = encoding::decode(bytes)
        .replace("\r\n", "\n")
        .replace('\r', "\n");
    read_text(&text)
}

/// Tries Markdown and each separator, and keeps the first reading that finds the most columns.
fn read_text(text: &str) -> Result<Vec<Sheet>, String> {
    let mut best = markdown::read(text);
    let mut unclosed_quote = None;
    for separator in SEPARATORS {
        if !text.contains(separator) {
            continue;
        }
        let reading = delimited::read(text, separator);
        if reading.sheet.columns_found() > columns_found(&best) {
            best = vec![reading.sheet];
            unclosed_quote = reading.unclosed_quote;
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
