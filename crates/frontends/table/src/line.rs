//! One line of a text file, or one row of a worksheet.

use crate::cell::{Cell, Content, Position};

#[derive(Debug)]
pub struct Line {
    /// The number that an editor or a spreadsheet shows for it, from 1.
    pub number: usize,
    /// The cells that are not empty, from left to right. A merged cell is in each line that it
    /// spans.
    pub cells: Vec<Cell>,
    /// The number of columns, with empty ones that the line spells out.
    pub width: usize,
    pub is_hidden: bool,
}

impl Line {
    /// A line of a text file.
    pub fn new(number: usize, contents: impl IntoIterator<Item = Content>) -> Self {
        let mut line = Self {
            number,
            cells: Vec::new(),
            width: 0,
            is_hidden: false,
        };
        for content in contents {
            if !content.is_empty() {
                line.cells.push(Cell {
                    column: line.width,
                    content,
                    merged: None,
                });
            }
            line.width += 1;
        }
        line
    }

    /// The cell that shows in a column, unless it is empty.
    pub fn cell(&self, column: usize) -> Option<&Cell> {
        let after = self.cells.partition_point(|cell| cell.column <= column);
        self.cells[..after]
            .last()
            .filter(|cell| column <= cell.last_column())
    }

    /// Where `cell` was written: for a merged cell, its top left corner.
    pub fn position(&self, cell: &Cell) -> Position {
        cell.merged.as_ref().map_or(
            Position {
                row: self.number - 1,
                column: cell.column,
            },
            |area| area.first,
        )
    }

    /// Whether `cell` was written in this line, and is not merged into it from above.
    pub fn starts(&self, cell: &Cell) -> bool {
        self.position(cell).row + 1 == self.number
    }

    /// The cells that the line [starts](Self::starts).
    pub fn written_cells(&self) -> impl Iterator<Item = &Cell> {
        self.cells.iter().filter(|cell| self.starts(cell))
    }
}
