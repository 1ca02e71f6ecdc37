//! Reads the rows of one file from its sheets.

use orbcheck_model::Diagnostic;

use crate::cell::{Area, Cell, Flaw};
use crate::header::{COLUMNS_HELP, Column, Header};
use crate::layout::{Entry, Layout};
use crate::line::Line;
use crate::place::{Place, quoted};
use crate::row::Row;
use crate::sheet::{self, Sheet};
use crate::{guard, otherwise};

/// The rows of a file in the order in which they were written. Adds to `warnings`.
pub fn read(
    file: &str,
    bytes: &[u8],
    warnings: &mut Vec<Diagnostic>,
) -> Result<Vec<Row>, Diagnostic> {
    let refuse = |cause: &str| Diagnostic::error(None, format!("{file}: {cause}"));
    let mut reader = Reader::default();
    let mut hidden_table = None;
    for sheet in sheet::read(bytes).map_err(|cause| refuse(&cause))? {
        if !sheet.is_hidden {
            reader.read_sheet(file, &sheet)?;
        } else if sheet.columns_found() >= 4 || sheet.lines.iter().any(may_be_header) {
            let cause = format!(
                "sheet `{}` is hidden, so its table is not read",
                sheet.name.unwrap_or_default()
            );
            let warning = Diagnostic::warning(None, format!("{file}: {cause}"));
            reader
                .warnings
                .push(warning.with_help("show the sheet if its rows count, or else delete it"));
            hidden_table = Some(cause);
        }
    }
    if reader.rows.is_empty() {
        return Err(match hidden_table {
            Some(cause) => {
                refuse(&format!("{cause}, and no other sheet has rows")).with_help("show the sheet")
            }
            None if reader.saw_header => refuse("the table has no rows below its header"),
            None => refuse("no row is the header of a priority table").with_help(COLUMNS_HELP),
        });
    }
    reader.check_blank_atomic()?;
    warnings.extend(reader.warnings);
    Ok(reader.rows)
}

#[derive(Default)]
struct Reader {
    rows: Vec<Row>,
    warnings: Vec<Diagnostic>,
    mode_above: ModeAbove,
    saw_header: bool,
    first_blank_atomic: Option<Place>,
    saw_tick: bool,
    saw_word: bool,
}

/// What an empty Mode cell stands for.
#[derive(Default)]
enum ModeAbove {
    #[default]
    Nothing,
    Named(String),
    /// This caption came between, and may or may not have been meant to name a mode.
    Caption(Area),
}

impl Reader {
    fn read_sheet(&mut self, file: &str, sheet: &Sheet) -> Result<(), Diagnostic> {
        let Some(start) = first_header(sheet) else {
            return Ok(());
        };
        self.saw_header = true;
        self.mode_above = ModeAbove::Nothing;
        let mut layout = self.read_header(file, sheet, &sheet.lines[start])?;
        for line in &sheet.lines[start + 1..] {
            if !line.cells.iter().any(|cell| line.starts(cell)) || is_comment(line) {
                continue;
            }
            if Header::find(line).is_some() {
                layout = self.read_header(file, sheet, line)?;
                continue;
            }
            let place = Place::new(file, sheet, line).with_cells(layout.positions(line));
            if let Some(hint) = sheet.escape_hint
                && line
                    .cells
                    .last()
                    .is_some_and(|cell| cell.column >= layout.width)
            {
                let cause = format!(
                    "{place}: the row has more cells than the header's {}",
                    layout.width
                );
                return Err(Diagnostic::error(None, cause).with_help(hint));
            }
            match layout.entry(line, &place)? {
                Entry::Blank => {}
                Entry::Caption(area) => self.mode_above = ModeAbove::Caption(area),
                Entry::Row(cells) => {
                    self.warn_if_hidden(line, &place);
                    self.read_row(place, cells)?;
                }
            }
        }
        Ok(())
    }

    fn read_header(
        &mut self,
        file: &str,
        sheet: &Sheet,
        line: &Line,
    ) -> Result<Layout, Diagnostic> {
        let place = Place::new(file, sheet, line);
        let layout = Layout::new(&Header::of(line), line, &place)?;
        self.warn_if_hidden(line, &place);
        self.warnings.extend(layout.hidden_columns(sheet, &place));
        Ok(layout)
    }

