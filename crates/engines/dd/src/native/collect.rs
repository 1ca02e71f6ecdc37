//! Mark-and-sweep garbage collection, which keeps the live part of the computed table.

use super::table::{Cache, Entry, TAG, Table};
use crate::edge::TERMINAL_LEVEL;

/// What the mark phase found.
struct LiveNodes {
    /// One bit for each node.
    bits: Vec<u64>,
    per_level: Vec<usize>,
}

impl LiveNodes {
    #[inline]
    fn contains(&self, index: u32) -> bool {
        self.bits[index as usize / 64] >> (index % 64) & 1 == 1
    }

    /// Marks a node, and tells whether it was unmarked.
    #[inline]
    fn insert(&mut self, index: u32) -> bool {
        let is_new = !self.contains(index);
        self.bits[index as usize / 64] |= 1 << (index % 64);
        is_new
    }
}

/// Frees the nodes that none of `roots` leads to, and rebuilds the subtables.
pub fn collect(table: &mut Table, cache: &mut Cache, roots: &[u32]) {
    let live = mark(table, roots);
    sweep_nodes(table, &live);
    sweep_cache(cache, &live);
    table.used = live.per_level.iter().sum();
}

fn mark(table: &Table, roots: &[u32]) -> LiveNodes {
    let mut live = LiveNodes {
        bits: vec![0; table.nodes.len().div_ceil(64)],
        per_level: vec![0; table.levels.len()],
    };
    // The terminal is always live, and has no children to follow.
    live.insert(0);
    // Marking breadth first lets the loads of a frontier's nodes overlap.
    let mut frontier = roots.to_vec();
    while !frontier.is_empty() {
        frontier.retain(|&index| live.insert(index));
        let mut children = Vec::with_capacity(2 * frontier.len());
        for &index in &frontier {
            let node = table.node(index << 1);
            live.per_level[node.level as usize] += 1;
            children.extend([node.low >> 1, node.high >> 1]);
        }
        frontier = children;
    }
    live
}

fn sweep_nodes(table: &mut Table, live: &LiveNodes) {
    for (subtable, &count) in table.levels.iter_mut().zip(&live.per_level) {
        // A level tends to fill up again as far as it did.
        subtable.empty_for(count.max(subtable.count));
    }
    table.free = 0;
    table.newest = u32::MAX;
    for index in (1..table.nodes.len() as u32).rev() {
        if live.contains(index) {
            table.link(index);
        } else {
            let node = &mut table.nodes[index as usize];
            node.level = TERMINAL_LEVEL;
            node.next = table.free;
            table.free = index;
        }
    }
}

fn sweep_cache(cache: &mut Cache, live: &LiveNodes) {
    for entry in &mut cache.entries {
        let [f, g, edge_or_tag] = entry.key;
        let h = if edge_or_tag < TAG { edge_or_tag } else { 0 };
        // `&` and not `&&`, to leave one branch to mispredict.
        let is_live = live.contains(f >> 1)
            & live.contains(g >> 1)
            & live.contains(h >> 1)
            & live.contains(entry.result >> 1);
        if !is_live {
            *entry = Entry::default();
        }
    }
}
