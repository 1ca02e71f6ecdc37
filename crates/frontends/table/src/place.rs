//! Where a row was written, and messages that point there.

use std::fmt;

use orbcheck_model::Diagnostic;

use crate::cell::Position;
use crate::header::Column;
use crate::line::Line;
use crate::sheet::Sheet;

/// A message shows at most this many characters of a cell.
const MAX_QUOTED_CHARS: usize = 80;

/// Where a row was written.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Place {
    /// The name of the file.
    pub file: String,
    /// The name of the worksheet, if the file is a workbook.
    pub sheet: Option<String>,
    /// The line of a text file or the row of a worksheet, from 1.
    pub row: usize,
    /// In a worksheet, the cell that each of [`Column::ALL`] was read from.
    cells: Option<[Position; 5]>,
}

impl Place {
    pub(crate) fn new(file: &str, sheet: &Sheet, line: &Line) -> Self {
        Self {
            file: file.into(),
            sheet: sheet.name.clone(),
            row: line.number,
            cells: None,
        }
    }

    /// The same place, with the cells for its messages to name. Only a worksheet has names for
    /// cells.
    pub(crate) fn with_cells(self, cells: [Position; 5]) -> Self {
        Self {
            cells: self.sheet.is_some().then_some(cells),
            ..self
        }
    }

    pub(crate) fn error(&self, column: Column, cause: impl fmt::Display) -> Diagnostic {
        Diagnostic::error(None, self.message(column, cause))
    }

    pub(crate) fn warning(&self, column: Column, cause: impl fmt::Display) -> Diagnostic {
        Diagnostic::warning(None, self.message(column, cause))
    }

    fn message(&self, column: Column, cause: impl fmt::Display) -> String {
        match self.cells {
            Some(cells) => format!(
                "{self}, column {column} (cell {}): {cause}",
                cells[column as usize]
            ),
            None => format!("{self}, column {column}: {cause}"),
        }
    }
}

impl fmt::Display for Place {
    fn fmt(&self, out: &mut fmt::Formatter<'_>) -> fmt::Result {
        match &self.sheet {
            Some(sheet) => write!(out, "{}, sheet `{sheet}`, row {}", self.file, self.row),
            None => write!(out, "{}, row {}", self.file, self.row),
        }
    }
}

/// A cell's text in backticks for a message: on one line, and cut short if it is long.
pub fn quote_cell(cell: &str) -> String {
    let shown: String = cell
        .chars()
        .take(MAX_QUOTED_CHARS)
        .map(|c| if c.is_control() { ' ' } else { c })
        .collect();
    let is_cut = cell.chars().count() > MAX_QUOTED_CHARS;
    let ellipsis = if is_cut { "..." } else { "" };
    format!("`{shown}{ellipsis}`")
}
