//! OpenDocument spreadsheets.

use std::collections::BTreeMap;
use std::ops::Range;

use super::archive::Archive;
use super::budget::Budget;
use super::error::Result;
use super::grid::Grid;
use super::ods_cell::{self, OdsCell};
use super::ods_styles::Styles;
use super::xml::{Element, Xml};
use crate::cell::{Area, Position};
use crate::sheet::Sheet;

/// The file of the archive that holds the sheets.
pub const CONTENT: &str = "content.xml";
const STYLES: &str = "styles.xml";

pub fn read(mut archive: Archive<'_>) -> Result<Vec<Sheet>> {
    let mut styles = Styles::default();
    if archive.contains(STYLES) {
        let text = archive.text(STYLES)?;
        let (mut xml, root) = Xml::open(&text)?;
        if let Some(list) = xml.child_named(&root, "styles")? {
            styles.read(&mut xml, &list)?;
        }
    }
    let text = archive.text(CONTENT)?;
    let (mut xml, root) = Xml::open(&text)?;
    let mut budget = Budget::default();
    let mut sheets = Vec::new();
    while let Some(part) = xml.child(&root)? {
        if part.name() == "automatic-styles" {
            styles.read(&mut xml, &part)?;
        } else if let Some(spreadsheet) = xml.child_named(&part, "spreadsheet")? {
            while let Some(table) = xml.child_named(&spreadsheet, "table")? {
                sheets.push(read_sheet(&mut xml, &table, &styles, &mut budget)?);
            }
        }
    }
    Ok(sheets)
}

fn read_sheet(
    xml: &mut Xml<'_>,
    table: &Element<'_>,
    styles: &Styles,
    budget: &mut Budget,
) -> Result<Sheet> {
    let mut reader = SheetReader {
        styles,
        grid: Grid::new(budget)?,
        next_row: 0,
        next_column: 0,
        struck_columns: BTreeMap::new(),
        arrays: Vec::new(),
    };
    reader.read_group(xml, table, Visibility::Shown)?;
    for array in reader.arrays {
        reader.grid.mark_unsaved(array, |_| false)?;
    }
    let name = table.attribute("name").unwrap_or_default().to_owned();
    Ok(Sheet {
        is_hidden: styles.hides(table),
        ..reader.grid.into_sheet(name)?
    })
}

#[derive(Clone, Copy, PartialEq, Eq)]
enum Visibility {
    Shown,
    Hidden,
}

struct SheetReader<'a> {
    styles: &'a Styles,
    grid: Grid<'a>,
    next_row: usize,
    next_column: usize,
    /// From each of these columns to the next, whether a cell with no style of its own is struck
    /// through.
    struck_columns: BTreeMap<usize, bool>,
    /// The cells that each array formula fills.
    arrays: Vec<Area>,
}

/// How many rows and columns a cell spans.
#[derive(Clone, Copy, PartialEq, Eq)]
struct Extent {
    rows: usize,
    columns: usize,
}

impl Extent {
    const ONE_CELL: Self = Self {
        rows: 1,
        columns: 1,
    };

    fn starting_at(self, first: Position) -> Area {
        let row = first.row.saturating_add(self.rows - 1);
        let column = first.column.saturating_add(self.columns - 1);
        Area {
            first,
            last: Position { row, column },
        }
    }
}

/// A cell element, which stands for one or more equal cells.
struct RepeatedCell {
    value: OdsCell,
    /// What its own style says, or else its row's. With neither, its column decides.
    is_struck: Option<bool>,
    merged: Extent,
    /// The extent of the array formula that starts in it.
    array: Option<Extent>,
}

