//! Reads the rows of one file from its sheets.

use orbcheck_model::Diagnostic;

use crate::cell::{Area, Cell};
use crate::header::{COLUMNS_HELP, Column, Header};
use crate::layout::{Entry, Layout};
use crate::line::Line;
use crate::place::{Place, quote_cell};
use crate::row::Row;
use crate::sheet::Sheet;
use crate::table_start::{first_header, may_hold_table};
use crate::values::{AtomicMark, mode_name, whole_number};
use crate::{formats, guard, otherwise};

/// The rows of a file in the order in which they were written. Adds to `warnings`.
pub fn read(
    file: &str,
    bytes: &[u8],
    warnings: &mut Vec<Diagnostic>,
) -> Result<Vec<Row>, Diagnostic> {
    let refuse = |cause: &str| Diagnostic::error(None, format!("{file}: {cause}"));
    let mut reader = Reader::default();
    let mut hidden_table = None;
    for sheet in formats::read(bytes).map_err(|cause| refuse(&cause))? {
        if !sheet.is_hidden {
            reader.read_sheet(file, &sheet)?;
        } else if may_hold_table(&sheet) {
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

/// The state that carries over from one line of a file to the next.
#[derive(Default)]
struct Reader {
    rows: Vec<Row>,
    warnings: Vec<Diagnostic>,
    mode_above: ModeAbove,
    saw_header: bool,
    /// The first row whose Atomic cell is empty.
    first_blank_atomic: Option<Place>,
    /// Whether some Atomic cell holds a tick.
    saw_atomic_tick: bool,
    /// Whether some Atomic cell holds a word for yes or no.
    saw_atomic_word: bool,
}

/// What an empty Mode cell stands for.
#[derive(Default)]
enum ModeAbove {
    /// No row of this sheet has named a mode yet.
    #[default]
    Nothing,
    /// The mode that was named last.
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
            if line.written_cells().next().is_none() || is_comment(line) {
                continue;
            }
            if Header::find(line).is_some() {
                layout = self.read_header(file, sheet, line)?;
                continue;
            }
            let place = Place::new(file, sheet, line).with_cells(layout.positions(line));
            check_width(sheet, line, &layout, &place)?;
            match layout.entry(line, &place)? {
                Entry::Blank => {}
                Entry::Caption(area) => self.mode_above = ModeAbove::Caption(area),
                Entry::Row(cells) => {
                    self.warn_if_hidden(line, &place);
                    let requirements = layout.requirements.ids(line, &place, &mut self.warnings);
                    self.read_row(place, cells, requirements)?;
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

    /// `cells` has the text of each of [`Column::ALL`].
    fn read_row(
        &mut self,
        place: Place,
        cells: [&str; 5],
        requirements: Vec<String>,
    ) -> Result<(), Diagnostic> {
        let [mode, priority, guard, target, atomic] = cells;
        if !mode.is_empty() {
            let name = mode_name(mode).map_err(|cause| place.error(Column::Mode, cause))?;
            self.mode_above = ModeAbove::Named(name);
        }
        let is_mode_heading = [priority, guard, target, atomic] == [""; 4];
        if is_mode_heading {
            return Ok(());
        }
        let mode = self.current_mode(&place)?;
        check_required_cells(cells, &place)?;
        let row = Row {
            requirements,
            mode,
            priority: read_priority(priority, &place)?,
            guard: read_guard(guard, &place)?,
            target: mode_name(target).map_err(|cause| place.error(Column::Target, cause))?,
            atomic: self.read_atomic(atomic, &place)?,
            place,
        };
        self.rows.push(row);
        Ok(())
    }

    /// The mode that the row at `place` names, or else takes from a row above it.
    fn current_mode(&self, place: &Place) -> Result<String, Diagnostic> {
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
        let mark = AtomicMark::parse(cell).map_err(|cause| place.error(Column::Atomic, cause))?;
        match mark {
            AtomicMark::Blank => _ = self.first_blank_atomic.get_or_insert_with(|| place.clone()),
            AtomicMark::Tick => self.saw_atomic_tick = true,
            AtomicMark::Yes | AtomicMark::No => self.saw_atomic_word = true,
        }
        Ok(matches!(mark, AtomicMark::Tick | AtomicMark::Yes))
    }

    /// An empty Atomic cell means "no" only in a column of ticks. Elsewhere it may have been
    /// forgotten.
    fn check_blank_atomic(&self) -> Result<(), Diagnostic> {
        match &self.first_blank_atomic {
            Some(place) if self.saw_atomic_word || !self.saw_atomic_tick => Err(place
                .error(Column::Atomic, "the cell is empty")
                .with_help("write yes or no in every row, or mark just the atomic rows with x")),
            _ => Ok(()),
        }
    }
}

/// In a text file, a cell beyond the header's comes from a separator that was not escaped.
fn check_width(
    sheet: &Sheet,
    line: &Line,
    layout: &Layout,
    place: &Place,
) -> Result<(), Diagnostic> {
    let width = layout.width;
    let is_too_wide = line.cells.last().is_some_and(|cell| cell.column >= width);
    if is_too_wide && let Some(hint) = sheet.escape_hint {
        let cause = format!("{place}: the row has more cells than the header's {width}");
        return Err(Diagnostic::error(None, cause).with_help(hint));
    }
    Ok(())
}

fn check_required_cells(cells: [&str; 5], place: &Place) -> Result<(), Diagnostic> {
    for column in [Column::Priority, Column::Guard, Column::Target] {
        if cells[column as usize].is_empty() {
            let error = place.error(column, "the cell is empty");
            return Err(match column {
                Column::Guard => error.with_help(otherwise::HELP),
                _ => error,
            });
        }
    }
    Ok(())
}

fn read_priority(cell: &str, place: &Place) -> Result<u32, Diagnostic> {
    whole_number(cell).ok_or_else(|| {
        let cause = format!("{} is no whole number", quote_cell(cell));
        place.error(Column::Priority, cause)
    })
}

fn read_guard(cell: &str, place: &Place) -> Result<String, Diagnostic> {
    guard::to_smv(cell).map_err(|cause| {
        let cause = format!("{} does not parse: {cause}", quote_cell(cell));
        Diagnostic {
            help: otherwise::help_for(cell),
            ..place.error(Column::Guard, cause)
        }
    })
}

/// Whether a line holds only a remark or a code fence.
fn is_comment(line: &Line) -> bool {
    const MARKS: [&str; 4] = ["# ", "--", "//", "```"];
    let is_remark = |cell: &Cell| MARKS.iter().any(|mark| cell.content.text.starts_with(mark));
    let mut written = line.written_cells();
    written.next().is_some_and(is_remark) && written.next().is_none()
}