    fn warn_if_hidden(&mut self, line: &Line, place: &Place) {
        if line.is_hidden {
            let warning = Diagnostic::warning(
                None,
                format!("{place}: the row is hidden, and still counts"),
            );
            self.warnings
                .push(warning.with_help("show the row, or delete it"));
        }
    }

    fn read_row(&mut self, place: Place, cells: [&str; 5]) -> Result<(), Diagnostic> {
        let [mode, priority, guard, target, atomic] = cells;
        if !mode.is_empty() {
            let name = mode_name(mode).map_err(|cause| place.error(Column::Mode, cause))?;
            self.mode_above = ModeAbove::Named(name);
        }
        if cells[1..].iter().all(|cell| cell.is_empty()) {
            return Ok(());
        }
        let mode = self.mode(&place)?;
        for column in [Column::Priority, Column::Guard, Column::Target] {
            if cells[column as usize].is_empty() {
                let error = place.error(column, "the cell is empty");
                return Err(if column == Column::Guard {
                    error.with_help(otherwise::HELP)
                } else {
                    error
                });
            }
        }
        let not_a_number = || {
            place.error(
                Column::Priority,
                format!("{} is no whole number", quoted(priority)),
            )
        };
        let unparsed = |cause| Diagnostic {
            help: otherwise::help_for(guard),
            ..place.error(
                Column::Guard,
                format!("{} does not parse: {cause}", quoted(guard)),
            )
        };
        let priority = whole_number(priority).ok_or_else(not_a_number)?;
        let guard = guard::to_smv(guard).map_err(unparsed)?;
        let row = Row {
            mode,
            priority,
            guard,
            target: mode_name(target).map_err(|cause| place.error(Column::Target, cause))?,
            atomic: self.read_atomic(atomic, &place)?,
            place,
        };
        self.rows.push(row);
        Ok(())
    }

    fn mode(&self, place: &Place) -> Result<String, Diagnostic> {
        let cause = match &self.mode_above {
            ModeAbove::Named(mode) => return Ok(mode.clone()),
            ModeAbove::Nothing => "no row above it names a mode".to_owned(),
            ModeAbove::Caption(area) => {
                format!("the merged cell {area} parts it from the mode above")
            }
        };
        Err(place.error(Column::Mode, format!("the cell is empty, and {cause}")))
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

    /// An empty Atomic cell means "no" only in a column of ticks. Elsewhere it may have been
    /// forgotten.
    fn check_blank_atomic(&self) -> Result<(), Diagnostic> {
        match &self.first_blank_atomic {
            Some(place) if self.saw_word || !self.saw_tick => Err(place
                .error(Column::Atomic, "the cell is empty")
                .with_help("write yes or no in every row, or mark just the atomic rows with x")),
            _ => Ok(()),
        }
    }
}

/// The index of the line that the table starts with, whether or not it is a valid header.
///
/// A title or a legend may name some of the columns too. It is passed over for a better header
/// below it, unless a row follows it.
fn first_header(sheet: &Sheet) -> Option<usize> {
    let most = sheet.columns_found();
    let mut partial = None;
    for (index, line) in sheet.lines.iter().enumerate() {
        match Header::find(line) {
            Some(header) if header.columns_found() == most => return Some(index),
            _ if may_be_header(line) => return Some(index),
            Some(_) => partial = Some(index),
            None if partial.is_some() && looks_like_row(line) => return partial,
            None => {}
        }
    }
    None
}

/// Whether the values of its formulas could make a header of the line.
fn may_be_header(line: &Line) -> bool {
    let unknown = line
        .cells
        .iter()
        .filter(|cell| cell.content.flaw == Some(Flaw::UnsavedFormula))
        .count();
    unknown > 0 && unknown + Header::of(line).columns_found() >= Column::ALL.len()
}

fn looks_like_row(line: &Line) -> bool {
    line.cells.len() >= 4
        && line
            .cells
            .iter()
            .any(|cell| whole_number(&cell.content.text).is_some())
}

/// A remark or a code fence on a line of its own.
fn is_comment(line: &Line) -> bool {
    let mut written = line.cells.iter().filter(|cell| line.starts(cell));
    let is_remark = |cell: &Cell| {
        ["# ", "--", "//", "```"]
            .iter()
            .any(|mark| cell.content.text.starts_with(mark))
    };
    written.next().is_some_and(is_remark) && written.next().is_none()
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
    let whole = [".0", ",0", ".00", ",00"]
        .iter()
        .find_map(|zero| cell.strip_suffix(zero));
    whole.unwrap_or(cell).parse().ok()
}
