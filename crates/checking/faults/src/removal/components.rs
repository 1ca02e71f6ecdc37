//! The connected components of a hypergraph.

use std::borrow::Borrow;
use std::collections::{BTreeMap, BTreeSet};

/// Partitions the indices of `sets`, so that two sets that share a member are in one part. Each
/// part is in increasing order.
pub(super) fn components<T: Ord + Copy>(sets: &[impl Borrow<BTreeSet<T>>]) -> Vec<Vec<usize>> {
    let mut sets_with: BTreeMap<T, Vec<usize>> = BTreeMap::new();
    for (index, set) in sets.iter().enumerate() {
        for &member in set.borrow() {
            sets_with.entry(member).or_default().push(index);
        }
    }
    let mut is_visited = vec![false; sets.len()];
    let mut components = Vec::new();
    for first in 0..sets.len() {
        if is_visited[first] {
            continue;
        }
        let mut component = Vec::new();
        let mut pending = vec![first];
        while let Some(index) = pending.pop() {
            if is_visited[index] {
                continue;
            }
            is_visited[index] = true;
            component.push(index);
            for member in sets[index].borrow() {
                // Each member is followed once, which keeps the search linear.
                pending.extend(sets_with.remove(member).unwrap_or_default());
            }
        }
        component.sort_unstable();
        components.push(component);
    }
    components
}
