//! Swaps of adjacent variables in the native store, for sifting.
//!
//! Meanwhile, a node's `level` is only the name of its variable, so that a swap touches just
//! the nodes that change; its `next` counts its references; and levels are plain lists, since a
//! swap looks nodes up in one level only. The table must hold no garbage before, and needs a
//! collection afterwards to rehash it.

use super::table::{Node, Table, mix};
use crate::edge::{Edge, TERMINAL_LEVEL};
use crate::limits::Limits;
use crate::sift::{Sifted, Swaps, sift};
use crate::tuning::{
    INTERACTION_VISITS_PER_NODE, MAX_INTERACTION_VARIABLES, SIFT_UNMOVED_NODES_PER_TICK,
};

/// Which variables occur together in some function, as rows of bits. Two that do not interact swap
/// for free.
type InteractionMatrix = Vec<Vec<u64>>;

struct TableSwaps<'a> {
    table: &'a mut Table,
    /// The nodes of each variable.
    lists: Vec<Vec<u32>>,
    interactions: Option<InteractionMatrix>,
    /// The nodes that the current swap rewrites.
    moved: Vec<u32>,
    /// An open-addressed unique table for the variable that is moving down.
    unique: Vec<u32>,
}

/// Sifts a table that holds only what `roots` lead to.
pub fn sift_table(
    table: &mut Table,
    roots: &[u32],
    block_sizes: &[usize],
    limits: &Limits<'_>,
) -> Sifted {
    let lists = count_references(table);
    let is_outermost = |&root: &u32| table.nodes[root as usize].next == 0;
    let interactions = interaction_matrix(table, roots.iter().copied().filter(is_outermost));
    for &root in roots {
        table.nodes[root as usize].next += 1;
    }
    let mut swaps = TableSwaps {
        table,
        lists,
        interactions,
        moved: Vec::new(),
        unique: Vec::new(),
    };
    let sifted = sift(&mut swaps, block_sizes, limits);
    rename_to_levels(table, &sifted.names);
    sifted
}

/// Sets each node's `next` to the number of its parents, and returns the nodes of each level.
fn count_references(table: &mut Table) -> Vec<Vec<u32>> {
    let mut lists = vec![Vec::new(); table.levels.len()];
    let nodes = &mut table.nodes;
    for node in nodes.iter_mut() {
        if node.level != TERMINAL_LEVEL {
            node.next = 0;
        }
    }
    for index in 0..nodes.len() {
        let node = nodes[index];
        if node.level != TERMINAL_LEVEL {
            lists[node.level as usize].push(index as u32);
            nodes[(node.low >> 1) as usize].next += 1;
            nodes[(node.high >> 1) as usize].next += 1;
        }
    }
    lists
}

/// Makes each node's `level` a level again. `names` lists the variables in the new order.
fn rename_to_levels(table: &mut Table, names: &[u32]) {
    let mut level_of_name = vec![0; names.len()];
    for (&name, level) in names.iter().zip(0..) {
        level_of_name[name as usize] = level;
    }
    for node in &mut table.nodes {
        if node.level != TERMINAL_LEVEL {
            node.level = level_of_name[node.level as usize];
        }
    }
}

/// The interactions among the supports of `roots`. `None` if they would cost too much to find.
fn interaction_matrix(
    table: &Table,
    roots: impl Iterator<Item = u32>,
) -> Option<InteractionMatrix> {
    let count = table.levels.len();
    if count > MAX_INTERACTION_VARIABLES {
        return None;
    }
    let mut matrix = vec![vec![0u64; count.div_ceil(64)]; count];
    let mut visited_by = vec![0; table.nodes.len()];
    let mut visits_left = INTERACTION_VISITS_PER_NODE * table.used;
    for root in roots {
        let mut support = vec![0u64; count.div_ceil(64)];
        let mut stack = vec![root];
        while let Some(index) = stack.pop() {
            if index != 0 && visited_by[index as usize] != root {
                visited_by[index as usize] = root;
                visits_left = visits_left.checked_sub(1)?;
                let node = table.node(index << 1);
                support[node.level as usize / 64] |= 1 << (node.level % 64);
                stack.extend([node.low >> 1, node.high >> 1]);
            }
        }
        for (level, row) in matrix.iter_mut().enumerate() {
            if support[level / 64] >> (level % 64) & 1 == 1 {
                for (known, more) in row.iter_mut().zip(&support) {
                    *known |= more;
                }
            }
        }
    }
    Some(matrix)
}

