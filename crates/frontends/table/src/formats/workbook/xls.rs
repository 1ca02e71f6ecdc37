//! Excel's binary workbooks from 1993 to 2003 (MS-XLS). Records have the specification's names.

use std::io::{Cursor, Read};

use super::binary::{self, Fields};
use super::budget::Budget;
use super::error::{Result, unreadable};
use super::excel::{CellFormat, SharedStrings, Styles, Value};
use super::grid::Grid;
use super::rich_text::RichText;
use super::xls_records::{Record, Substream, Version};
use crate::cell::{Flaw, Position};
use crate::sheet::Sheet;

// The kinds of record that matter to a table.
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

/// No font has this index: the fifth one has the index 5.
const SKIPPED_FONT: usize = 4;

pub fn read(bytes: &[u8]) -> Result<Vec<Sheet>> {
    let stream = workbook_stream(bytes).map_err(unreadable)?;
    let mut globals = Substream::open(&stream, None)?;
    let mut workbook = Workbook::default();
    while let Some(record) = globals.record()? {
        workbook.read_record(record)?;
    }
    let mut budget = Budget::default();
    // Sheets that share their records would let a small file cost quadratic time.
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

/// The stream of the compound file that holds the records. Excel 5 and 95 call it `Book`.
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
    /// Whether it names a program that has calculated its formulas.
    is_calculated: bool,
}

/// A worksheet in the workbook's list of sheets.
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
                let _header = fields.take(4)?;
                let build = fields.u32()?;
                self.is_calculated = build != 0;
            }
            FONT => {
                if self.styles.struck_fonts.len() == SKIPPED_FONT {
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
                const HIDDEN_STATE: usize = 0b11;
                let offset = fields.u32()?;
                let is_hidden = fields.u8()? & HIDDEN_STATE != 0;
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
            ROW => self.read_row_settings(fields)?,
            COL_INFO => self.read_column_settings(fields)?,
            MERGE_CELLS => {
                let count = fields.u16()?;
                for _ in 0..count {
                    self.grid.merge(fields.area(Fields::u16)?)?;
                }
            }
            MUL_RK => self.read_adjacent_numbers(fields)?,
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

    fn read_row_settings(&mut self, fields: &mut Fields<'_>) -> Result<()> {
        const ZERO_HEIGHT: usize = 0x20;
        const CUSTOM_HEIGHT: usize = 0x40;
        let row = fields.u16()?;
        let _columns = fields.take(4)?;
        let height = fields.u16()?;
        let _reserved = fields.take(4)?;
        let flags = fields.u8()?;
        let is_too_low = flags & CUSTOM_HEIGHT != 0 && binary::is_too_low(height);
        if flags & ZERO_HEIGHT != 0 || is_too_low {
            self.grid.hide_row(row);
        }
        Ok(())
    }

    fn read_column_settings(&mut self, fields: &mut Fields<'_>) -> Result<()> {
        const HIDDEN: usize = 1;
        let columns = fields.u16()?..=fields.u16()?;
        let width = fields.u16()?;
        let _style = fields.u16()?;
        let flags = fields.u8()?;
        if flags & HIDDEN != 0 || binary::is_too_narrow(width) {
            self.grid.hide_columns(columns);
        }
        Ok(())
    }

    /// Reads a `MulRk` record, which holds the numbers of adjacent cells of one row.
    fn read_adjacent_numbers(&mut self, fields: &mut Fields<'_>) -> Result<()> {
        let mut at = Position {
            row: fields.u16()?,
            column: fields.u16()?,
        };
        // The last two bytes repeat the last column.
        while fields.len() > 2 {
            let style = fields.u16()?;
            let number = fields.rk_number()?;
            self.put(CellHead { at, style }, Value::Number(number))?;
            at.column += 1;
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
            // The second byte says whether the first is an error code.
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
        const TEXT: u8 = 0;
        const BOOLEAN: u8 = 1;
        const EMPTY_TEXT: u8 = 3;
        self.awaits_text = None;
        let value = match fields.array::<8>()? {
            [TEXT, .., 0xff, 0xff] => {
                // The flaw stays only if no `STRING` record follows.
                self.awaits_text = Some(head);
                Value::Flawed(Flaw::UnsavedFormula)
            }
            [BOOLEAN, _, value, .., 0xff, 0xff] => Value::Boolean(value != 0),
            [EMPTY_TEXT, .., 0xff, 0xff] => Value::Text(RichText::default()),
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
