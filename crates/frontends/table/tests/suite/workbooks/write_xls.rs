//! Writes xls files. Their sheets are named `S0`, `S1` and so on.

use std::io::{Cursor, Write};

use super::write_binary::{
    CELL_FORMATS, NOT_AVAILABLE, RK_ONE, STRIKE_OUT, style, u16s, u32s, utf16,
};
use super::{Value, Worksheet};

// The kinds of record, as MS-XLS names them.
const FORMULA: usize = 0x06;
const EOF: usize = 0x0a;
const FONT: usize = 0x31;
const CONTINUE: usize = 0x3c;
const COL_INFO: usize = 0x7d;
const BOUND_SHEET: usize = 0x85;
const XF: usize = 0xe0;
const MERGE_CELLS: usize = 0xe5;
const SST: usize = 0xfc;
const LABEL_SST: usize = 0xfd;
const BLANK: usize = 0x201;
const NUMBER: usize = 0x203;
const BOOL_ERR: usize = 0x205;
const ROW: usize = 0x208;
const RK: usize = 0x27e;
const BOF: usize = 0x809;

/// The version number of Excel 97 and later.
const BIFF8: usize = 0x600;

// The flags of a row.
const ZERO_HEIGHT: usize = 0x20;
const CUSTOM_HEIGHT: usize = 0x40;

fn record(kind: usize, fields: &[&[u8]]) -> Vec<u8> {
    let body = fields.concat();
    [u16s(&[kind, body.len()]), body].concat()
}

/// An xls file that names no program that calculated it.
pub fn xls(worksheets: &[Worksheet]) -> Vec<u8> {
    let substream =
        |records: &[u8]| [&record(BOF, &[&u16s(&[BIFF8])]), records, &record(EOF, &[])].concat();
    let mut strings = Vec::new();
    let sheets: Vec<_> = worksheets
        .iter()
        .map(|sheet| substream(&sheet_records(sheet, &mut strings)))
        .collect();
    let globals = |mut offset: usize| {
        // The fifth font has the number 5.
        let mut records = [0, 0, 0, 0, STRIKE_OUT]
            .map(|flags| record(FONT, &[&u16s(&[200, flags])]))
            .concat();
        records.extend(
            CELL_FORMATS
                .map(|format| record(XF, &[&u16s(&format)]))
                .concat(),
        );
        for (index, sheet) in worksheets.iter().enumerate() {
            let fields = [sheet.is_hidden.into(), 0, 2, 0];
            records.extend(record(
                BOUND_SHEET,
                &[&u32s(&[offset]), &fields, format!("S{index}").as_bytes()],
            ));
            offset += sheets[index].len();
        }
        records.extend(record(SST, &[&u32s(&[strings.len(), strings.len()])]));
        // Each string is cut in two, and goes on with two bytes to a character.
        for text in &strings {
            records.extend(record(
                CONTINUE,
                &[&u16s(&[text.len()]), &[0], &text.as_bytes()[..1]],
            ));
            if text.len() > 1 {
                records.extend(record(CONTINUE, &[&[1], &utf16(&text[1..])]));
            }
        }
        substream(&records)
    };
    // The globals hold the sheets' offsets, which depend on the length of the globals.
    let first_offset = globals(0).len();
    let stream = [globals(first_offset), sheets.concat()].concat();
    let mut file = cfb::CompoundFile::create(Cursor::new(Vec::new())).unwrap();
    file.create_stream("Workbook")
        .unwrap()
        .write_all(&stream)
        .unwrap();
    file.into_inner().into_inner()
}

/// The records of a sheet. Adds its texts to the shared `strings`.
fn sheet_records(sheet: &Worksheet, strings: &mut Vec<String>) -> Vec<u8> {
    let mut records = Vec::new();
    records.extend(
        sheet
            .hidden_column
            .map(|at| record(COL_INFO, &[&u16s(&[at, at, 2000, 0, 1])])),
    );
    records.extend(
        sheet
            .hidden_row
            .map(|at| record(ROW, &[&u16s(&[at, 0, 0, 255, 0, 0, ZERO_HEIGHT])])),
    );
    records.extend(
        sheet
            .zero_height_row
            .map(|at| record(ROW, &[&u16s(&[at, 0, 0, 2, 0, 0, CUSTOM_HEIGHT])])),
    );
    for (row, values) in sheet.rows.iter().enumerate() {
        for (column, value) in values.iter().enumerate() {
            let cell =
                |kind, fields: &[u8]| record(kind, &[&u16s(&[row, column, style(value)]), fields]);
            records.push(match value {
                Value::Empty => cell(BLANK, &[]),
                Value::Text(text) | Value::Struck(text) => {
                    strings.push(text.clone());
                    cell(LABEL_SST, &u32s(&[strings.len() - 1]))
                }
                Value::Number(number) => cell(NUMBER, &number.to_le_bytes()),
                Value::True => cell(BOOL_ERR, &[1, 0]),
                Value::Date | Value::Percentage => cell(RK, &u32s(&[RK_ONE])),
                Value::Error => cell(BOOL_ERR, &[NOT_AVAILABLE, 1]),
                Value::UnsavedFormula => cell(FORMULA, &[3, 0, 0, 0, 0, 0, 0xff, 0xff]),
                Value::Formula(number) => cell(FORMULA, &number.to_le_bytes()),
            });
        }
    }
    for area in &sheet.merged {
        let fields = [
            1,
            *area.rows.start(),
            *area.rows.end(),
            *area.columns.start(),
            *area.columns.end(),
        ];
        records.push(record(MERGE_CELLS, &[&u16s(&fields)]));
    }
    records.concat()
}
