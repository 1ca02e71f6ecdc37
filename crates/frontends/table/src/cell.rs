//! Cells, and their names as a spreadsheet shows them.

use std::fmt;

/// Columns are named in bijective base 26: `A` to `Z`, then `AA`.
const LETTERS: usize = 26;

/// NUL, the end-of-file mark of DOS, the zero-width space and the byte order mark.
const INVISIBLE: [char; 4] = ['\0', '\u{1a}', '\u{200b}', '\u{feff}'];

/// Unicode's line breaks other than the line feed.
const LINE_BREAKS: [char; 6] = ['\r', '\u{b}', '\u{c}', '\u{85}', '\u{2028}', '\u{2029}'];

/// A cell's coordinates, which count from 0. They are ordered row by row.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub struct Position {
    pub row: usize,
    pub column: usize,
}

impl Position {
    /// Reads a name such as `B7`.
    pub fn parse(name: &str) -> Option<Self> {
        let name = name.replace('$', "").to_ascii_uppercase();
        let digits = name.trim_start_matches(|c: char| c.is_ascii_uppercase());
        let mut letters = name
            .strip_suffix(digits)?
            .bytes()
            .map(|letter| usize::from(letter - b'A') + 1);
        let column = letters.try_fold(0_usize, |column, letter| {
            column.checked_mul(LETTERS)?.checked_add(letter)
        })?;
        let row: usize = digits.parse().ok()?;
        Some(Self {
            row: row.checked_sub(1)?,
            column: column.checked_sub(1)?,
        })
    }
}

impl fmt::Display for Position {
    fn fmt(&self, out: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(out, "{}{}", column_letters(self.column), self.row + 1)
    }
}

/// `A` for column 0, and `AA` for column 26.
pub fn column_letters(column: usize) -> String {
    let mut letters = if column < LETTERS {
        String::new()
    } else {
        column_letters(column / LETTERS - 1)
    };
    letters.push(char::from(b'A' + (column % LETTERS) as u8));
    letters
}

/// A rectangle of cells, by its top left and its bottom right one.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub struct Area {
    pub first: Position,
    pub last: Position,
}

impl Area {
    /// The area with these opposite corners.
    pub fn between(one: Position, other: Position) -> Self {
        Self {
            first: Position {
                row: one.row.min(other.row),
                column: one.column.min(other.column),
            },
            last: Position {
                row: one.row.max(other.row),
                column: one.column.max(other.column),
            },
        }
    }

    /// Reads a name such as `B7:C9` or `B7`.
    pub fn parse(name: &str) -> Option<Self> {
        let (first, last) = name.split_once(':').unwrap_or((name, name));
        Some(Self::between(
            Position::parse(first)?,
            Position::parse(last)?,
        ))
    }
}

impl fmt::Display for Area {
    fn fmt(&self, out: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(out, "{}:{}", self.first, self.last)
    }
}

/// Why a cell's value may not be what its author sees or means. That is an error only where the
/// table needs the cell.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Flaw {
    /// A formula whose result the file does not hold.
    UnsavedFormula,
    /// A result such as `#N/A`.
    ErrorValue,
    /// A date or a time. The number that is stored for it would pass for a priority.
    Date,
    /// A percentage, which is stored as a hundredth of what it shows.
    Percentage,
    /// Text with a line through it, which may be meant as deleted.
    StruckThrough,
}

impl Flaw {
    pub fn cause(self) -> &'static str {
        match self {
            Self::UnsavedFormula => "the cell holds a formula with no saved value",
            Self::ErrorValue => "the cell holds an error value",
            Self::Date => "the cell holds a date or a time",
            Self::Percentage => "the cell holds a percentage",
            Self::StruckThrough => "text in the cell is struck through",
        }
    }

    pub fn help(self) -> &'static str {
        match self {
            Self::UnsavedFormula => {
                "recalculate and save the workbook in a spreadsheet, or write the value"
            }
            Self::ErrorValue => "mend its formula, or write the value",
            Self::Date | Self::Percentage => "format the cell as text, and type it again",
            Self::StruckThrough => "delete what no longer counts, or take the line off what does",
        }
    }
}

/// What a cell holds, whatever the format of its file.
#[derive(Clone, Debug, Default)]
pub struct Content {
    pub text: String,
    pub flaw: Option<Flaw>,
}

impl Content {
    /// Drops the invisible characters that copying and exporting leave in a cell. Every kind of
    /// line break becomes a line feed, since it must end a comment in a guard.
    pub fn text(text: &str) -> Self {
        let visible = text.chars().filter(|c| !INVISIBLE.contains(c));
        let text: String = visible
            .map(|c| if LINE_BREAKS.contains(&c) { '\n' } else { c })
            .collect();
        Self {
            text: text.trim().to_owned(),
            flaw: None,
        }
    }

    pub fn boolean(value: bool) -> Self {
        Self::text(if value { "TRUE" } else { "FALSE" })
    }

    pub fn flawed(flaw: Flaw) -> Self {
        Self {
            text: String::new(),
            flaw: Some(flaw),
        }
    }

    /// The same text with a line through it, or through a part of it.
    pub fn struck_through(self) -> Self {
        if self.text.is_empty() {
            self
        } else {
            Self {
                flaw: Some(Flaw::StruckThrough),
                ..self
            }
        }
    }

    pub fn is_empty(&self) -> bool {
        self.text.is_empty() && self.flaw.is_none()
    }
}

/// A cell of a line.
#[derive(Clone, Debug)]
pub struct Cell {
    /// For a merged cell, the leftmost column.
    pub column: usize,
    pub content: Content,
    /// The whole of the merged cell that this is one row of.
    pub merged: Option<Box<Area>>,
}

impl Cell {
    pub fn last_column(&self) -> usize {
        self.merged
            .as_ref()
            .map_or(self.column, |area| area.last.column)
    }
}
