//! Lines of text cells: what a file of any format is read as.

use std::ops::RangeInclusive;

use crate::header::Header;
use crate::line::Line;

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
    pub hidden_columns: Vec<RangeInclusive<usize>>,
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
