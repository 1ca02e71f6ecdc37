//! Finds the line of a sheet at which its table starts, below any titles and legends.

use crate::cell::{Cell, Flaw};
use crate::header::{Column, Header, MIN_COLUMNS_OF_TABLE};
use crate::line::Line;
use crate::sheet::Sheet;
use crate::values::whole_number;

/// A row fills the five columns, except perhaps one of Mode and Atomic.
const MIN_CELLS_OF_ROW: usize = 4;

/// Whether a sheet seems to have a table, valid or not.
pub fn may_hold_table(sheet: &Sheet) -> bool {
    sheet.columns_found() >= MIN_COLUMNS_OF_TABLE || sheet.lines.iter().any(may_be_header)
}

/// The index of the line that the table starts with, whether or not it is a valid header.
///
/// A title or a legend may name some of the columns too. It is passed over for a better header
/// below it, unless a row follows it.
pub fn first_header(sheet: &Sheet) -> Option<usize> {
    let best_count = sheet.columns_found();
    let mut partial_header = None;
    for (index, line) in sheet.lines.iter().enumerate() {
        match Header::find(line) {
            Some(header) if header.columns_found() == best_count => return Some(index),
            _ if may_be_header(line) => return Some(index),
            Some(_) => partial_header = Some(index),
            None if partial_header.is_some() && looks_like_row(line) => return partial_header,
            None => {}
        }
    }
    None
}

/// Whether the line could be a header, if its formulas had their values.
fn may_be_header(line: &Line) -> bool {
    let is_unsaved = |cell: &&Cell| cell.content.flaw == Some(Flaw::UnsavedFormula);
    let unsaved = line.cells.iter().filter(is_unsaved).count();
    unsaved > 0 && unsaved + Header::of(line).columns_found() >= Column::ALL.len()
}

/// Whether the line has enough cells for a row, and one that could be its priority.
fn looks_like_row(line: &Line) -> bool {
    let is_priority = |cell: &Cell| whole_number(&cell.content.text).is_some();
    line.cells.len() >= MIN_CELLS_OF_ROW && line.cells.iter().any(is_priority)
}
