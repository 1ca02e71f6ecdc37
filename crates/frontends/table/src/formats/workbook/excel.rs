//! What xlsx, xlsb and xls have in common: values, and the styles that decide how they show.

use std::collections::HashMap;

use super::budget::check_cell_count;
use super::error::{Result, unreadable};
use super::grid::{Grid, MIN_VISIBLE_POINTS};
use super::rich_text::{RichText, Strike};
use crate::cell::{Content, Flaw, Position};

/// Excel measures a column in digits of the default font, which are about this wide.
const POINTS_IN_A_DIGIT: f64 = 5.25;

/// Whether a column of this width shows nothing.
pub fn is_too_narrow(digits: f64) -> bool {
    digits * POINTS_IN_A_DIGIT < MIN_VISIBLE_POINTS
}

/// The texts that cells refer to by their index.
#[derive(Default)]
pub struct SharedStrings(Vec<RichText>);

impl SharedStrings {
    pub fn push(&mut self, string: RichText) -> Result<()> {
        self.0.push(string);
        check_cell_count(self.0.len())
    }

    pub fn get(&self, index: usize) -> Result<Value> {
        self.0
            .get(index)
            .cloned()
            .map(Value::Text)
            .ok_or_else(|| unreadable("a cell's text is missing"))
    }
}

/// A cell's value as it is stored, before its format is applied.
pub enum Value {
    Text(RichText),
    Number(f64),
    Boolean(bool),
    Flawed(Flaw),
}

impl Value {
    /// The value of a formula in a workbook that no spreadsheet has calculated. Libraries that
    /// write formulas save 0 or an empty text in place of the result.
    pub fn uncalculated(self) -> Self {
        match self {
            Self::Number(0.0) => Self::Flawed(Flaw::UnsavedFormula),
            Self::Text(rich) if rich.text.is_empty() => Self::Flawed(Flaw::UnsavedFormula),
            given => given,
        }
    }
}

/// A cell format, which the specifications call `XF`, by the indices of its parts.
pub struct CellFormat {
    pub font: usize,
    pub number_format: usize,
}

#[derive(Default)]
pub struct Styles {
    /// For each font, whether it is struck through.
    pub struck_fonts: Vec<bool>,
    pub cell_formats: Vec<CellFormat>,
    /// The workbook's own number formats, by id, and the flaw that each gives a number.
    number_formats: HashMap<usize, Option<Flaw>>,
}

impl Styles {
    pub fn add_number_format(&mut self, id: usize, code: &str) {
        self.number_formats.insert(id, flaw_of_format_code(code));
    }

    pub fn is_struck(&self, font: usize) -> bool {
        self.struck_fonts.get(font) == Some(&true)
    }

    /// Puts a value into the grid as the cell format of index `style` shows it.
    pub fn put(&self, grid: &mut Grid<'_>, at: Position, value: Value, style: usize) -> Result<()> {
        let format = self.cell_formats.get(style);
        let mut strike = Strike::AsCell;
        let content = match value {
            Value::Text(rich) => {
                strike = rich.strike;
                let content = Content::text(&rich.text);
                // Blanks count too, or a long shared string of them could be copied without limit.
                grid.budget
                    .spend_text(rich.text.len() - content.text.len())?;
                content
            }
            Value::Number(number) => {
                let flaw =
                    format.and_then(|format| self.flaw_of_number_format(format.number_format));
                match flaw {
                    Some(flaw) => Content::flawed(flaw),
                    None => Content::text(&number.to_string()),
                }
            }
            Value::Boolean(value) => Content::boolean(value),
            Value::Flawed(flaw) => Content::flawed(flaw),
        };
        let cell_is_struck = format.is_some_and(|format| self.is_struck(format.font));
        grid.put(at, strike.apply(content, cell_is_struck))
    }

    /// Whether a number format shows a date or a percentage. Some ids have a built-in meaning,
    /// unless the workbook defines them.
    fn flaw_of_number_format(&self, number_format: usize) -> Option<Flaw> {
        let built_in = match number_format {
            9 | 10 => Some(Flaw::Percentage),
            14..=22 | 27..=36 | 45..=47 | 50..=58 => Some(Flaw::Date),
            _ => None,
        };
        self.number_formats
            .get(&number_format)
            .copied()
            .unwrap_or(built_in)
    }
}

/// Whether a format code such as `d mmm` shows a date or a percentage. The number behind one would
/// pass for a priority.
fn flaw_of_format_code(code: &str) -> Option<Flaw> {
    let mut symbols = code.chars().map(|symbol| symbol.to_ascii_lowercase());
    while let Some(symbol) = symbols.next() {
        match symbol {
            // Quoted text, and the character after an escape, a space or a fill, are literal.
            '"' => _ = symbols.find(|&symbol| symbol == '"'),
            '\\' | '_' | '*' => _ = symbols.next(),
            '[' => {
                // A colour, a condition or a locale, unless it is an elapsed time such as `[hh]`.
                let inside: String = symbols
                    .by_ref()
                    .take_while(|&symbol| symbol != ']')
                    .collect();
                if inside.chars().all(|symbol| "hms".contains(symbol)) {
                    return Some(Flaw::Date);
                }
            }
            'y' | 'm' | 'd' | 'h' | 's' => return Some(Flaw::Date),
            '%' => return Some(Flaw::Percentage),
            _ => {}
        }
    }
    None
}
