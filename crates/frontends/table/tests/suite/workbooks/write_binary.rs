//! Writes xls and xlsb files. Their sheets are named `S0`, `S1` and so on.

use std::io::{Cursor, Write};

use super::write_xml::package;
use super::{Page, Value};

/// The font and the number format of each cell format: plain, struck through, a date and a
/// percentage.
const CELL_FORMATS: [[usize; 2]; 4] = [[0, 0], [5, 0], [0, 14], [0, 9]];

fn style(value: &Value) -> usize {
    match value {
        Value::Struck(_) => 1,
        Value::Date => 2,
        Value::Percentage => 3,
        _ => 0,
    }
}

fn u16s(numbers: &[usize]) -> Vec<u8> {
    numbers
        .iter()
        .flat_map(|&number| (number as u16).to_le_bytes())
        .collect()
}

fn u32s(numbers: &[usize]) -> Vec<u8> {
    numbers
        .iter()
        .flat_map(|&number| (number as u32).to_le_bytes())
        .collect()
}

fn utf16(text: &str) -> Vec<u8> {
    text.encode_utf16().flat_map(u16::to_le_bytes).collect()
}

fn xls_record(kind: usize, fields: &[&[u8]]) -> Vec<u8> {
    let body = fields.concat();
    [u16s(&[kind, body.len()]), body].concat()
}

/// It names no program that calculated it.
pub fn xls(pages: &[Page]) -> Vec<u8> {
    let substream = |records: &[u8]| {
        [
            &xls_record(0x809, &[&u16s(&[0x600])]),
            records,
            &xls_record(0x0a, &[]),
        ]
        .concat()
    };
    let mut strings = Vec::new();
    let sheets: Vec<_> = pages
        .iter()
        .map(|page| substream(&xls_sheet(page, &mut strings)))
        .collect();
    let globals = |mut offset: usize| {
        // The fifth font has the number 5.
        let mut records = [0, 0, 0, 0, 8]
            .map(|flags| xls_record(0x31, &[&u16s(&[200, flags])]))
            .concat();
        records.extend(
            CELL_FORMATS
                .map(|format| xls_record(0xe0, &[&u16s(&format)]))
                .concat(),
        );
        for (index, page) in pages.iter().enumerate() {
            let fields = [page.is_hidden.into(), 0, 2, 0];
            records.extend(xls_record(
                0x85,
                &[&u32s(&[offset]), &fields, format!("S{index}").as_bytes()],
            ));
            offset += sheets[index].len();
        }
        records.extend(xls_record(0xfc, &[&u32s(&[strings.len(), strings.len()])]));
        // Each string is cut in two, and goes on with two bytes to a character.
        for text in &strings {
            records.extend(xls_record(
                0x3c,
                &[&u16s(&[text.len()]), &[0], &text.as_bytes()[..1]],
            ));
            if text.len() > 1 {
                records.extend(xls_record(0x3c, &[&[1], &utf16(&text[1..])]));
            }
        }
        substream(&records)
    };
    let stream = [globals(globals(0).len()), sheets.concat()].concat();
    let mut file = cfb::CompoundFile::create(Cursor::new(Vec::new())).unwrap();
    file.create_stream("Workbook")
        .unwrap()
        .write_all(&stream)
        .unwrap();
    file.into_inner().into_inner()
}

