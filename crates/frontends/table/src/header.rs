//! Finds the five columns in a row of headings.

use std::fmt;

use crate::line::Line;

pub const COLUMNS_HELP: &str =
    "a table has the columns Mode, Priority, Guard, Target mode and Atomic";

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
        out.write_str(["Mode", "Priority", "Guard", "Target mode", "Atomic"][*self as usize])
    }
}

/// For each column, the cells of one row that name it.
pub struct Header([Vec<usize>; 5]);

impl Header {
    /// The header that a line is, or was meant to be: it names at least three of the columns.
    pub fn find(line: &Line) -> Option<Self> {
        (line.cells.len() >= 3)
            .then(|| Self::of(line))
            .filter(|header| header.columns_found() >= 3)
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
        Self(Column::ALL.map(|column| {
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
        }))
    }

    pub fn columns_found(&self) -> usize {
        self.0.iter().filter(|cells| !cells.is_empty()).count()
    }

    /// The position of each of [`Column::ALL`].
    pub fn positions(&self) -> Result<[usize; 5], (Column, &'static str)> {
        let mut positions = [0; 5];
        for column in Column::ALL {
            positions[column as usize] = match self.0[column as usize][..] {
                [only] => only,
                [] => return Err((column, "the header has no such column")),
                _ => return Err((column, "the header has this column twice")),
            };
        }
        Ok(positions)
    }
}

/// "Atomic? (yes/no)" gives "atomic".
fn simplified(heading: &str) -> String {
    let name = heading.split(['(', '[']).next().unwrap_or_default();
    name.chars()
        .filter(|c| c.is_alphanumeric())
        .flat_map(char::to_lowercase)
        .collect()
}
