//! CSV and TSV.

use crate::cell::Content;
use crate::line::Line;
use crate::sheet::Sheet;

/// A file as it reads with one separator.
pub struct Reading {
    pub sheet: Sheet,
    /// The line of a quotation mark that is never closed, and so swallows the rows below it.
    pub unclosed_quote: Option<usize>,
}

pub fn read(text: &str, separator: char) -> Reading {
    let Unpadded {
        text,
        unclosed_quote,
    } = without_padding(text, separator);
    let mut reader = csv::ReaderBuilder::new()
        .delimiter(separator as u8)
        .has_headers(false)
        .flexible(true)
        .from_reader(text.as_bytes());
    // A flexible reader of valid UTF-8 in memory has no way to fail.
    let lines = reader
        .records()
        .flatten()
        .map(|record| {
            Line::new(
                line_number(&text, &record),
                record.iter().map(Content::text),
            )
        })
        .collect();
    let sheet = Sheet {
        lines,
        escape_hint: Some("put a cell that contains the separator in double quotes"),
        ..Sheet::default()
    };
    Reading {
        sheet,
        unclosed_quote,
    }
}

/// The line on which a record starts. The `csv` crate places it before any blank lines above it.
fn line_number(text: &str, record: &csv::StringRecord) -> usize {
    let start = record
        .position()
        .cloned()
        .unwrap_or_else(csv::Position::new);
    let blank_lines = text.as_bytes()[start.byte() as usize..]
        .iter()
        .take_while(|&&byte| byte == b'\n')
        .count();
    start.line() as usize + blank_lines
}

struct Unpadded {
    text: String,
    /// See [`Reading::unclosed_quote`].
    unclosed_quote: Option<usize>,
}

/// Where in a cell the scan of a file is.
#[derive(Clone, Copy, PartialEq)]
enum State {
    CellStart,
    Unquoted,
    Quoted,
    /// After a quotation mark that ends a quoted cell, unless another one follows.
    QuoteEnd,
}

/// Drops the spaces before each cell, behind which the `csv` crate would not see an opening quote.
fn without_padding(text: &str, separator: char) -> Unpadded {
    let mut kept = String::new();
    let mut state = State::CellStart;
    let mut line = 1;
    let mut quote_line = 0;
    for c in text.chars() {
        state = match (state, c) {
            (State::CellStart, ' ') => continue,
            (State::CellStart, '"') => {
                quote_line = line;
                State::Quoted
            }
            (State::Quoted, '"') => State::QuoteEnd,
            (State::Quoted, _) | (State::QuoteEnd, '"') => State::Quoted,
            _ if c == separator || c == '\n' => State::CellStart,
            _ => State::Unquoted,
        };
        line += usize::from(c == '\n');
        kept.push(c);
    }
    Unpadded {
        text: kept,
        unclosed_quote: (state == State::Quoted).then_some(quote_line),
    }
}
