//! Reads the text of a trace's value back as a number.

use num_bigint::BigInt;

/// The number that a boolean, an integer or a word stands for, and its width in bits. `None` for a
/// symbolic constant.
pub fn number(value: &str) -> Option<(BigInt, u32)> {
    match value {
        "FALSE" => Some((0.into(), 1)),
        "TRUE" => Some((1.into(), 1)),
        _ => word(value).or_else(|| integer(value)),
    }
}

/// A decimal word constant, as in `0ud8_200` or `-0sd8_3`.
fn word(value: &str) -> Option<(BigInt, u32)> {
    let unsigned = value.trim_start_matches('-');
    let rest = unsigned
        .strip_prefix("0ud")
        .or(unsigned.strip_prefix("0sd"))?;
    let (width, digits) = rest.split_once('_')?;
    let magnitude: BigInt = digits.parse().ok()?;
    let number = if value.starts_with('-') {
        -magnitude
    } else {
        magnitude
    };
    Some((number, width.parse().ok()?))
}

/// The text does not say how wide an integer is, so it gets the first of two widths that fits.
fn integer(value: &str) -> Option<(BigInt, u32)> {
    let number: i128 = value.parse().ok()?;
    let width = if i32::try_from(number).is_ok() {
        i32::BITS
    } else {
        i128::BITS
    };
    Some((number.into(), width))
}
