//! Removes duplicates without sorting, since reports keep the order of the suite.

use std::collections::HashSet;
use std::hash::Hash;

/// The distinct items, in the order in which they first come.
pub fn distinct<T: Clone + Eq + Hash>(items: impl IntoIterator<Item = T>) -> Vec<T> {
    let mut seen = HashSet::new();
    items
        .into_iter()
        .filter(|item| seen.insert(item.clone()))
        .collect()
}
