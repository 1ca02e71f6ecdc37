//! Phrases that every kind of output shares.

/// As in "1 step" and "2 steps".
pub fn counted(count: usize, noun: &str) -> String {
    format!("{count} {noun}{}", if count == 1 { "" } else { "s" })
}

/// The first few items, as in "a, b and 3 more".
pub(crate) fn listed(items: &[String]) -> String {
    const MOST_ITEMS: usize = 8;
    match items.split_at_checked(MOST_ITEMS) {
        Some((first, rest @ [_, ..])) => format!("{} and {} more", first.join(", "), rest.len()),
        _ => items.join(", "),
    }
}
