//! Depth-first traversal of a diagram.

use super::table::{Node, Table};
use crate::edge::Edge;

/// Remembers which nodes a walk has seen. Each walk has a new stamp, so nothing needs clearing.
#[derive(Default)]
pub struct Walker {
    stamps: Vec<u16>,
    stamp: u16,
}

impl Walker {
    /// Visits each inner node under `root` once.
    pub fn walk(&mut self, table: &Table, root: Edge, mut visit: impl FnMut(Node)) {
        if self.stamp == u16::MAX {
            self.stamps.clear();
            self.stamp = 0;
        }
        self.stamp += 1;
        self.stamps.resize(table.nodes.len(), 0);
        self.stamps[0] = self.stamp;
        let mut stack = vec![root];
        while let Some(edge) = stack.pop() {
            let stamp = &mut self.stamps[(edge >> 1) as usize];
            if *stamp != self.stamp {
                *stamp = self.stamp;
                let node = table.node(edge);
                visit(node);
                stack.extend([node.low, node.high]);
            }
        }
    }
}
