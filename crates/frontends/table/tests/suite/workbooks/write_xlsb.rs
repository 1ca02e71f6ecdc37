//! Writes xlsb files. Their sheets are named `S0`, `S1` and so on.

use super::write_binary::{
    CELL_FORMATS, NOT_AVAILABLE, RK_ONE, STRIKE_OUT, style, u16s, u32s, utf16,
};
use super::write_xml::package;
use super::{Value, Worksheet};

// The kinds of record, as MS-XLSB names them.
const ROW_HDR: usize = 0;
const CELL_BLANK: usize = 1;
const CELL_RK: usize = 2;
const CELL_BOOL: usize = 4;
const CELL_REAL: usize = 5;
const CELL_ST: usize = 6;
const FMLA_NUM: usize = 9;
const FMLA_ERROR: usize = 11;
const FONT: usize = 43;
const XF: usize = 47;
const COL_INFO: usize = 60;
const BUNDLE_SH: usize = 156;
const MERGE_CELL: usize = 176;
const BEGIN_CELL_XFS: usize = 617;

// The flags of a row.
const ZERO_HEIGHT: usize = 0x1000;
const CUSTOM_HEIGHT: usize = 0x2000;

fn record(kind: usize, fields: &[&[u8]]) -> Vec<u8> {
    let number = |n: usize| {
        if n < 128 {
            vec![n as u8]
        } else {
            vec![n as u8 | 0x80, (n >> 7) as u8]
        }
    };
    let body = fields.concat();
    [number(kind), number(body.len()), body].concat()
}

fn string(text: &str) -> Vec<u8> {
    [u32s(&[text.len()]), utf16(text)].concat()
}

pub fn xlsb(worksheets: &[Worksheet]) -> Vec<u8> {
    let entry = |(index, sheet): (usize, &Worksheet)| {
        let id = string(&format!("r{index}"));
        record(
            BUNDLE_SH,
            &[
                &u32s(&[sheet.is_hidden.into(), index]),
                &id,
                &string(&format!("S{index}")),
            ],
        )
    };
    let mut styles = [0, 0, 0, 0, 0, STRIKE_OUT]
        .map(|flags| record(FONT, &[&u16s(&[200, flags])]))
        .concat();
    styles.extend(record(BEGIN_CELL_XFS, &[]));
    styles.extend(
        CELL_FORMATS
            .map(|[font, number]| record(XF, &[&u16s(&[0, number, font])]))
            .concat(),
    );
    let workbook = worksheets.iter().enumerate().flat_map(entry).collect();
    package(
        "bin",
        workbook,
        styles,
        worksheets.iter().map(sheet_records).collect(),
    )
}

fn sheet_records(sheet: &Worksheet) -> Vec<u8> {
    let mut records = Vec::new();
    records.extend(
        sheet
            .hidden_column
            .map(|at| record(COL_INFO, &[&u32s(&[at, at, 2000, 0]), &u16s(&[1])])),
    );
    for (row, values) in sheet.rows.iter().enumerate() {
        let height = if sheet.zero_height_row == Some(row) {
            2
        } else {
            300
        };
        let flags = if sheet.hidden_row == Some(row) {
            ZERO_HEIGHT
        } else {
            CUSTOM_HEIGHT
        };
        records.push(record(
            ROW_HDR,
            &[&u32s(&[row, 0]), &u16s(&[height, flags])],
        ));
        for (column, value) in values.iter().enumerate() {
            let cell =
                |kind, fields: &[u8]| record(kind, &[&u32s(&[column, style(value)]), fields]);
            records.push(match value {
                Value::Empty => cell(CELL_BLANK, &[]),
                Value::Text(text) | Value::Struck(text) => cell(CELL_ST, &string(text)),
                Value::Number(number) => cell(CELL_REAL, &number.to_le_bytes()),
                Value::True => cell(CELL_BOOL, &[1]),
                Value::Date | Value::Percentage => cell(CELL_RK, &u32s(&[RK_ONE])),
                Value::Error => cell(FMLA_ERROR, &[NOT_AVAILABLE]),
                Value::UnsavedFormula => panic!("every formula of an xlsb file has a value"),
                Value::Formula(number) => cell(FMLA_NUM, &number.to_le_bytes()),
            });
        }
    }
    for area in &sheet.merged {
        let fields = [
            *area.rows.start(),
            *area.rows.end(),
            *area.columns.start(),
            *area.columns.end(),
        ];
        records.push(record(MERGE_CELL, &[&u32s(&fields)]));
    }
    records.concat()
}
