//! Excel and OpenDocument workbooks.

use std::io::Cursor;

use calamine::{Data, Dimensions, Range, Reader, SheetType, SheetVisible, Sheets};

use super::{Line, Sheet, cleaned};

pub fn is_workbook(bytes: &[u8]) -> bool {
    const ZIP: &[u8] = b"PK\x03\x04";
    const COMPOUND_FILE: &[u8] = b"\xd0\xcf\x11\xe0";
    bytes.starts_with(ZIP) || bytes.starts_with(COMPOUND_FILE)
}

/// The visible worksheets.
pub fn read(bytes: &[u8]) -> Result<Vec<Sheet>, String> {
    let mut workbook = calamine::open_workbook_auto_from_rs(Cursor::new(bytes))
        .map_err(|_| "this is no readable workbook: it is damaged, encrypted or of another format")?;
    let mut sheets = Vec::new();
    for sheet in workbook.sheets_metadata().to_vec() {
        if sheet.typ != SheetType::WorkSheet || sheet.visible != SheetVisible::Visible {
            continue;
        }
        let unreadable = |cause: calamine::Error| format!("sheet `{}` cannot be read: {cause}", sheet.name);
        let range = workbook.worksheet_range(&sheet.name).map_err(unreadable)?;
        let merged = match &mut workbook {
            Sheets::Xlsx(xlsx) => {
                xlsx.merge_cells_by_sheet_name(&sheet.name).map_err(|cause| unreadable(cause.into()))?
            }
            _ => Vec::new(),
        };
        sheets.push(Sheet { name: Some(sheet.name), lines: lines(&range, &merged), escape_hint: None });
    }
    Ok(sheets)
}

/// A cell that is merged downwards gives its value to each row that it spans.
fn lines(range: &Range<Data>, merged: &[Dimensions]) -> Vec<Line> {
    let (top, left) = range.start().unwrap_or_default();
    let used = (top..).zip(range.rows()).filter(|(_, cells)| cells.iter().any(|cell| *cell != Data::Empty));
    let line = |(row, cells): (u32, &[Data])| {
        let mut cells: Vec<String> = cells.iter().map(text).collect();
        for area in merged.iter().filter(|area| area.start.0 < row && row <= area.end.0) {
            let cell = area.start.1.checked_sub(left).and_then(|column| cells.get_mut(column as usize));
            if let (Some(cell), Some(value)) = (cell, range.get_value(area.start)) {
                *cell = text(value);
            }
        }
        Line { number: row as usize + 1, cells }
    };
    used.map(line).collect()
}

fn text(cell: &Data) -> String {
    match cell {
        // Its serial number would pass for a priority.
        Data::DateTime(_) | Data::DateTimeIso(_) | Data::DurationIso(_) => "(a date)".into(),
        _ => cleaned(&cell.to_string()),
    }
}
