//! Where a row was written, and messages that point there.

use std::fmt;

use orbcheck_model::Diagnostic;

use crate::cell::Position;
use crate::header::Column;
use crate::line::Line;
use crate::sheet::Sheet;

/// Where a row was written.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Place {
    pub file: String,
    pub sheet: Option<String>,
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

    /// The same place, for messages that also name the cell, if the file is one that shows such
    /// names.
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

/// A cell for a message: on one line, and short.
pub fn quoted(cell: &str) -> String {
    let shown: String = cell
        .chars()
        .take(80)
        .map(|c| if c.is_control() { ' ' } else { c })
        .collect();
    format!(
        "`{shown}{}`",
        if cell.chars().count() > 80 { "..." } else { "" }
    )
}
