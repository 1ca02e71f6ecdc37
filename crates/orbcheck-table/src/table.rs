//! The rows of a priority table, read and validated.

use std::collections::HashMap;
use std::fmt;

use orbcheck_model::Diagnostic;

use crate::guard;
use crate::header::{Column, Header};
use crate::sheet::{self, Line, Sheet};

/// Each row repeats the guards above it, so a mode's properties grow with the square of its rows.
const MAX_ROWS_IN_A_MODE: usize = 1000;
const COLUMNS_HELP: &str = "a table has the columns Mode, Priority, Guard, Target mode and Atomic";

/// Where a row was written.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Place {
    pub file: String,
    pub sheet: Option<String>,
    pub row: usize,
}

impl Place {
    pub(crate) fn error(&self, column: Column, cause: impl fmt::Display) -> Diagnostic {
        Diagnostic::error(None, format!("{self}, column {column}: {cause}"))
    }
}

impl fmt::Display for Place {
    fn fmt(&self, out: &mut fmt::Formatter<'_>) -> fmt::Result {
        match &self.sheet {
            Some(sheet) => write!(out, "{}, sheet `{sheet}`, row {}", self.file, self.row),
            None => write!(out, "{}, row {}", self.file, self.row),
        }
    }
}

#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Row {
    pub place: Place,
    pub mode: String,
    /// The smallest number wins.
    pub priority: u32,
    /// An SMV expression on one line.
    pub guard: String,
    pub target: String,
    pub atomic: bool,
}

impl Row {
    /// The name of the row's property, as in `safe_4`.
    pub fn name(&self) -> String {
        let prefix = if self.mode.parse::<i64>().is_ok() { "mode_" } else { "" };
        format!("{prefix}{}_{}", self.mode, self.priority)
    }
}

#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Table {
    rows: Vec<Row>,
}

impl Table {
    /// Reads named files as one table.
    pub fn read<'a>(files: impl IntoIterator<Item = (&'a str, &'a [u8])>) -> Result<Self, Diagnostic> {
        let mut rows = Vec::new();
        for (file, bytes) in files {
            let refuse = |cause: &str| Diagnostic::error(None, format!("{file}: {cause}"));
            let mut reader = Reader::default();
            for sheet in sheet::read(bytes).map_err(|cause| refuse(&cause))? {
                reader.read_sheet(file, &sheet)?;
            }
            if !reader.saw_header {
                return Err(refuse("no row is the header of a priority table").with_help(COLUMNS_HELP));
            }
            if reader.rows.is_empty() {
                return Err(refuse("the table has no rows below its header"));
            }
            rows.extend(reader.finish()?);
        }
        check_spelling(&rows)?;
        let mut first_seen = HashMap::new();
        rows.iter()
            .enumerate()
            .for_each(|(index, row)| _ = first_seen.entry(row.mode.clone()).or_insert(index));
        rows.sort_by_key(|row| (first_seen[&row.mode], row.priority));
        let table = Self { rows };
        table.modes().try_for_each(check_priorities)?;
        Ok(table)
    }

    /// The rows of each mode by priority, the modes in the order in which they were written.
    pub fn modes(&self) -> impl Iterator<Item = &[Row]> {
        self.rows.chunk_by(|a, b| a.mode == b.mode)
    }

    /// Each row, after the rows of its mode that have a higher priority.
    pub fn ranked_rows(&self) -> impl Iterator<Item = (&[Row], &Row)> {
        self.modes().flat_map(|rows| rows.iter().enumerate().map(|(rank, row)| (&rows[..rank], row)))
    }
}

#[derive(Default)]
struct Reader {
    rows: Vec<Row>,
    saw_header: bool,
    first_blank_atomic: Option<Place>,
    saw_tick: bool,
    saw_word: bool,
}

impl Reader {
    fn read_sheet(&mut self, file: &str, sheet: &Sheet) -> Result<(), Diagnostic> {
        let place = |line: &Line| Place { file: file.into(), sheet: sheet.name.clone(), row: line.number };
        let found = |line: &Line| Header::find(&line.cells).map_or(0, |header| header.columns_found());
        // A title or a legend may name some of the columns too.
        let most = sheet.lines.iter().map(found).max().unwrap_or(0);
        let (mut layout, mut mode_above) = (None, None);
        for line in &sheet.lines {
            if let Some(header) = Header::find(&line.cells)
                && (header.columns_found() == most || layout.is_some())
            {
                let refuse = |(column, cause)| place(line).error(column, cause).with_help(COLUMNS_HELP);
                layout = Some((header.positions().map_err(refuse)?, line.cells.len()));
                self.saw_header = true;
                continue;
            }
            let Some((positions, width)) = layout.filter(|_| !is_comment(line)) else { continue };
            if let Some(hint) = sheet.escape_hint
                && line.cells.iter().skip(width).any(|cell| !cell.is_empty())
            {
                let cause = format!("{}: the row has more cells than the header's {width}", place(line));
                return Err(Diagnostic::error(None, cause).with_help(hint));
            }
            let cells = positions.map(|at| line.cells.get(at).map_or("", String::as_str));
            self.read_row(place(line), cells, &mut mode_above)?;
        }
        Ok(())
    }