fn xls_sheet(page: &Page, strings: &mut Vec<String>) -> Vec<u8> {
    let mut records = Vec::new();
    records.extend(
        page.hidden_column
            .map(|at| xls_record(0x7d, &[&u16s(&[at, at, 2000, 0, 1])])),
    );
    records.extend(
        page.hidden_row
            .map(|at| xls_record(0x208, &[&u16s(&[at, 0, 0, 255, 0, 0, 0x20])])),
    );
    records.extend(
        page.flat_row
            .map(|at| xls_record(0x208, &[&u16s(&[at, 0, 0, 2, 0, 0, 0x40])])),
    );
    for (row, values) in page.rows.iter().enumerate() {
        for (column, value) in values.iter().enumerate() {
            let cell = |kind, fields: &[u8]| {
                xls_record(kind, &[&u16s(&[row, column, style(value)]), fields])
            };
            records.push(match value {
                Value::Empty => cell(0x201, &[]),
                Value::Text(text) | Value::Struck(text) => {
                    strings.push(text.clone());
                    cell(0xfd, &u32s(&[strings.len() - 1]))
                }
                Value::Number(number) => cell(0x203, &number.to_le_bytes()),
                Value::True => cell(0x205, &[1, 0]),
                Value::Date | Value::Percentage => cell(0x27e, &u32s(&[6])),
                Value::Error => cell(0x205, &[0x2a, 1]),
                Value::UnsavedFormula => cell(0x06, &[3, 0, 0, 0, 0, 0, 0xff, 0xff]),
                Value::Formula(number) => cell(0x06, &number.to_le_bytes()),
            });
        }
    }
    for area in &page.merged {
        let fields = [
            1,
            *area.rows.start(),
            *area.rows.end(),
            *area.columns.start(),
            *area.columns.end(),
        ];
        records.push(xls_record(0xe5, &[&u16s(&fields)]));
    }
    records.concat()
}

fn xlsb_record(kind: usize, fields: &[&[u8]]) -> Vec<u8> {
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

fn xlsb_string(text: &str) -> Vec<u8> {
    [u32s(&[text.len()]), utf16(text)].concat()
}

pub fn xlsb(pages: &[Page]) -> Vec<u8> {
    let entry = |(index, page): (usize, &Page)| {
        let id = xlsb_string(&format!("r{index}"));
        xlsb_record(
            156,
            &[
                &u32s(&[page.is_hidden.into(), index]),
                &id,
                &xlsb_string(&format!("S{index}")),
            ],
        )
    };
    let mut styles = [0, 0, 0, 0, 0, 8]
        .map(|flags| xlsb_record(43, &[&u16s(&[200, flags])]))
        .concat();
    styles.extend(xlsb_record(617, &[]));
    styles.extend(
        CELL_FORMATS
            .map(|[font, number]| xlsb_record(47, &[&u16s(&[0, number, font])]))
            .concat(),
    );
    let workbook = pages.iter().enumerate().flat_map(entry).collect();
    package(
        "bin",
        workbook,
        styles,
        pages.iter().map(xlsb_sheet).collect(),
    )
}

fn xlsb_sheet(page: &Page) -> Vec<u8> {
    let mut records = Vec::new();
    records.extend(
        page.hidden_column
            .map(|at| xlsb_record(60, &[&u32s(&[at, at, 2000, 0]), &u16s(&[1])])),
    );
    for (row, values) in page.rows.iter().enumerate() {
        let height = if page.flat_row == Some(row) { 2 } else { 300 };
        let flags = if page.hidden_row == Some(row) {
            0x1000
        } else {
            0x2000
        };
        records.push(xlsb_record(0, &[&u32s(&[row, 0]), &u16s(&[height, flags])]));
        for (column, value) in values.iter().enumerate() {
            let cell =
                |kind, fields: &[u8]| xlsb_record(kind, &[&u32s(&[column, style(value)]), fields]);
            records.push(match value {
                Value::Empty => cell(1, &[]),
                Value::Text(text) | Value::Struck(text) => cell(6, &xlsb_string(text)),
                Value::Number(number) => cell(5, &number.to_le_bytes()),
                Value::True => cell(4, &[1]),
                Value::Date | Value::Percentage => cell(2, &u32s(&[6])),
                Value::Error => cell(11, &[0x2a]),
                Value::UnsavedFormula => panic!("every formula of an xlsb file has a value"),
                Value::Formula(number) => cell(9, &number.to_le_bytes()),
            });
        }
    }
    for area in &page.merged {
        let fields = [
            *area.rows.start(),
            *area.rows.end(),
            *area.columns.start(),
            *area.columns.end(),
        ];
        records.push(xlsb_record(176, &[&u32s(&fields)]));
    }
    records.concat()
}
