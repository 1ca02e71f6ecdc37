//! Excel's binary workbooks from 1993 to 2003 (MS-XLS). Records have the specification's names.

use std::io::{Cursor, Read};

use super::binary::{self, Fields};
use super::excel::{CellFormat, SharedStrings, Styles, Value};
use super::grid::{Budget, Grid};
use super::rich_text::RichText;
use super::xls_records::{Record, Substream, Version};
use super::{Result, unreadable};
use crate::cell::{Area, Flaw, Position};
use crate::sheet::Sheet;

const FORMULA: usize = 0x0006;
const FILE_PASS: usize = 0x002f;
const FONT: usize = 0x0031;
const COL_INFO: usize = 0x007d;
const BOUND_SHEET: usize = 0x0085;
const MUL_RK: usize = 0x00bd;
const RSTRING: usize = 0x00d6;
const XF: usize = 0x00e0;
const MERGE_CELLS: usize = 0x00e5;
const SST: usize = 0x00fc;
const LABEL_SST: usize = 0x00fd;
const RECALC_ID: usize = 0x01c1;
const NUMBER: usize = 0x0203;
const LABEL: usize = 0x0204;
const BOOL_ERR: usize = 0x0205;
const STRING: usize = 0x0207;
const ROW: usize = 0x0208;
const RK: usize = 0x027e;
const FORMAT: usize = 0x041e;

pub fn read(bytes: &[u8]) -> Result<Vec<Sheet>> {
    let stream = workbook_stream(bytes).map_err(unreadable)?;
    let mut globals = Substream::open(&stream, None)?;
    let mut workbook = Workbook::default();
    while let Some(record) = globals.record()? {
        workbook.read_record(record)?;
    }
    let mut budget = Budget::default();
    let mut unread = globals.remaining();
    let mut sheets = Vec::new();
    for entry in &workbook.sheets {
        let bytes = stream.get(entry.offset..).unwrap_or_default();
        let mut records = Substream::open(bytes, Some(globals.version()))?;
        let mut reader = SheetReader {
            workbook: &workbook,
            grid: Grid::new(&mut budget)?,
            awaits_text: None,
        };
        while let Some(record) = records.record()? {
            reader.read_record(record)?;
        }
        let size = bytes.len() - records.remaining();
        unread = unread
            .checked_sub(size)
            .ok_or_else(|| unreadable("its sheets overlap"))?;
        sheets.push(Sheet {
            is_hidden: entry.is_hidden,
            ..reader.grid.into_sheet(entry.name.clone())?
        });
    }
    Ok(sheets)
}

fn workbook_stream(bytes: &[u8]) -> std::io::Result<Vec<u8>> {
    let mut file = cfb::CompoundFile::open(Cursor::new(bytes))?;
    let name = if file.is_stream("Book") && !file.is_stream("Workbook") {
        "Book"
    } else {
        "Workbook"
    };
    let mut stream = Vec::new();
    file.open_stream(name)?
        .take(bytes.len() as u64)
        .read_to_end(&mut stream)?;
    Ok(stream)
}

/// What the sheets of a workbook share.
#[derive(Default)]
struct Workbook {
    styles: Styles,
    strings: SharedStrings,
    sheets: Vec<SheetEntry>,
    /// It names the program that last calculated it.
    is_calculated: bool,
}

struct SheetEntry {
    name: String,
    /// Where its records start in the stream.
    offset: usize,
    is_hidden: bool,
}

impl Workbook {
    fn read_record(&mut self, mut record: Record<'_>) -> Result<()> {
        let fields = &mut record.fields;
        match record.kind {
            FILE_PASS => {
                return Err("the workbook is encrypted: save a copy without the password".into());
            }
            RECALC_ID => {
                fields.take(4)?;
                self.is_calculated = fields.u32()? != 0;
            }
            FONT => {
                // The numbers of the fonts skip 4.
                if self.styles.struck_fonts.len() == 4 {
                    self.styles.struck_fonts.push(false);
                }
                self.styles.struck_fonts.push(fields.is_struck_font()?);
            }
            FORMAT => {
                let id = fields.u16()?;
                let code = match record.version {
                    Version::Biff5 => record.short_string()?,
                    Version::Biff8 => record.string()?,
                };
                self.styles.add_number_format(id, &code);
            }
            XF => {
                let format = CellFormat {
                    font: fields.u16()?,
                    number_format: fields.u16()?,
                };
                self.styles.cell_formats.push(format);
            }
            BOUND_SHEET => {
                let offset = fields.u32()?;
                let is_hidden = fields.u8()? & 3 != 0;
                let is_worksheet = fields.u8()? == 0;
                if is_worksheet {
                    self.sheets.push(SheetEntry {
                        name: record.short_string()?,
                        offset,
                        is_hidden,
                    });
                }
            }
            SST => {
                let _uses = fields.u32()?;
                let _count = fields.u32()?;
                // Some writers state a wrong count.
                while record.has_more()? {
                    self.strings.push(record.shared_string(&self.styles)?)?;
                }
            }
            _ => {}
        }
        Ok(())
    }
}

