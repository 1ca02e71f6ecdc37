//! Takes the five cells of a row from a line, by the header above it.

use std::ops::RangeInclusive;

use orbcheck_model::Diagnostic;

use crate::cell::{Area, Cell, Flaw, Position, column_letters};
use crate::header::{COLUMNS_HELP, Column, Header};
use crate::line::Line;
use crate::place::{Place, quote_cell};
use crate::requirement::RequirementColumns;
use crate::sheet::Sheet;

const UNMERGE_HELP: &str = "give each of the five columns a cell of its own";

/// Where a header puts the columns.
pub struct Layout {
    /// For each of [`Column::ALL`], the sheet's columns under its heading: several, if that is
    /// merged.
    columns: [RangeInclusive<usize>; 5],
    pub requirements: RequirementColumns,
    /// The width of the header.
    pub width: usize,
}

/// What a line below the header is to the table.
pub enum Entry<'a> {
    /// Nothing is written in the five columns.
    Blank,
    /// A caption that starts in another column, and is merged across several of the five.
    Caption(Area),
    /// The text of each of [`Column::ALL`].
    Row([&'a str; 5]),
}

impl Layout {
    /// The layout that `header`, found in `line`, gives. It must name each column exactly once.
    pub fn new(header: &Header, line: &Line, place: &Place) -> Result<Self, Diagnostic> {
        let positions = header.positions();
        // A flawed heading may be the one that is missing, or may take the place of one that is
        // there.
        let matters = |cell: &&Cell| {
            cell.content.flaw == Some(Flaw::UnsavedFormula)
                || positions.is_err()
                || positions.is_ok_and(|positions| positions.contains(&cell.column))
        };
        line.cells
            .iter()
            .filter(matters)
            .try_for_each(|cell| check_heading(cell, line, place))?;
        let positions = positions.map_err(|error| {
            place
                .error(error.column, error.cause)
                .with_help(COLUMNS_HELP)
        })?;
        let columns =
            positions.map(|first| first..=line.cell(first).map_or(first, Cell::last_column));
        Ok(Self {
            columns,
            requirements: RequirementColumns::of(line),
            width: line.width,
        })
    }

    /// A warning for each of the five columns that the sheet hides.
    pub fn hidden_columns(&self, sheet: &Sheet, header: &Place) -> Vec<Diagnostic> {
        let warning = |column: Column| {
            let index = self.sheet_column(column);
            let cause = format!(
                "the sheet's column {} is hidden, and still counts",
                column_letters(index)
            );
            sheet
                .is_hidden_column(index)
                .then(|| header.warning(column, cause))
        };
        Column::ALL.into_iter().filter_map(warning).collect()
    }

    /// The cell that each column of a line is read from.
    pub fn positions(&self, line: &Line) -> [Position; 5] {
        Column::ALL.map(|column| match line.cell(self.sheet_column(column)) {
            Some(cell) => line.position(cell),
            None => Position {
                row: line.number - 1,
                column: self.sheet_column(column),
            },
        })
    }

    /// Classifies a line below the header, and takes its five cells if it is a row.
    pub fn entry<'a>(&self, line: &'a Line, place: &Place) -> Result<Entry<'a>, Diagnostic> {
        self.check_wide_headings(line, place)?;
        let cells = Column::ALL.map(|column| line.cell(self.sheet_column(column)));
        let mut written = cells.iter().flatten().filter(|cell| line.starts(cell));
        let Some(first) = written.next() else {
            return Ok(Entry::Blank);
        };
        let is_alone = written.all(|other| other.column == first.column);
        if is_alone && let Some(entry) = self.spanning_entry(first, place)? {
            return Ok(entry);
        }
        let mut texts = [""; 5];
        for (column, cell) in Column::ALL.into_iter().zip(cells) {
            if let Some(cell) = cell {
                self.check_spans_only(column, cell, place)?;
                texts[column as usize] = flawless_text(cell, column, place)?;
            }
        }
        Ok(Entry::Row(texts))
    }

    /// What a line is whose only cell is merged across several of the five columns: a heading for
    /// the rows of one mode if it starts in the column Mode, or a caption if it starts in none of
    /// them.
    fn spanning_entry<'a>(
        &self,
        cell: &'a Cell,
        place: &Place,
    ) -> Result<Option<Entry<'a>>, Diagnostic> {
        let Some(area) = &cell.merged else {
            return Ok(None);
        };
        if self.spanned_by(cell).count() <= 1 {
            return Ok(None);
        }
        let starts_in = |column| self.sheet_column(column) == cell.column;
        if starts_in(Column::Mode) {
            let mut texts = [""; 5];
            texts[Column::Mode as usize] = flawless_text(cell, Column::Mode, place)?;
            return Ok(Some(Entry::Row(texts)));
        }
        let is_caption = !Column::ALL.into_iter().any(starts_in);
        Ok(is_caption.then_some(Entry::Caption(**area)))
    }

    /// Those of the five columns that a cell covers.
    fn spanned_by(&self, cell: &Cell) -> impl Iterator<Item = Column> {
        let spanned = cell.column..=cell.last_column();
        Column::ALL
            .into_iter()
            .filter(move |&column| spanned.contains(&self.sheet_column(column)))
    }

    /// Refuses a merged cell that covers another of the five columns too.
    fn check_spans_only(
        &self,
        column: Column,
        cell: &Cell,
        place: &Place,
    ) -> Result<(), Diagnostic> {
        if let Some(area) = &cell.merged
            && let Some(other) = self.spanned_by(cell).find(|&other| other != column)
        {
            let cause = format!("the merged cell {area} also spans the column {other}");
            return Err(place.error(column, cause).with_help(UNMERGE_HELP));
        }
        Ok(())
    }

    /// The sheet's column that `column` is read from: the first under its heading.
    fn sheet_column(&self, column: Column) -> usize {
        *self.columns[column as usize].start()
    }

    /// Under a heading that is merged across columns only the first is read, so the others must be
    /// empty.
    fn check_wide_headings(&self, line: &Line, place: &Place) -> Result<(), Diagnostic> {
        for (column, range) in Column::ALL.into_iter().zip(&self.columns) {
            let is_beside =
                |cell: &&Cell| range.contains(&cell.column) && cell.column != *range.start();
            if let Some(cell) = line.cells.iter().find(is_beside) {
                let position = line.position(cell);
                let cause = format!(
                    "the merged heading also stands over cell {position}, which is not empty"
                );
                return Err(place.error(column, cause).with_help(UNMERGE_HELP));
            }
        }
        Ok(())
    }
}

/// The text of a cell that the table needs, so that a flaw in it is an error.
fn flawless_text<'a>(cell: &'a Cell, column: Column, place: &Place) -> Result<&'a str, Diagnostic> {
    match cell.content.flaw {
        Some(flaw) => Err(place.error(column, flaw.cause()).with_help(flaw.help())),
        None => Ok(&cell.content.text),
    }
}

/// Refuses a cell of the header that has a flaw.
fn check_heading(cell: &Cell, line: &Line, place: &Place) -> Result<(), Diagnostic> {
    let Some(flaw) = cell.content.flaw else {
        return Ok(());
    };
    let heading = match place.sheet {
        Some(_) => format!("cell {}", line.position(cell)),
        None => quote_cell(&cell.content.text),
    };
    let message = format!(
        "{place}, {heading}, which may be a heading: {}",
        flaw.cause()
    );
    Err(Diagnostic::error(None, message).with_help(flaw.help()))
}
