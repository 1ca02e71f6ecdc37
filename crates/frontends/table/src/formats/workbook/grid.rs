//! Collects what a reader finds in a worksheet, and turns it into lines.

use std::collections::{BTreeMap, BTreeSet};
use std::ops::RangeInclusive;

use super::budget::Budget;
use super::error::{Result, unreadable};
use crate::cell::{Area, Cell, Content, Flaw, Position};
use crate::line::Line;
use crate::sheet::Sheet;

/// A row or a column of fewer points than this shows nothing, and so counts as hidden.
pub const MIN_VISIBLE_POINTS: f64 = 2.0;

/// No spreadsheet has more rows or columns. Below this, sums of positions cannot overflow.
const MAX_INDEX: usize = 1 << 24;

/// A sparse worksheet: only the cells that are put into it take room, however far apart they are.
pub struct Grid<'a> {
    pub budget: &'a mut Budget,
    cells: BTreeMap<Position, Cell>,
    merged: BTreeSet<Area>,
    hidden_rows: BTreeSet<usize>,
    hidden_columns: Vec<RangeInclusive<usize>>,
}

impl<'a> Grid<'a> {
    pub fn new(budget: &'a mut Budget) -> Result<Self> {
        budget.spend_sheet()?;
        Ok(Self {
            budget,
            cells: BTreeMap::new(),
            merged: BTreeSet::new(),
            hidden_rows: BTreeSet::new(),
            hidden_columns: Vec::new(),
        })
    }

    fn get(&self, at: Position) -> Option<&Content> {
        self.cells.get(&at).map(|cell| &cell.content)
    }

    pub fn put(&mut self, at: Position, content: Content) -> Result<()> {
        check_in_sheet(at)?;
        self.budget.spend_cell()?;
        self.budget.spend_text(content.text.len())?;
        self.cells.insert(
            at,
            Cell {
                column: at.column,
                content,
                merged: None,
            },
        );
        Ok(())
    }

    pub fn merge(&mut self, area: Area) -> Result<()> {
        check_in_sheet(area.last)?;
        self.budget.spend_cell()?;
        self.merged.insert(area);
        Ok(())
    }

    /// Marks the cells of an array formula that have no saved value, since only its first cell says
    /// that it is a formula. If that cell has none, then neither have the others.
    ///
    /// `is_placeholder` tells a value that the file's writer put in place of a result.
    pub fn mark_unsaved(
        &mut self,
        array: Area,
        is_placeholder: impl Fn(&Content) -> bool,
    ) -> Result<()> {
        let is_saved = self
            .get(array.first)
            .is_none_or(|first| first.flaw != Some(Flaw::UnsavedFormula));
        for row in array.first.row..=array.last.row {
            for column in array.first.column..=array.last.column {
                let at = Position { row, column };
                if is_saved && self.get(at).is_some_and(|content| !is_placeholder(content)) {
                    // Visiting a cell counts too, since arrays may overlap.
                    self.budget.spend_cell()?;
                } else {
                    self.put(at, Content::flawed(Flaw::UnsavedFormula))?;
                }
            }
        }
        Ok(())
    }

    pub fn hide_row(&mut self, row: usize) {
        self.hidden_rows.insert(row);
    }

    pub fn hide_columns(&mut self, columns: RangeInclusive<usize>) {
        self.hidden_columns.push(columns);
    }

    /// The sheet as it shows, with a line for each row in which something was written.
    pub fn into_sheet(mut self, name: String) -> Result<Sheet> {
        self.spread_merged_cells(&name)?;
        Ok(Sheet {
            name: Some(name),
            lines: into_lines(self.cells, &self.hidden_rows),
            hidden_columns: disjoint(self.hidden_columns),
            ..Sheet::default()
        })
    }

    /// Copies each merged cell into every row in use that it spans.
    fn spread_merged_cells(&mut self, sheet_name: &str) -> Result<()> {
        let rows_in_use: BTreeSet<usize> = self.cells.keys().map(|at| at.row).collect();
        for area in std::mem::take(&mut self.merged) {
            let content = self.get(area.first).cloned().unwrap_or_default();
            for &row in rows_in_use.range(area.first.row..=area.last.row) {
                self.budget.spend_cell()?;
                self.budget.spend_text(content.text.len())?;
                if let Some(other) = self.clear_covered(area, row) {
                    return Err(format!(
                        "the merged cells {other} and {area} of sheet `{sheet_name}` overlap"
                    ));
                }
                let column = area.first.column;
                let cell = Cell {
                    column,
                    content: content.clone(),
                    merged: Some(Box::new(area)),
                };
                self.cells.insert(Position { row, column }, cell);
            }
        }
        Ok(())
    }

    /// Removes the cells that `area` covers in one row: they keep their old content, but it does
    /// not show. Gives another merged cell that is in the way, if there is one.
    fn clear_covered(&mut self, area: Area, row: usize) -> Option<Area> {
        let row_start = Position { row, column: 0 };
        let area_end = Position {
            row,
            column: area.last.column,
        };
        while let Some((&at, cell)) = self.cells.range(row_start..=area_end).next_back()
            && cell.last_column() >= area.first.column
        {
            if let Some(other) = &cell.merged {
                return Some(**other);
            }
            self.cells.remove(&at);
        }
        None
    }
}

/// Groups the cells that are not empty by row.
fn into_lines(cells: BTreeMap<Position, Cell>, hidden_rows: &BTreeSet<usize>) -> Vec<Line> {
    let mut lines: Vec<Line> = Vec::new();
    for (at, cell) in cells {
        if cell.content.is_empty() {
            continue;
        }
        let number = at.row + 1;
        let width = cell.last_column() + 1;
        if let Some(line) = lines.last_mut().filter(|line| line.number == number) {
            line.cells.push(cell);
            line.width = width;
        } else {
            lines.push(Line {
                number,
                cells: vec![cell],
                width,
                is_hidden: hidden_rows.contains(&at.row),
            });
        }
    }
    lines
}

/// The same columns as ranges that are in order and do not overlap.
fn disjoint(mut ranges: Vec<RangeInclusive<usize>>) -> Vec<RangeInclusive<usize>> {
    ranges.sort_by_key(|range| *range.start());
    ranges.dedup_by(|next, kept| {
        let overlaps = next.start() <= kept.end();
        if overlaps {
            *kept = *kept.start()..=*kept.end().max(next.end());
        }
        overlaps
    });
    ranges
}

fn check_in_sheet(at: Position) -> Result<()> {
    if at.row.max(at.column) < MAX_INDEX {
        Ok(())
    } else {
        Err(unreadable("a cell lies outside its sheet"))
    }
}