/// The fields that every cell's record starts with.
#[derive(Clone, Copy)]
struct CellHead {
    at: Position,
    style: usize,
}

struct SheetReader<'a> {
    workbook: &'a Workbook,
    grid: Grid<'a>,
    /// A formula whose value is a text, which a later record holds.
    awaits_text: Option<CellHead>,
}

impl SheetReader<'_> {
    fn read_record(&mut self, mut record: Record<'_>) -> Result<()> {
        let fields = &mut record.fields;
        match record.kind {
            ROW => {
                const ZERO_HEIGHT: usize = 0x20;
                const CUSTOM_HEIGHT: usize = 0x40;
                let row = fields.u16()?;
                let _columns = fields.take(4)?;
                let height = fields.u16()?;
                let _reserved = fields.take(4)?;
                let flags = fields.u8()?;
                if flags & ZERO_HEIGHT != 0
                    || (flags & CUSTOM_HEIGHT != 0 && binary::is_too_low(height))
                {
                    self.grid.hide_row(row);
                }
            }
            COL_INFO => {
                const HIDDEN: usize = 1;
                let columns = fields.u16()?..=fields.u16()?;
                let width = fields.u16()?;
                let _style = fields.u16()?;
                if fields.u8()? & HIDDEN != 0 || binary::is_too_narrow(width) {
                    self.grid.hide_columns(columns);
                }
            }
            MERGE_CELLS => {
                for _ in 0..fields.u16()? {
                    let top = fields.u16()?;
                    let bottom = fields.u16()?;
                    let first = Position {
                        row: top,
                        column: fields.u16()?,
                    };
                    let last = Position {
                        row: bottom,
                        column: fields.u16()?,
                    };
                    self.grid.merge(Area::between(first, last))?;
                }
            }
            MUL_RK => {
                let mut at = Position {
                    row: fields.u16()?,
                    column: fields.u16()?,
                };
                // The last two bytes repeat the last column.
                while fields.0.len() > 2 {
                    let head = CellHead {
                        at,
                        style: fields.u16()?,
                    };
                    self.put(head, Value::Number(fields.rk_number()?))?;
                    at.column += 1;
                }
            }
            STRING => {
                if let Some(head) = self.awaits_text.take() {
                    self.put(head, Value::Text(RichText::plain(&record.string()?)))?;
                }
            }
            NUMBER | RK | BOOL_ERR | LABEL | RSTRING | LABEL_SST | FORMULA => {
                self.read_cell(record)?
            }
            _ => {}
        }
        Ok(())
    }

    fn read_cell(&mut self, mut record: Record<'_>) -> Result<()> {
        let fields = &mut record.fields;
        let at = Position {
            row: fields.u16()?,
            column: fields.u16()?,
        };
        let head = CellHead {
            at,
            style: fields.u16()?,
        };
        let value = match record.kind {
            NUMBER => Value::Number(fields.f64()?),
            RK => Value::Number(fields.rk_number()?),
            BOOL_ERR => match fields.array()? {
                [value, 0] => Value::Boolean(value != 0),
                _ => Value::Flawed(Flaw::ErrorValue),
            },
            LABEL => Value::Text(RichText::plain(&record.string()?)),
            RSTRING => Value::Text(record.string_with_runs(&self.workbook.styles)?),
            LABEL_SST => self.workbook.strings.get(fields.u32()?)?,
            _ => self.formula_value(head, fields)?,
        };
        self.put(head, value)
    }

    /// A `FormulaValue` is a double, unless it ends in two full bytes. Then its first byte is its
    /// type.
    fn formula_value(&mut self, head: CellHead, fields: &mut Fields<'_>) -> Result<Value> {
        self.awaits_text = None;
        let value = match fields.array::<8>()? {
            [0, .., 0xff, 0xff] => {
                self.awaits_text = Some(head);
                Value::Flawed(Flaw::UnsavedFormula)
            }
            [1, _, value, .., 0xff, 0xff] => Value::Boolean(value != 0),
            [3, .., 0xff, 0xff] => Value::Text(RichText::default()),
            [.., 0xff, 0xff] => Value::Flawed(Flaw::ErrorValue),
            number => Value::Number(f64::from_le_bytes(number)),
        };
        Ok(if self.workbook.is_calculated {
            value
        } else {
            value.uncalculated()
        })
    }

    fn put(&mut self, head: CellHead, value: Value) -> Result<()> {
        self.workbook
            .styles
            .put(&mut self.grid, head.at, value, head.style)
    }
}
