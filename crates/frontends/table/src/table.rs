//! The rows of a priority table, read and validated.

use std::collections::HashMap;

use orbcheck_model::Diagnostic;

use crate::header::Column;
use crate::row::Row;
use crate::{otherwise, reader};

/// Each row repeats the guards above it, so a mode's properties grow with the square of its rows.
const MAX_ROWS_IN_A_MODE: usize = 1000;
const MAX_REPEATED_GUARD_BYTES: usize = 64 << 20;

#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Table {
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
        let mut first_seen = HashMap::new();
        rows.iter()
            .enumerate()
            .for_each(|(index, row)| _ = first_seen.entry(row.mode.clone()).or_insert(index));
        rows.sort_by_key(|row| (first_seen[&row.mode], row.priority));
        let table = Self { rows, warnings };
        table.modes().try_for_each(check_priorities)?;
        check_size(&table)?;
        Ok(table)
    }

    /// The table for use without a model, in which `else` can only mean "otherwise".
    pub fn without_model(self) -> Result<Self, Diagnostic> {
        self.resolve_otherwise(|_| None)
    }

    /// See [`otherwise::resolve`].
    pub(crate) fn resolve_otherwise(
        mut self,
        mut is_variable: impl FnMut(&str) -> Option<bool>,
    ) -> Result<Self, Diagnostic> {
        for rows in self.rows.chunk_by_mut(|a, b| a.mode == b.mode) {
            otherwise::resolve(rows, &mut is_variable, &mut self.warnings)?;
        }
        Ok(self)
    }

    /// What its author may not expect, such as a hidden row that counts.
    pub fn warnings(&self) -> &[Diagnostic] {
        &self.warnings
    }

    /// The rows of each mode by priority, the modes in the order in which they were written.
    pub fn modes(&self) -> impl Iterator<Item = &[Row]> {
        self.rows.chunk_by(|a, b| a.mode == b.mode)
    }

    /// Each row, after the rows of its mode that have a higher priority.
    pub fn ranked_rows(&self) -> impl Iterator<Item = (&[Row], &Row)> {
        self.modes().flat_map(|rows| {
            rows.iter()
                .enumerate()
                .map(|(rank, row)| (&rows[..rank], row))
        })
    }
}

/// `Safe` beside `safe` would split one mode's priorities into two lists.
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

fn check_priorities(rows: &[Row]) -> Result<(), Diagnostic> {
    if let Some(row) = rows.get(MAX_ROWS_IN_A_MODE) {
        let cause = format!(
            "mode `{}` has more than {MAX_ROWS_IN_A_MODE} rows",
            row.mode
        );
        return Err(row.place.error(Column::Mode, cause));
    }
    match rows
        .windows(2)
        .find(|pair| pair[0].priority == pair[1].priority)
    {
        Some([first, row]) => {
            let cause = format!(
                "mode `{}` already has priority {} in {}",
                row.mode, row.priority, first.place
            );
            Err(row.place.error(Column::Priority, cause))
        }
        _ => Ok(()),
    }
}

fn check_size(table: &Table) -> Result<(), Diagnostic> {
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
