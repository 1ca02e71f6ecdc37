//! OpenDocument spreadsheets.

use std::collections::BTreeMap;
use std::ops::Range;

use super::archive::Archive;
use super::grid::{Budget, Grid};
use super::ods_styles::Styles;
use super::xml::{Element, Xml};
use super::{Result, ods_cell};
use crate::cell::{Area, Position};
use crate::sheet::Sheet;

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

impl SheetReader<'_> {
    /// Reads the rows and columns of a sheet, or of a group of them.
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
                "table-column" => {
                    let columns = advance(
                        &mut self.next_column,
                        count(&child, "number-columns-repeated")?,
                    );
                    let is_struck = self.is_struck(&child, "default-cell-style-name");
                    self.struck_columns
                        .insert(columns.start, is_struck.unwrap_or(false));
                    self.struck_columns.insert(columns.end, false);
                    if visibility == Visibility::Hidden {
                        self.grid.hide_columns(columns.start..=columns.end - 1);
                    }
                }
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
            let is_struck = self.is_struck(&child, "style-name").or(row_is_struck);
            let cell = ods_cell::read(xml, &child, self.styles)?;
            let merged = merged_extent(&child)?;
            let array = array_extent(&child)?;
            // A blank cell can be repeated to the end of the sheet, and matters only if it covers
            // others.
            if cell.is_blank && merged == Extent::ONE_CELL {
                continue;
            }
            for row in rows.clone() {
                for column in columns.clone() {
                    let at = Position { row, column };
                    let in_column = self
                        .struck_columns
                        .range(..=column)
                        .next_back()
                        .is_some_and(|(_, &it)| it);
                    self.grid.put(
                        at,
                        cell.strike
                            .apply(cell.content.clone(), is_struck.unwrap_or(in_column)),
                    )?;
                    if merged != Extent::ONE_CELL {
                        self.grid.merge(merged.starting_at(at))?;
                    }
                    self.arrays.extend(array.map(|array| array.starting_at(at)));
                }
                if visibility == Visibility::Hidden {
                    self.grid.hide_row(row);
                }
            }
        }
        Ok(())
    }

    /// What the cell style that an attribute names says, if there is such an attribute.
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

/// The next `count` rows or columns.
fn advance(next: &mut usize, count: usize) -> Range<usize> {
    let start = *next;
    *next = start.saturating_add(count);
    start..*next
}
