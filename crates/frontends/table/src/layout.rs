//! Takes the five cells of a row from a line, by the header above it.

use std::ops::RangeInclusive;

use orbcheck_model::Diagnostic;

use crate::cell::{Area, Cell, Flaw, Position, column_letters};
use crate::header::{COLUMNS_HELP, Column, Header};
use crate::line::Line;
use crate::place::{Place, quoted};
use crate::sheet::Sheet;

const UNMERGE_HELP: &str = "give each of the five columns a cell of its own";

/// Where a header puts the columns.
pub struct Layout {
    /// For each of [`Column::ALL`], the sheet's columns under its heading: several, if that is
    /// merged.
    columns: [RangeInclusive<usize>; 5],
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
        let positions = positions
            .map_err(|(column, cause)| place.error(column, cause).with_help(COLUMNS_HELP))?;
        let columns =
            positions.map(|first| first..=line.cell(first).map_or(first, Cell::last_column));
        Ok(Self {
            columns,
            width: line.width,
        })
    }

    /// A warning for each of the five columns that the sheet hides.
    pub fn hidden_columns(&self, sheet: &Sheet, header: &Place) -> Vec<Diagnostic> {
        let warning = |column: Column| {
            let index = self.first(column);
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
        Column::ALL.map(|column| match line.cell(self.first(column)) {
            Some(cell) => line.position(cell),
            None => Position {
                row: line.number - 1,
                column: self.first(column),
            },
        })
    }

    pub fn entry<'a>(&self, line: &'a Line, place: &Place) -> Result<Entry<'a>, Diagnostic> {
        self.check_wide_headings(line, place)?;
        let cells = Column::ALL.map(|column| line.cell(self.first(column)));
        let mut written = cells.iter().flatten().filter(|cell| line.starts(cell));
        let Some(first) = written.next() else {
            return Ok(Entry::Blank);
        };
        let is_alone = written.all(|other| other.column == first.column);
        let columns_of = |cell: &Cell| {
            let spanned = cell.column..=cell.last_column();
            Column::ALL
                .into_iter()
                .filter(|&column| spanned.contains(&self.first(column)))
                .collect::<Vec<_>>()
        };
        let mut texts = [""; 5];
        if is_alone
            && let Some(area) = &first.merged
            && columns_of(first).len() > 1
        {
            if first.column == self.first(Column::Mode) {
                // A heading for the rows of one mode.
                texts[Column::Mode as usize] = text(first, Column::Mode, place)?;
                return Ok(Entry::Row(texts));
            }
            if !Column::ALL
                .iter()
                .any(|&column| self.first(column) == first.column)
            {
                return Ok(Entry::Caption(**area));
            }
        }
        for (column, cell) in Column::ALL.into_iter().zip(cells) {
            let Some(cell) = cell else { continue };
            if let Some(area) = &cell.merged
                && let Some(other) = columns_of(cell).into_iter().find(|&other| other != column)
            {
                let cause = format!("the merged cell {area} also spans the column {other}");
                return Err(place.error(column, cause).with_help(UNMERGE_HELP));
            }
            texts[column as usize] = text(cell, column, place)?;
        }
        Ok(Entry::Row(texts))
    }

    fn first(&self, column: Column) -> usize {
        *self.columns[column as usize].start()
    }

    /// Under a heading that is merged across columns, only the first of them is read.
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

fn text<'a>(cell: &'a Cell, column: Column, place: &Place) -> Result<&'a str, Diagnostic> {
    match cell.content.flaw {
        Some(flaw) => Err(place.error(column, flaw.cause()).with_help(flaw.help())),
        None => Ok(&cell.content.text),
    }
}

fn check_heading(cell: &Cell, line: &Line, place: &Place) -> Result<(), Diagnostic> {
    let Some(flaw) = cell.content.flaw else {
        return Ok(());
    };
    let heading = match place.sheet {
        Some(_) => format!("cell {}", line.position(cell)),
        None => quoted(&cell.content.text),
    };
    let message = format!(
        "{place}, {heading}, which may be a heading: {}",
        flaw.cause()
    );
    Err(Diagnostic::error(None, message).with_help(flaw.help()))
}