    fn read_row(
        &mut self,
        place: Place,
        cells: [&str; 5],
        mode_above: &mut Option<String>,
    ) -> Result<(), Diagnostic> {
        let [mode, priority, guard, target, atomic] = cells;
        if !mode.is_empty() {
            *mode_above = Some(mode_name(mode).map_err(|cause| place.error(Column::Mode, cause))?);
        }
        if cells[1..].iter().all(|cell| cell.is_empty()) {
            return Ok(());
        }
        let no_mode = || place.error(Column::Mode, "the cell is empty, and no row above it names a mode");
        let mode = mode_above.clone().ok_or_else(no_mode)?;
        for column in [Column::Priority, Column::Guard, Column::Target] {
            if cells[column as usize].is_empty() {
                let error = place.error(column, "the cell is empty");
                let always = "a row that always applies has the guard TRUE";
                return Err(if column == Column::Guard { error.with_help(always) } else { error });
            }
        }
        let not_a_number =
            || place.error(Column::Priority, format!("{} is no whole number", quoted(priority)));
        let unparsed =
            |cause| place.error(Column::Guard, format!("{} does not parse: {cause}", quoted(guard)));
        let row = Row {
            mode,
            priority: whole_number(priority).ok_or_else(not_a_number)?,
            guard: guard::to_smv(guard).map_err(unparsed)?,
            target: mode_name(target).map_err(|cause| place.error(Column::Target, cause))?,
            atomic: self.read_atomic(atomic, &place)?,
            place,
        };
        self.rows.push(row);
        Ok(())
    }

    fn read_atomic(&mut self, cell: &str, place: &Place) -> Result<bool, Diagnostic> {
        let word = cell.to_lowercase();
        match word.as_str() {
            "" => _ = self.first_blank_atomic.get_or_insert_with(|| place.clone()),
            "x" | "✓" | "✔" => self.saw_tick = true,
            "yes" | "y" | "true" | "1" | "no" | "n" | "false" | "0" => self.saw_word = true,
            _ => {
                let cause = format!("{} is none of yes, no, true, false and x", quoted(cell));
                return Err(place.error(Column::Atomic, cause));
            }
        }
        Ok(!matches!(word.as_str(), "" | "no" | "n" | "false" | "0"))
    }

    /// An empty Atomic cell means "no" only in a column of ticks. Elsewhere it may have been forgotten.
    fn finish(self) -> Result<Vec<Row>, Diagnostic> {
        match self.first_blank_atomic {
            Some(place) if self.saw_word || !self.saw_tick => Err(place
                .error(Column::Atomic, "the cell is empty")
                .with_help("write yes or no in every row, or mark just the atomic rows with x")),
            _ => Ok(self.rows),
        }
    }
}

/// A remark or a code fence on a line of its own.
fn is_comment(line: &Line) -> bool {
    let mut filled = line.cells.iter().filter(|cell| !cell.is_empty());
    let is_remark = |cell: &String| ["# ", "--", "//", "```"].iter().any(|mark| cell.starts_with(mark));
    filled.next().is_some_and(is_remark) && filled.next().is_none()
}

fn mode_name(cell: &str) -> Result<String, String> {
    if let Some(number) = cell.parse().ok().or(whole_number(cell).map(i64::from)) {
        return Ok(i64::to_string(&number));
    }
    if guard::is_name(cell) && !cell.contains('.') && orbcheck_smv::check_syntax(cell).is_ok() {
        return Ok(cell.to_owned());
    }
    Err(format!("{} is no SMV name or number", quoted(cell)))
}

/// Exports write 2 as `2.0`, `2,00` or `2.00E+00` too. `2.000` could be two thousand.
fn whole_number(cell: &str) -> Option<u32> {
    if cell.contains(['e', 'E']) {
        let number: f64 = cell.replace(',', ".").parse().ok()?;
        return number.to_string().parse().ok();
    }
    let whole = [".0", ",0", ".00", ",00"].iter().find_map(|zero| cell.strip_suffix(zero));
    whole.unwrap_or(cell).parse().ok()
}

/// A cell for a message: on one line, and short.
pub(crate) fn quoted(cell: &str) -> String {
    let shown: String = cell.chars().take(80).map(|c| if c.is_control() { ' ' } else { c }).collect();
    format!("`{shown}{}`", if cell.chars().count() > 80 { "..." } else { "" })
}

/// `Safe` beside `safe` would split one mode's priorities into two lists.
fn check_spelling(rows: &[Row]) -> Result<(), Diagnostic> {
    let mut spellings = HashMap::new();
    for row in rows {
        for (column, name) in [(Column::Mode, &row.mode), (Column::Target, &row.target)] {
            let (first, place) = *spellings.entry(name.to_lowercase()).or_insert((name, &row.place));
            if first != name {
                let cause = format!("`{name}` is spelt `{first}` in {place}");
                return Err(row.place.error(column, cause).with_help("letter case matters in SMV names"));
            }
        }
    }
    Ok(())
}

fn check_priorities(rows: &[Row]) -> Result<(), Diagnostic> {
    if let Some(row) = rows.get(MAX_ROWS_IN_A_MODE) {
        let cause = format!("mode `{}` has more than {MAX_ROWS_IN_A_MODE} rows", row.mode);
        return Err(row.place.error(Column::Mode, cause));
    }
    match rows.windows(2).find(|pair| pair[0].priority == pair[1].priority) {
        Some([first, row]) => {
            let cause =
                format!("mode `{}` already has priority {} in {}", row.mode, row.priority, first.place);
            Err(row.place.error(Column::Priority, cause))
        }
        _ => Ok(()),
    }
}
