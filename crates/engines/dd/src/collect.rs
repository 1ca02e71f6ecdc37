//! Mark-and-sweep garbage collection, which keeps the live part of the computed table.

use crate::store::Store;
use crate::table::{Entry, TAG, TERMINAL_LEVEL};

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

impl Store<'_> {
    /// The nodes that a handle or an aborted kernel holds.
    pub fn root_indices(&self) -> Vec<u32> {
        let counts = self.roots.borrow();
        let held = counts
            .iter()
            .zip(0..)
            .filter(|&(&count, _)| count > 0)
            .map(|(_, index)| index);
        held.chain(self.unfinished.iter().map(|edge| edge >> 1))
            .collect()
    }

    /// Frees the nodes that no root leads to, and rebuilds the subtables.
    pub fn collect(&mut self) {
        let live = self.mark();
        self.sweep_nodes(&live);
        self.sweep_cache(&live);
        self.live = live.per_level.iter().sum();
        self.table.used = self.live;
        self.statistics.collections += 1;
    }

    fn mark(&self) -> LiveNodes {
        let mut live = LiveNodes {
            bits: vec![0; self.table.nodes.len().div_ceil(64)],
            per_level: vec![0; self.table.levels.len()],
        };
        // The terminal is always live, and has no children to follow.
        live.insert(0);
        // Marking breadth first lets the loads of a frontier's nodes overlap.
        let mut frontier = self.root_indices();
        while !frontier.is_empty() {
            frontier.retain(|&index| live.insert(index));
            let mut children = Vec::with_capacity(2 * frontier.len());
            for &index in &frontier {
                let node = self.table.node(index << 1);
                live.per_level[node.level as usize] += 1;
                children.extend([node.low >> 1, node.high >> 1]);
            }
            frontier = children;
        }
        live
    }

    fn sweep_nodes(&mut self, live: &LiveNodes) {
        let table = &mut self.table;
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

    fn sweep_cache(&mut self, live: &LiveNodes) {
        for entry in &mut self.cache.entries {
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
}
