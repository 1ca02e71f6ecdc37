//! CSV and TSV.

use super::Sheet;
use crate::cell::Content;
use crate::line::Line;

/// Also gives the line of a quotation mark that is never closed, and so swallows the rows below it.
pub fn read(text: &str, separator: char) -> (Sheet, Option<usize>) {
    let (text, unclosed) = without_padding(text, separator);
    let mut reader = csv::ReaderBuilder::new()
        .delimiter(separator as u8)
        .has_headers(false)
        .flexible(true)
        .from_reader(text.as_bytes());
    // A flexible reader of valid UTF-8 in memory has no way to fail.
    let lines = reader.records().flatten().map(|record| {
        let (line, byte) = record
            .position()
            .map_or((1, 0), |at| (at.line() as usize, at.byte() as usize));
        let skipped = text.as_bytes()[byte..]
            .iter()
            .take_while(|&&byte| byte == b'\n')
            .count();
        Line::new(line + skipped, record.iter().map(Content::text))
    });
    let escape_hint = Some("put a cell that contains the separator in double quotes");
    (
        Sheet {
            lines: lines.collect(),
            escape_hint,
            ..Sheet::default()
        },
        unclosed,
    )
}

/// Drops the spaces before each cell, behind which the `csv` crate would not see an opening quote.
fn without_padding(text: &str, separator: char) -> (String, Option<usize>) {
    #[derive(Clone, Copy, PartialEq)]
    enum At {
        CellStart,
        Plain,
        Quoted,
        QuoteEnd,
    }
    let (mut kept, mut at, mut line, mut opened) = (String::new(), At::CellStart, 1, 0);
    for c in text.chars() {
        at = match (at, c) {
            (At::CellStart, ' ') => continue,
            (At::CellStart, '"') => {
                opened = line;
                At::Quoted
            }
            (At::Quoted, '"') => At::QuoteEnd,
            (At::Quoted, _) | (At::QuoteEnd, '"') => At::Quoted,
            _ if c == separator || c == '\n' => At::CellStart,
            _ => At::Plain,
        };
        line += usize::from(c == '\n');
        kept.push(c);
    }
    (kept, (at == At::Quoted).then_some(opened))
}
