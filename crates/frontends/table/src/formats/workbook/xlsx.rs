//! Excel's XML workbooks, xlsx and xlsm (ECMA-376, SpreadsheetML).

use super::budget::Budget;
use super::error::{Result, unreadable};
use super::excel::{self, SharedStrings, Styles, Value};
use super::grid::{Grid, MIN_VISIBLE_POINTS};
use super::package::Package;
use super::rich_text::RichText;
use super::xlsx_styles;
use super::xml::{self, Element, Xml};
use crate::cell::{Area, Content, Flaw, Position};
use crate::sheet::Sheet;

/// What the sheets of a workbook share.
#[derive(Default)]
struct Workbook {
    styles: Styles,
    strings: SharedStrings,
    /// Whether the saved values of its formulas may be placeholders.
    is_uncalculated: bool,
}

pub fn read(mut package: Package<'_>) -> Result<Vec<Sheet>> {
    let mut workbook = Workbook::default();
    if let Some(path) = package.part("styles") {
        workbook.styles = xlsx_styles::styles(&package.archive.text(&path)?)?;
    }
    if let Some(path) = package.part("sharedStrings")
        && package.archive.contains(&path)
    {
        workbook.strings = xlsx_styles::shared_strings(&package.archive.text(&path)?)?;
    }
    let text = package.archive.text(&package.workbook)?;
    workbook.is_uncalculated = asks_for_calculation(&text)?;

    let (mut xml, root) = Xml::open(&text)?;
    let list = xml
        .child_named(&root, "sheets")?
        .ok_or_else(|| unreadable("it has no sheets"))?;
    let mut budget = Budget::default();
    let mut sheets = Vec::new();
    while let Some(entry) = xml.child_named(&list, "sheet")? {
        let Some(path) = package.worksheet(entry.attribute("id").unwrap_or_default())? else {
            continue;
        };
        let mut reader = SheetReader {
            workbook: &workbook,
            grid: Grid::new(&mut budget)?,
            arrays: Vec::new(),
        };
        reader.read(&package.archive.text(&path)?)?;
        let name = entry.attribute("name").unwrap_or_default().to_owned();
        let is_hidden = entry
            .attribute("state")
            .is_some_and(|state| state != "visible");
        sheets.push(Sheet {
            is_hidden,
            ..reader.grid.into_sheet(name)?
        });
    }
    Ok(sheets)
}

/// Whether the workbook's part asks for every formula to be calculated when it is opened.
fn asks_for_calculation(text: &str) -> Result<bool> {
    let (mut xml, root) = Xml::open(text)?;
    let settings = xml.child_named(&root, "calcPr")?;
    Ok(settings.is_some_and(|settings| settings.is_set("fullCalcOnLoad")))
}

struct SheetReader<'a> {
    workbook: &'a Workbook,
    grid: Grid<'a>,
    /// The cells that each array formula fills.
    arrays: Vec<Area>,
}

impl SheetReader<'_> {
    fn read(&mut self, text: &str) -> Result<()> {
        let (mut xml, root) = Xml::open(text)?;
        let mut next_row = 0;
        while let Some(list) = xml.child(&root)? {
            while let Some(item) = xml.child(&list)? {
                match (list.name(), item.name()) {
                    ("cols", "col") => self.read_columns(&item)?,
                    ("sheetData", "row") => {
                        let row = index(&item, "r")?.unwrap_or(next_row);
                        self.read_row(&mut xml, &item, row)?;
                        next_row = row + 1;
                    }
                    ("mergeCells", "mergeCell") => self.grid.merge(area(&item)?)?,
                    _ => {}
                }
            }
        }
        let is_placeholder =
            |content: &Content| self.workbook.is_uncalculated && content.text == "0";
        self.arrays
            .iter()
            .try_for_each(|&array| self.grid.mark_unsaved(array, is_placeholder))
    }

    fn read_columns(&mut self, columns: &Element<'_>) -> Result<()> {
        if columns.is_set("hidden") || columns.number("width")?.is_some_and(excel::is_too_narrow) {
            let first = index(columns, "min")?.unwrap_or(0);
            self.grid
                .hide_columns(first..=index(columns, "max")?.unwrap_or(first));
        }
        Ok(())
    }

    fn read_row(&mut self, xml: &mut Xml<'_>, element: &Element<'_>, row: usize) -> Result<()> {
        let height: Option<f64> = element.number("ht")?;
        if element.is_set("hidden") || height.is_some_and(|points| points < MIN_VISIBLE_POINTS) {
            self.grid.hide_row(row);
        }
        let mut at = Position { row, column: 0 };
        while let Some(cell) = xml.child_named(element, "c")? {
            if let Some(name) = cell.attribute("r") {
                at = Position::parse(name).ok_or_else(|| unreadable("a cell has no valid name"))?;
            }
            if let Some(value) = self.read_cell(xml, &cell, at)? {
                let style = cell.number("s")?.unwrap_or(0);
                self.workbook.styles.put(&mut self.grid, at, value, style)?;
            }
            at.column = at.column.saturating_add(1);
        }
        Ok(())
    }

    /// Reads an element `c`, which may hold a formula `f`, a value `v` and an inline string `is`.
    fn read_cell(
        &mut self,
        xml: &mut Xml<'_>,
        cell: &Element<'_>,
        at: Position,
    ) -> Result<Option<Value>> {
        let mut is_formula = false;
        let mut value = None;
        while let Some(part) = xml.child(cell)? {
            match part.name() {
                "f" => {
                    is_formula = true;
                    if part.has("t", "array") || part.has("t", "dataTable") {
                        self.arrays.push(area(&part)?);
                    }
                }
                "v" => {
                    let text = xml.text(&part)?;
                    value = self.value(cell.attribute("t"), &text, at)?.or(value);
                }
                "is" => value = Some(Value::Text(xlsx_styles::rich_text(xml, &part)?)),
                _ => {}
            }
        }
        Ok(match value {
            None if is_formula => Some(Value::Flawed(Flaw::UnsavedFormula)),
            Some(value) if is_formula && self.workbook.is_uncalculated => {
                Some(value.uncalculated())
            }
            value => value,
        })
    }

    /// The value that `text` stands for in a cell of this type: `str` is a formula's text, `s` the
    /// index of a shared string, `b` a boolean, `e` an error and `d` a date.
    fn value(&self, kind: Option<&str>, text: &str, at: Position) -> Result<Option<Value>> {
        let malformed = || unreadable(format!("the value of cell {at} does not fit its type"));
        let trimmed = text.trim();
        Ok(Some(match kind {
            Some("str") => Value::Text(RichText::plain(&xlsx_styles::unescaped(text))),
            _ if trimmed.is_empty() => return Ok(None),
            Some("s") => self
                .workbook
                .strings
                .get(trimmed.parse().map_err(|_| malformed())?)?,
            Some("b") => Value::Boolean(xml::boolean(text).ok_or_else(malformed)?),
            Some("e") => Value::Flawed(Flaw::ErrorValue),
            Some("d") => Value::Flawed(Flaw::Date),
            _ => trimmed
                .parse()
                .map_or_else(|_| Value::Text(RichText::plain(text)), Value::Number),
        }))
    }
}

/// The row or column that an attribute counts from 1.
fn index(element: &Element<'_>, name: &str) -> Result<Option<usize>> {
    Ok(element
        .number::<u32>(name)?
        .map(|number| number.saturating_sub(1) as usize))
}

fn area(element: &Element<'_>) -> Result<Area> {
    element
        .attribute("ref")
        .and_then(Area::parse)
        .ok_or_else(|| unreadable("a range has no valid name"))
}
