//! What the writers of xls and xlsb files share.

use super::Value;

/// The font and the number format of each cell format: plain, struck through, a date and a
/// percentage.
pub const CELL_FORMATS: [[usize; 2]; 4] = [[0, 0], [5, 0], [0, 14], [0, 9]];

/// The index in [`CELL_FORMATS`] of the format that shows a value.
pub fn style(value: &Value) -> usize {
    match value {
        Value::Struck(_) => 1,
        Value::Date => 2,
        Value::Percentage => 3,
        _ => 0,
    }
}

pub fn u16s(numbers: &[usize]) -> Vec<u8> {
    numbers
        .iter()
        .flat_map(|&number| (number as u16).to_le_bytes())
        .collect()
}

pub fn u32s(numbers: &[usize]) -> Vec<u8> {
    numbers
        .iter()
        .flat_map(|&number| (number as u32).to_le_bytes())
        .collect()
}

pub fn utf16(text: &str) -> Vec<u8> {
    text.encode_utf16().flat_map(u16::to_le_bytes).collect()
}

/// The flag of a font that is struck through.
pub const STRIKE_OUT: usize = 8;

/// The `RkNumber` for the integer 1.
pub const RK_ONE: usize = 6;

/// The error code of `#N/A`.
pub const NOT_AVAILABLE: u8 = 0x2a;