impl SheetReader<'_> {
    /// Reads the rows and columns of a sheet, or of a group of them. `outer` is the visibility of
    /// the group.
    fn read_group(
        &mut self,
        xml: &mut Xml<'_>,
        group: &Element<'_>,
        outer: Visibility,
    ) -> Result<()> {
        while let Some(child) = xml.child(group)? {
            let visibility = if self.styles.hides(&child) {
                Visibility::Hidden
            } else {
                outer
            };
            match child.name() {
                "table-column" => self.read_columns(&child, visibility)?,
                "table-row" => self.read_row(xml, &child, visibility)?,
                "table-row-group"
                | "table-header-rows"
                | "table-rows"
                | "table-column-group"
                | "table-header-columns"
                | "table-columns" => self.read_group(xml, &child, visibility)?,
                _ => {}
            }
        }
        Ok(())
    }

    /// Reads the settings of a column, which may be repeated.
    fn read_columns(&mut self, element: &Element<'_>, visibility: Visibility) -> Result<()> {
        let repeats = count(element, "number-columns-repeated")?;
        let columns = advance(&mut self.next_column, repeats);
        let is_struck = self
            .is_struck(element, "default-cell-style-name")
            .unwrap_or(false);
        self.struck_columns.insert(columns.start, is_struck);
        self.struck_columns.insert(columns.end, false);
        if visibility == Visibility::Hidden {
            self.grid.hide_columns(columns.start..=columns.end - 1);
        }
        Ok(())
    }

    /// Reads a row. Both it and each of its cells may be repeated.
    fn read_row(
        &mut self,
        xml: &mut Xml<'_>,
        element: &Element<'_>,
        visibility: Visibility,
    ) -> Result<()> {
        let rows = advance(&mut self.next_row, count(element, "number-rows-repeated")?);
        let row_is_struck = self.is_struck(element, "default-cell-style-name");
        let mut next_column = 0;
        while let Some(child) = xml.child(element)? {
            if !matches!(child.name(), "table-cell" | "covered-table-cell") {
                continue;
            }
            let columns = advance(&mut next_column, count(&child, "number-columns-repeated")?);
            let cell = RepeatedCell {
                is_struck: self.is_struck(&child, "style-name").or(row_is_struck),
                value: ods_cell::read(xml, &child, self.styles)?,
                merged: merged_extent(&child)?,
                array: array_extent(&child)?,
            };
            // A blank cell can be repeated to the end of the sheet, and matters only if it covers
            // others.
            if cell.value.is_blank && cell.merged == Extent::ONE_CELL {
                continue;
            }
            for row in rows.clone() {
                for column in columns.clone() {
                    self.put(Position { row, column }, &cell)?;
                }
                if visibility == Visibility::Hidden {
                    self.grid.hide_row(row);
                }
            }
        }
        Ok(())
    }

    fn put(&mut self, at: Position, cell: &RepeatedCell) -> Result<()> {
        let is_struck = cell
            .is_struck
            .unwrap_or_else(|| self.is_struck_column(at.column));
        let content = cell
            .value
            .strike
            .apply(cell.value.content.clone(), is_struck);
        self.grid.put(at, content)?;
        if cell.merged != Extent::ONE_CELL {
            self.grid.merge(cell.merged.starting_at(at))?;
        }
        if let Some(array) = cell.array {
            self.arrays.push(array.starting_at(at));
        }
        Ok(())
    }

    fn is_struck_column(&self, column: usize) -> bool {
        let last_change = self.struck_columns.range(..=column).next_back();
        last_change.is_some_and(|(_, &is_struck)| is_struck)
    }

    /// Whether the cell style that an attribute names is struck through, if there is such an
    /// attribute.
    fn is_struck(&self, element: &Element<'_>, attribute: &str) -> Option<bool> {
        element
            .attribute(attribute)
            .map(|name| self.styles.is_struck("table-cell", name).unwrap_or(false))
    }
}

fn merged_extent(cell: &Element<'_>) -> Result<Extent> {
    // A covered cell may still carry the extent that it had before it was covered.
    if cell.name() == "covered-table-cell" {
        return Ok(Extent::ONE_CELL);
    }
    Ok(Extent {
        rows: count(cell, "number-rows-spanned")?,
        columns: count(cell, "number-columns-spanned")?,
    })
}

fn array_extent(cell: &Element<'_>) -> Result<Option<Extent>> {
    let rows = count(cell, "number-matrix-rows-spanned")?;
    let columns = count(cell, "number-matrix-columns-spanned")?;
    Ok(Some(Extent { rows, columns }).filter(|&extent| extent != Extent::ONE_CELL))
}

/// A count of rows or columns, which is 1 unless an attribute gives more.
fn count(element: &Element<'_>, attribute: &str) -> Result<usize> {
    Ok(element.number::<u32>(attribute)?.unwrap_or(1).max(1) as usize)
}

/// The next `count` rows or columns. Moves `next` past them.
fn advance(next: &mut usize, count: usize) -> Range<usize> {
    let start = *next;
    *next = start.saturating_add(count);
    start..*next
}
