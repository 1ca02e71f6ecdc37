//! Bytes to text, and the text of names.

/// Reads a file as UTF-8, or as UTF-16 if its byte-order mark says so. Bytes that are not UTF-8 are
/// Latin-1. The mark is dropped, and lines end in `\n`.
pub fn decode(bytes: &[u8]) -> String {
    let utf16 = |rest: &[u8], unit: fn([u8; 2]) -> u16| {
        let (pairs, odd) = rest.as_chunks();
        let text = String::from_utf16_lossy(&pairs.iter().copied().map(unit).collect::<Vec<_>>());
        if odd.is_empty() {
            text
        } else {
            text + "\u{fffd}"
        }
    };
    let text = match bytes {
        [0xff, 0xfe, rest @ ..] => utf16(rest, u16::from_le_bytes),
        [0xfe, 0xff, rest @ ..] => utf16(rest, u16::from_be_bytes),
        [0xef, 0xbb, 0xbf, rest @ ..] | rest => {
            let mut text = String::with_capacity(rest.len());
            for chunk in rest.utf8_chunks() {
                text.push_str(chunk.valid());
                text.extend(chunk.invalid().iter().copied().map(char::from));
            }
            text
        }
    };
    match (text.contains('\r'), text.contains('\n')) {
        (false, _) => text,
        (true, true) => text.replace("\r\n", "\n"),
        (true, false) => text.replace('\r', "\n"),
    }
}

/// Longer names are cut short in messages, and get no suggestion.
pub const LONGEST_SHOWN: usize = 120;

/// `text` in backticks for a message, cut short if it is long.
pub fn quoted(text: &str) -> String {
    let shown = &text[..text.floor_char_boundary(LONGEST_SHOWN)];
    format!(
        "`{shown}{}`",
        if shown.len() < text.len() { "…" } else { "" }
    )
}

/// Splits `a.b[2]` into `a`, `b` and `[2]`.
pub fn parts(mut name: &str) -> impl Iterator<Item = &str> {
    std::iter::from_fn(move || {
        let first = name.chars().next()?;
        let skip = if first == '"' {
            name[1..].find('"').map_or(1, |end| end + 2)
        } else {
            first.len_utf8()
        };
        let (part, rest) = name.split_at(
            name[skip..]
                .find(['.', '['])
                .map_or(name.len(), |end| skip + end),
        );
        name = rest.strip_prefix('.').unwrap_or(rest);
        Some(part)
    })
}

/// The number in a part such as `[2]`.
pub fn index_in(part: &str) -> Option<i64> {
    part.strip_prefix('[')?.strip_suffix(']')?.parse().ok()
}

/// Whether a part is digits alone, like the last one of `pc.0`.
pub fn is_number(part: &str) -> bool {
    !part.is_empty() && part.bytes().all(|byte| byte.is_ascii_digit())
}

/// `007` as `7`. A part that is no number stays as it is.
pub fn without_leading_zeros(part: &str) -> &str {
    match part.trim_start_matches('0') {
        _ if !is_number(part) => part,
        "" => "0",
        digits => digits,
    }
}
