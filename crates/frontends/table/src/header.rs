//! Finds the five columns in a row of headings.

use std::fmt;

use crate::line::Line;

pub const COLUMNS_HELP: &str =
    "a table has the columns Mode, Priority, Guard, Target mode and Atomic";

/// A line that names this many of the columns is taken for a header, though perhaps a faulty one.
const MIN_COLUMNS_OF_HEADER: usize = 3;

/// Where it is in doubt whether a file or a sheet is meant as a table, its header must name this
/// many of the columns.
pub const MIN_COLUMNS_OF_TABLE: usize = 4;

/// A column of a priority table. As a `usize`, it is its index in [`Column::ALL`].
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Column {
    Mode,
    Priority,
    Guard,
    Target,
    Atomic,
}

impl Column {
    pub const ALL: [Self; 5] = [
        Self::Mode,
        Self::Priority,
        Self::Guard,
        Self::Target,
        Self::Atomic,
    ];

    /// Headings in lower case and without punctuation. The first is the proper one.
    fn headings(self) -> &'static [&'static str] {
        match self {
            Self::Mode => &["mode", "currentmode", "sourcemode", "source", "from"],
            Self::Priority => &["priority", "prio"],
            Self::Guard => &["guard", "condition"],
            Self::Target => &["targetmode", "target", "nextmode", "to"],
            Self::Atomic => &["atomic"],
        }
    }
}

impl fmt::Display for Column {
    fn fmt(&self, out: &mut fmt::Formatter<'_>) -> fmt::Result {
        out.write_str(match self {
            Self::Mode => "Mode",
            Self::Priority => "Priority",
            Self::Guard => "Guard",
            Self::Target => "Target mode",
            Self::Atomic => "Atomic",
        })
    }
}

/// Why a header cannot be used.
#[derive(Clone, Copy)]
pub struct HeaderError {
    pub column: Column,
    pub cause: &'static str,
}

/// The headings that one line has.
pub struct Header {
    /// For each of [`Column::ALL`], the sheet's columns whose cells name it.
    candidates: [Vec<usize>; 5],
}

impl Header {
    /// The header that a line is, or was meant to be.
    pub fn find(line: &Line) -> Option<Self> {
        if line.cells.len() < MIN_COLUMNS_OF_HEADER {
            return None;
        }
        let header = Self::of(line);
        (header.columns_found() >= MIN_COLUMNS_OF_HEADER).then_some(header)
    }

    /// The columns that a line names, however few.
    pub fn of(line: &Line) -> Self {
        let names: Vec<String> = line
            .cells
            .iter()
            .map(|cell| simplified(&cell.content.text))
            .collect();
        let cells_named = |heading: &str| {
            let named = line
                .cells
                .iter()
                .zip(&names)
                .filter(|(_, name)| *name == heading);
            named.map(|(cell, _)| cell.column).collect()
        };
        let candidates = Column::ALL.map(|column| {
            // Beside "Mode", a column "Source" is an extra one.
            let proper: Vec<usize> = cells_named(column.headings()[0]);
            if proper.is_empty() {
                column
                    .headings()
                    .iter()
                    .flat_map(|heading| cells_named(heading))
                    .collect()
            } else {
                proper
            }
        });
        Self { candidates }
    }

    /// How many of the five columns it names.
    pub fn columns_found(&self) -> usize {
        self.candidates
            .iter()
            .filter(|cells| !cells.is_empty())
            .count()
    }

    /// The sheet's column for each of [`Column::ALL`].
    pub fn positions(&self) -> Result<[usize; 5], HeaderError> {
        let mut positions = [0; 5];
        for column in Column::ALL {
            let error = |cause| HeaderError { column, cause };
            positions[column as usize] = match self.candidates[column as usize][..] {
                [only] => only,
                [] => return Err(error("the header has no such column")),
                _ => return Err(error("the header has this column twice")),
            };
        }
        Ok(positions)
    }
}

/// "Atomic? (yes/no)" gives "atomic".
pub fn simplified(heading: &str) -> String {
    let name = heading.split(['(', '[']).next().unwrap_or_default();
    name.chars()
        .filter(|c| c.is_alphanumeric())
        .flat_map(char::to_lowercase)
        .collect()
}
