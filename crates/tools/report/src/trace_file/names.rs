//! Keeps names apart in formats that cannot spell every one of them.

use std::collections::{HashMap, HashSet};

/// A name as a format spells it.
pub struct Spelling {
    text: String,
    /// Whether it differs from the name.
    is_changed: bool,
}

impl Spelling {
    /// `spell` replaces what the format cannot hold.
    pub fn of(name: &str, spell: impl Fn(&str) -> String) -> Self {
        let text = spell(name);
        Self {
            is_changed: text != name,
            text,
        }
    }
}

/// The spellings, with `~2`, `~3` and so on after those that would otherwise be equal.
///
/// Of several equal spellings, one whose name needed no change stays as it is, or else the first.
pub fn distinct(spellings: impl IntoIterator<Item = Spelling>) -> Vec<String> {
    let spellings: Vec<Spelling> = spellings.into_iter().collect();
    let mut by_precedence: Vec<usize> = (0..spellings.len()).collect();
    by_precedence.sort_by_key(|&index| spellings[index].is_changed);
    let mut texts: Vec<String> = spellings
        .into_iter()
        .map(|spelling| spelling.text)
        .collect();
    let mut taken = HashSet::new();
    let mut clashing = Vec::new();
    for index in by_precedence {
        if !taken.insert(texts[index].clone()) {
            clashing.push(index);
        }
    }
    // Counting on from the last suffix keeps many clashes from taking quadratic time.
    let mut last_numbers = HashMap::new();
    for index in clashing {
        let stem = texts[index].clone();
        let number = last_numbers.entry(stem.clone()).or_insert(1_usize);
        while !taken.insert(texts[index].clone()) {
            *number += 1;
            texts[index] = format!("{stem}~{number}");
        }
    }
    texts
}
