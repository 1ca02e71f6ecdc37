//! Phrases that every kind of output shares.

/// As in "1 step" and "2 steps".
pub fn counted(count: usize, noun: &str) -> String {
    format!("{count} {noun}{}", if count == 1 { "" } else { "s" })
}
