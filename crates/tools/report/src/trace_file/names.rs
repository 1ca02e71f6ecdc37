//! Keeps names apart in formats that cannot spell every one of them.

use std::collections::{HashMap, HashSet};

/// A name as a format spells it.
pub struct Spelling {
    text: String,
    is_changed: bool,
}

impl Spelling {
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
/// A name that needed no change has the first claim to its spelling, and after that the earlier one
/// has.
pub fn distinct(spellings: impl IntoIterator<Item = Spelling>) -> Vec<String> {
    let spellings: Vec<Spelling> = spellings.into_iter().collect();
    let mut by_claim: Vec<usize> = (0..spellings.len()).collect();
    by_claim.sort_by_key(|&index| spellings[index].is_changed);
    let mut spelt: Vec<String> = spellings
        .into_iter()
        .map(|spelling| spelling.text)
        .collect();
    let mut taken = HashSet::new();
    let mut clashing = Vec::new();
    for index in by_claim {
        if !taken.insert(spelt[index].clone()) {
            clashing.push(index);
        }
    }
    let mut last_numbers = HashMap::new();
    for index in clashing {
        let stem = spelt[index].clone();
        let number = last_numbers.entry(stem.clone()).or_insert(1_usize);
        while !taken.insert(spelt[index].clone()) {
            *number += 1;
            spelt[index] = format!("{stem}~{number}");
        }
    }
    spelt
}