impl Swaps for TableSwaps<'_> {
    fn nodes(&self) -> usize {
        self.table.used
    }

    fn nodes_of(&self, name: u32) -> usize {
        self.lists[name as usize].len()
    }

    /// The table grows as needed.
    fn has_room_to_swap(&self, _upper: u32) -> bool {
        true
    }

    fn swap(&mut self, upper: u32, lower: u32) -> u64 {
        let apart = |matrix: &InteractionMatrix| {
            matrix[upper as usize][lower as usize / 64] >> (lower % 64) & 1 == 0
        };
        if self.interactions.as_ref().is_some_and(apart) || self.lists[lower as usize].is_empty() {
            return 0;
        }
        let mut staying = std::mem::take(&mut self.lists[upper as usize]);
        self.take_dependent(&mut staying, lower);
        if !self.moved.is_empty() {
            self.unique.clear();
            self.unique.resize(
                (2 * staying.len() + 4 * self.moved.len()).next_power_of_two(),
                0,
            );
            for &index in &staying {
                let node = self.table.node(index << 1);
                let slot = self.slot(node.low, node.high);
                self.unique[slot] = index;
            }
            for position in 0..self.moved.len() {
                let index = self.moved[position];
                let node = self.table.node(index << 1);
                let [(f00, f01), (f10, f11)] =
                    [node.low, node.high].map(|edge| self.table.cofactors(edge, lower));
                let low = self.make_referenced(upper, f00, f10, &mut staying);
                let high = self.make_referenced(upper, f01, f11, &mut staying);
                let changed = &mut self.table.nodes[index as usize];
                *changed = Node {
                    level: lower,
                    low,
                    high,
                    next: changed.next,
                };
                self.add_child_references(node, -1);
            }
            self.free_unreferenced(lower);
            self.lists[lower as usize].extend(&self.moved);
        }
        let work = staying.len() / SIFT_UNMOVED_NODES_PER_TICK + self.moved.len();
        self.lists[upper as usize] = staying;
        work as u64
    }
}

impl TableSwaps<'_> {
    /// Moves the nodes that have a child in `lower` from `list` to `moved`, with no branch to
    /// mispredict.
    fn take_dependent(&mut self, list: &mut Vec<u32>, lower: u32) {
        self.moved.resize(list.len(), 0);
        let mut staying = 0;
        let mut moving = 0;
        for position in 0..list.len() {
            let index = list[position];
            let node = self.table.node(index << 1);
            let moves = (self.table.node(node.low).level == lower)
                | (self.table.node(node.high).level == lower);
            list[staying] = index;
            self.moved[moving] = index;
            staying += usize::from(!moves);
            moving += usize::from(moves);
        }
        list.truncate(staying);
        self.moved.truncate(moving);
    }

    /// The slot of `unique` that holds the node with these children, or would.
    #[inline]
    fn slot(&self, low: Edge, high: Edge) -> usize {
        let mask = self.unique.len() - 1;
        let mut slot = mix(low, high, 0) & mask;
        while self.unique[slot] != 0 {
            let node = self.table.node(self.unique[slot] << 1);
            if node.low == low && node.high == high {
                break;
            }
            slot = (slot + 1) & mask;
        }
        slot
    }

    #[inline]
    fn add_references(&mut self, edge: Edge, change: i32) {
        let references = &mut self.table.nodes[(edge >> 1) as usize].next;
        *references = references.wrapping_add_signed(change);
    }

    #[inline]
    fn add_child_references(&mut self, node: Node, change: i32) {
        self.add_references(node.low, change);
        self.add_references(node.high, change);
    }

    /// Finds or makes a node of the sinking variable, and counts one more reference to it.
    #[inline(always)]
    fn make_referenced(&mut self, level: u32, low: Edge, high: Edge, list: &mut Vec<u32>) -> Edge {
        let mut edge = low;
        if low != high {
            let sign = high & 1;
            let node = Node {
                level,
                low: low ^ sign,
                high: high ^ sign,
                next: 0,
            };
            let slot = self.slot(node.low, node.high);
            if self.unique[slot] == 0 {
                self.unique[slot] = self.table.allocate(node);
                list.push(self.unique[slot]);
                self.add_child_references(node, 1);
            }
            edge = self.unique[slot] << 1 | sign;
        }
        self.add_references(edge, 1);
        edge
    }

    /// Frees the dead nodes of a variable. Each has handed its children on to the new nodes, so
    /// freeing never cascades.
    fn free_unreferenced(&mut self, level: u32) {
        let mut list = std::mem::take(&mut self.lists[level as usize]);
        list.retain(|&index| {
            let node = self.table.node(index << 1);
            if node.next == 0 {
                self.add_child_references(node, -1);
                self.table.release(index);
            }
            node.next != 0
        });
        self.lists[level as usize] = list;
    }
}
