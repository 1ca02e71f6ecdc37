//! The rows of a priority table, read and validated.

use std::collections::HashMap;

use orbcheck_model::Diagnostic;

use crate::header::Column;
use crate::otherwise::{self, Lookup};
use crate::reader;
use crate::row::Row;

/// The most rows that one mode may have. Each row's property repeats the guards above it, so a
/// mode's properties grow with the square of its rows.
const MAX_ROWS_IN_A_MODE: usize = 1000;

/// The most bytes that a table's guards may take, counted once for each property that they are in.
const MAX_REPEATED_GUARD_BYTES: usize = 64 << 20;

/// A priority table in which each mode has each priority at most once.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Table {
    /// Grouped by mode, and within a mode by priority.
    rows: Vec<Row>,
    warnings: Vec<Diagnostic>,
}

impl Table {
    /// Reads named files as one table. A guard `else` stays as it was written, since a model may
    /// have a variable of that name: [`bind`](crate::bind) or [`Self::without_model`] gives it its
    /// meaning.
    pub fn read<'a>(
        files: impl IntoIterator<Item = (&'a str, &'a [u8])>,
    ) -> Result<Self, Diagnostic> {
        let mut rows = Vec::new();
        let mut warnings = Vec::new();
        for (file, bytes) in files {
            rows.extend(reader::read(file, bytes, &mut warnings)?);
        }
        check_spelling(&rows)?;
        sort_by_mode_and_priority(&mut rows);
        let table = Self { rows, warnings };
        for rows in table.modes() {
            check_row_count(rows)?;
            check_distinct_priorities(rows)?;
        }
        check_repeated_guard_bytes(&table)?;
        Ok(table)
    }

    /// The table for use without a model, in which `else` can only mean "otherwise".
    pub fn without_model(self) -> Result<Self, Diagnostic> {
        self.resolve_otherwise(|_| Lookup::NoModel)
    }

    /// Gives each guard `else` its meaning. See [`otherwise::resolve`].
    pub(crate) fn resolve_otherwise(
        mut self,
        mut look_up: impl FnMut(&str) -> Lookup,
    ) -> Result<Self, Diagnostic> {
        for rows in self.rows.chunk_by_mut(|a, b| a.mode == b.mode) {
            otherwise::resolve(rows, &mut look_up, &mut self.warnings)?;
        }
        Ok(self)
    }

    /// What its author may not expect, such as a hidden row that counts.
    pub fn warnings(&self) -> &[Diagnostic] {
        &self.warnings
    }

    /// All rows, in the order of [`Self::modes`].
    pub(crate) fn rows(&self) -> &[Row] {
        &self.rows
    }

    /// The rows that leave `mode`, by priority.
    pub(crate) fn rows_of(&self, mode: &str) -> &[Row] {
        self.modes()
            .find(|rows| rows[0].mode == mode)
            .unwrap_or_default()
    }

    /// The rows of each mode by priority, the modes in the order in which they were written.
    pub fn modes(&self) -> impl Iterator<Item = &[Row]> {
        self.rows.chunk_by(|a, b| a.mode == b.mode)
    }

    /// For each row, the rows of its mode that have a higher priority, and the row itself.
    pub fn ranked_rows(&self) -> impl Iterator<Item = (&[Row], &Row)> {
        self.modes().flat_map(|rows| {
            rows.iter()
                .enumerate()
                .map(|(rank, row)| (&rows[..rank], row))
        })
    }
}

/// The modes keep the order in which they first appear.
fn sort_by_mode_and_priority(rows: &mut [Row]) {
    let mut first_row_of = HashMap::new();
    for (index, row) in rows.iter().enumerate() {
        first_row_of.entry(row.mode.clone()).or_insert(index);
    }
    rows.sort_by_key(|row| (first_row_of[&row.mode], row.priority));
}

/// Refuses modes that differ only in letter case: `Safe` beside `safe` would split one mode's
/// priorities into two lists.
fn check_spelling(rows: &[Row]) -> Result<(), Diagnostic> {
    let mut spellings = HashMap::new();
    for row in rows {
        for (column, name) in [(Column::Mode, &row.mode), (Column::Target, &row.target)] {
            let (first, place) = *spellings
                .entry(name.to_lowercase())
                .or_insert((name, &row.place));
            if first != name {
                let cause = format!("`{name}` is spelt `{first}` in {place}");
                return Err(row
                    .place
                    .error(column, cause)
                    .with_help("letter case matters in SMV names"));
            }
        }
    }
    Ok(())
}

/// `rows` are those of one mode.
fn check_row_count(rows: &[Row]) -> Result<(), Diagnostic> {
    if let Some(row) = rows.get(MAX_ROWS_IN_A_MODE) {
        let cause = format!(
            "mode `{}` has more than {MAX_ROWS_IN_A_MODE} rows",
            row.mode
        );
        return Err(row.place.error(Column::Mode, cause));
    }
    Ok(())
}

/// `rows` are those of one mode, by priority.
fn check_distinct_priorities(rows: &[Row]) -> Result<(), Diagnostic> {
    for (previous, row) in rows.iter().zip(&rows[1..]) {
        if previous.priority == row.priority {
            let cause = format!(
                "mode `{}` already has priority {} in {}",
                row.mode, row.priority, previous.place
            );
            return Err(row.place.error(Column::Priority, cause));
        }
    }
    Ok(())
}

fn check_repeated_guard_bytes(table: &Table) -> Result<(), Diagnostic> {
    let mut bytes = 0;
    for rows in table.modes() {
        for (rank, row) in rows.iter().enumerate() {
            bytes += row.guard.len() * (rows.len() - rank);
            if bytes > MAX_REPEATED_GUARD_BYTES {
                let limit = MAX_REPEATED_GUARD_BYTES >> 20;
                let cause = format!(
                    "the guards, each repeated in the rows below it, pass the limit of {limit} MiB"
                );
                return Err(row.place.error(Column::Guard, cause));
            }
        }
    }
    Ok(())
}
