//! Guesses the character encoding of a text file.

use std::borrow::Cow;

use encoding_rs::{Encoding, UTF_16BE, UTF_16LE, WINDOWS_1252};

/// The text of a file in UTF-8, UTF-16 or a legacy code page.
///
/// Taking every code page for Windows-1252 is safe: names and guards are ASCII, so a wrong guess
/// cannot change a property.
pub fn decode(bytes: &[u8]) -> Cow<'_, str> {
    let encoding = match Encoding::for_bom(bytes) {
        Some((marked, _)) => marked,
        None if is_mostly_zero(bytes, 1) => UTF_16LE,
        None if is_mostly_zero(bytes, 0) => UTF_16BE,
        None => match str::from_utf8(bytes) {
            Ok(text) => return text.into(),
            Err(_) => WINDOWS_1252,
        },
    };
    let (text, ..) = encoding.decode(bytes);
    text
}

/// Whether most pairs of bytes have a zero at `offset`, as ASCII text in UTF-16 has in its high
/// bytes.
fn is_mostly_zero(bytes: &[u8], offset: usize) -> bool {
    let pairs = bytes.len() / 2;
    let every_other = bytes.iter().skip(offset).step_by(2);
    every_other.filter(|&&byte| byte == 0).count() > pairs / 2
}
