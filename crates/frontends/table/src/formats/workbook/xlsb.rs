//! Excel's binary workbooks since 2007 (MS-XLSB). Records have the specification's names, less
//! `Brt`.

use super::binary::{self, Fields, Run};
use super::budget::Budget;
use super::error::{Result, unreadable};
use super::excel::{CellFormat, SharedStrings, Styles, Value};
use super::grid::Grid;
use super::package::Package;
use super::rich_text::RichText;
use crate::cell::{Flaw, Position};
use crate::sheet::Sheet;

// The kinds of record that matter to a table.
const ROW_HDR: usize = 0;
const CELL_BLANK: usize = 1;
const CELL_RK: usize = 2;
const CELL_ERROR: usize = 3;
const CELL_BOOL: usize = 4;
const CELL_REAL: usize = 5;
const CELL_ST: usize = 6;
const CELL_ISST: usize = 7;
const FMLA_STRING: usize = 8;
const FMLA_NUM: usize = 9;
const FMLA_BOOL: usize = 10;
const FMLA_ERROR: usize = 11;
/// These are `CELL_BLANK` to `CELL_ISST` for the column after the previous cell's.
const SHORT_BLANK: usize = 12;
const SHORT_ISST: usize = 18;
const SST_ITEM: usize = 19;
const FONT: usize = 43;
const FMT: usize = 44;
const XF: usize = 47;
const COL_INFO: usize = 60;
const CELL_RSTRING: usize = 62;
const BUNDLE_SH: usize = 156;
const MERGE_CELL: usize = 176;
const BEGIN_CELL_XFS: usize = 617;
const END_CELL_XFS: usize = 618;

pub fn read(mut package: Package<'_>) -> Result<Vec<Sheet>> {
    let styles = read_styles(&optional_part(&mut package, "styles")?)?;
    let strings = read_shared_strings(&optional_part(&mut package, "sharedStrings")?, &styles)?;
    let sheet_list = package.archive.bytes(&package.workbook)?;
    let mut budget = Budget::default();
    let mut sheets = Vec::new();
    for_each_record(&sheet_list, |kind, mut fields| {
        if kind != BUNDLE_SH {
            return Ok(());
        }
        let is_hidden = fields.u32()? != 0;
        let _tab = fields.u32()?;
        let relationship = string(&mut fields)?;
        let Some(path) = package.worksheet(&relationship)? else {
            return Ok(());
        };
        let mut reader = SheetReader {
            styles: &styles,
            strings: &strings,
            grid: Grid::new(&mut budget)?,
            next: Position { row: 0, column: 0 },
        };
        let records = package.archive.bytes(&path)?;
        for_each_record(&records, |kind, fields| reader.read_record(kind, fields))?;
        let name = string(&mut fields)?;
        sheets.push(Sheet {
            is_hidden,
            ..reader.grid.into_sheet(name)?
        });
        Ok(())
    })?;
    Ok(sheets)
}

/// The bytes of the workbook's one part of a kind, or none if it has no such part.
fn optional_part(package: &mut Package<'_>, kind: &str) -> Result<Vec<u8>> {
    match package.part(kind) {
        Some(path) => package.archive.bytes(&path),
        None => Ok(Vec::new()),
    }
}

fn read_shared_strings(part: &[u8], styles: &Styles) -> Result<SharedStrings> {
    let mut strings = SharedStrings::default();
    for_each_record(part, |kind, mut fields| {
        if kind == SST_ITEM {
            strings.push(rich_text(&mut fields, styles)?)?;
        }
        Ok(())
    })?;
    Ok(strings)
}

/// Calls `visit` with the kind and the fields of each record.
fn for_each_record(
    part: &[u8],
    mut visit: impl FnMut(usize, Fields<'_>) -> Result<()>,
) -> Result<()> {
    let mut rest = Fields(part);
    while !rest.is_empty() {
        let kind = variable_length_number(&mut rest)?;
        let size = variable_length_number(&mut rest)?;
        visit(kind, Fields(rest.take(size)?))?;
    }
    Ok(())
}

/// Seven bits to a byte. The eighth says that another byte follows.
fn variable_length_number(fields: &mut Fields<'_>) -> Result<usize> {
    let mut number = 0;
    for shift in [0, 7, 14, 21] {
        let byte = fields.u8()?;
        number |= (byte & 0x7f) << shift;
        if byte & 0x80 == 0 {
            return Ok(number);
        }
    }
    Err(unreadable("a record is too long"))
}

fn string(fields: &mut Fields<'_>) -> Result<String> {
    let length = fields.u32()?;
    Ok(String::from_utf16_lossy(&fields.utf16(length)?))
}

fn rich_text(fields: &mut Fields<'_>, styles: &Styles) -> Result<RichText> {
    const HAS_RUNS: usize = 1;
    let has_runs = fields.u8()? & HAS_RUNS != 0;
    let length = fields.u32()?;
    let units = fields.utf16(length)?;
    let run_count = if has_runs { fields.u32()? } else { 0 };
    let mut runs = Vec::new();
    for _ in 0..run_count {
        runs.push(Run {
            start: fields.u16()?,
            font: fields.u16()?,
        });
    }
    Ok(binary::rich_text(&units, &runs, styles))
}

fn read_styles(part: &[u8]) -> Result<Styles> {
    let mut styles = Styles::default();
    let mut in_cell_formats = false;
    for_each_record(part, |kind, mut fields| {
        match kind {
            FONT => styles.struck_fonts.push(fields.is_struck_font()?),
            FMT => styles.add_number_format(fields.u16()?, &string(&mut fields)?),
            BEGIN_CELL_XFS => in_cell_formats = true,
            END_CELL_XFS => in_cell_formats = false,
            XF if in_cell_formats => {
                let _parent = fields.u16()?;
                styles.cell_formats.push(CellFormat {
                    number_format: fields.u16()?,
                    font: fields.u16()?,
                });
            }
            _ => {}
        }
        Ok(())
    })?;
    Ok(styles)
}

struct SheetReader<'a> {
    styles: &'a Styles,
    strings: &'a SharedStrings,
    grid: Grid<'a>,
    /// Where a cell goes that names no column.
    next: Position,
}

impl SheetReader<'_> {
    fn read_record(&mut self, kind: usize, mut fields: Fields<'_>) -> Result<()> {
        match kind {
            ROW_HDR => self.start_row(fields)?,
            COL_INFO => self.read_column_settings(fields)?,
            MERGE_CELL => self.grid.merge(fields.area(Fields::u32)?)?,
            CELL_BLANK..=FMLA_ERROR | CELL_RSTRING => {
                self.next.column = fields.u32()?;
                self.read_cell(kind, fields)?;
            }
            SHORT_BLANK..=SHORT_ISST => self.read_cell(kind - SHORT_BLANK + CELL_BLANK, fields)?,
            _ => {}
        }
        Ok(())
    }

    fn start_row(&mut self, mut fields: Fields<'_>) -> Result<()> {
        const ZERO_HEIGHT: usize = 0x1000;
        const CUSTOM_HEIGHT: usize = 0x2000;
        let row = fields.u32()?;
        let _style = fields.u32()?;
        let height = fields.u16()?;
        let flags = fields.u16()?;
        let is_too_low = flags & CUSTOM_HEIGHT != 0 && binary::is_too_low(height);
        if flags & ZERO_HEIGHT != 0 || is_too_low {
            self.grid.hide_row(row);
        }
        self.next = Position { row, column: 0 };
        Ok(())
    }

    fn read_column_settings(&mut self, mut fields: Fields<'_>) -> Result<()> {
        const HIDDEN: usize = 1;
        let columns = fields.u32()?..=fields.u32()?;
        let width = fields.u32()?;
        let _style = fields.u32()?;
        let flags = fields.u16()?;
        if flags & HIDDEN != 0 || binary::is_too_narrow(width) {
            self.grid.hide_columns(columns);
        }
        Ok(())
    }

    fn read_cell(&mut self, kind: usize, mut fields: Fields<'_>) -> Result<()> {
        const STYLE_BITS: usize = 0xff_ffff;
        let at = self.next;
        self.next.column = at.column.saturating_add(1);
        let style = fields.u32()? & STYLE_BITS;
        let value = match kind {
            CELL_RK => Value::Number(fields.rk_number()?),
            CELL_REAL | FMLA_NUM => Value::Number(fields.f64()?),
            CELL_BOOL | FMLA_BOOL => Value::Boolean(fields.u8()? != 0),
            CELL_ERROR | FMLA_ERROR => Value::Flawed(Flaw::ErrorValue),
            CELL_ST | FMLA_STRING => Value::Text(RichText::plain(&string(&mut fields)?)),
            CELL_RSTRING => Value::Text(rich_text(&mut fields, self.styles)?),
            CELL_ISST => self.strings.get(fields.u32()?)?,
            _ => return Ok(()),
        };
        self.styles.put(&mut self.grid, at, value, style)
    }
}
