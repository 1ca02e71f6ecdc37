//! Rudell's sifting, over blocks of variables that stay together.
//!
//! While it runs, a node's `level` is only the name of its variable, so that a swap touches just
//! the nodes that change; its `next` counts its references; and levels are plain lists, since a
//! swap looks nodes up in one level only. The table must hold no garbage before, and needs a
//! collection afterwards to rehash it.

use orbcheck_engine::Stop;

use crate::table::{BOTTOM, Edge, Node, Table, mix};
use crate::upkeep::Store;

/// Above this, the matrix of which variables share a function would cost more than it saves.
const MOST_VARIABLES_IN_MATRIX: usize = 1 << 13;
/// Shrinking the table by this fraction of itself counts as progress.
const GAIN_DIVISOR: usize = 20;
/// The least work, for each node, that sifting spends waiting for progress.
const PATIENCE_PER_NODE: usize = 20;
/// A block turns back once the table is this fraction larger than at its best place.
const SLACK_DIVISOR: usize = 10;

struct Sifter<'a> {
    table: &'a mut Table,
    /// The nodes of each variable.
    lists: Vec<Vec<u32>>,
    /// The variables of each block, top first.
    blocks: Vec<Vec<u32>>,
    /// Indices into `blocks`, top first.
    order: Vec<usize>,
    together: Option<Vec<Vec<u64>>>,
    moved: Vec<u32>,
    /// An open-addressed table of the nodes of the variable that is sinking.
    index: Vec<u32>,
    work: u64,
}

pub fn sift(store: &mut Store<'_>) -> Result<(), Stop> {
    let roots = store.root_indices();
    let mut lists = vec![Vec::new(); store.table.levels.len()];
    let nodes = &mut store.table.nodes;
    nodes
        .iter_mut()
        .filter(|node| node.level != BOTTOM)
        .for_each(|node| node.next = 0);
    for index in 0..nodes.len() {
        let node = nodes[index];
        if node.level != BOTTOM {
            lists[node.level as usize].push(index as u32);
            nodes[(node.low >> 1) as usize].next += 1;
            nodes[(node.high >> 1) as usize].next += 1;
        }
    }
    let outermost = roots
        .iter()
        .copied()
        .filter(|&root| store.table.nodes[root as usize].next == 0);
    let together = shared_functions(&store.table, outermost);
    roots
        .iter()
        .for_each(|&root| store.table.nodes[root as usize].next += 1);
    let mut names = 0..;
    let blocks: Vec<Vec<u32>> = store
        .blocks
        .iter()
        .map(|&size| names.by_ref().take(size).collect())
        .collect();
    let order = (0..blocks.len()).collect();
    let mut sifter = Sifter {
        table: &mut store.table,
        lists,
        blocks,
        order,
        together,
        moved: Vec::new(),
        index: Vec::new(),
        work: 0,
    };

    let earned = store.statistics.ticks;
    let outcome = sifter.run(
        store.poll,
        earned.saturating_sub(store.statistics.sifting_ticks),
        earned / 4,
    );

    store.statistics.sifting_ticks += sifter.work;
    store.blocks = sifter
        .order
        .iter()
        .map(|&block| sifter.blocks[block].len())
        .collect();
    let names: Vec<_> = sifter
        .order
        .iter()
        .flat_map(|&block| sifter.blocks[block].iter().copied())
        .collect();
    rename_to_levels(store, &names);
    outcome
}

fn rename_to_levels(store: &mut Store<'_>, names: &[u32]) {
    let mut level_of_name = vec![0; names.len()];
    names
        .iter()
        .zip(0..)
        .for_each(|(&name, level)| level_of_name[name as usize] = level);
    for node in store
        .table
        .nodes
        .iter_mut()
        .filter(|node| node.level != BOTTOM)
    {
        node.level = level_of_name[node.level as usize];
    }
    store.var_at = names
        .iter()
        .map(|&name| store.var_at[name as usize])
        .collect();
    store
        .var_at
        .iter()
        .zip(0..)
        .for_each(|(var, level)| store.level_of[var.index()] = level);
}

/// For each variable, the set of those that some function depends on along with it. Others swap for
/// free.
fn shared_functions(table: &Table, roots: impl Iterator<Item = u32>) -> Option<Vec<Vec<u64>>> {
    let count = table.levels.len();
    if count > MOST_VARIABLES_IN_MATRIX {
        return None;
    }
    let mut matrix = vec![vec![0u64; count.div_ceil(64)]; count];
    let (mut visited_by, mut visits_left) = (vec![0; table.nodes.len()], 50 * table.used);
    for root in roots {
        let (mut support, mut stack) = (vec![0u64; count.div_ceil(64)], vec![root]);
        while let Some(index) = stack.pop() {
            if index != 0 && std::mem::replace(&mut visited_by[index as usize], root) != root {
                visits_left = visits_left.checked_sub(1)?;
                let node = table.node(index << 1);
                support[node.level as usize / 64] |= 1 << (node.level % 64);
                stack.extend([node.low >> 1, node.high >> 1]);
            }
        }
        for (_, row) in matrix
            .iter_mut()
            .enumerate()
            .filter(|(level, _)| support[level / 64] >> (level % 64) & 1 == 1)
        {
            row.iter_mut()
                .zip(&support)
                .for_each(|(known, more)| *known |= more);
        }
    }
    Some(matrix)
}

impl Sifter<'_> {
    /// Sifts the largest blocks first. Past `allowance`, it goes on only while the table keeps
    /// shrinking.
    fn run(
        &mut self,
        poll: &dyn Fn() -> Result<(), Stop>,
        allowance: u64,
        patience: u64,
    ) -> Result<(), Stop> {
        let mut pending: Vec<_> = (0..self.blocks.len())
            .map(|block| (self.size(block), block))
            .collect();
        pending.retain(|&(size, block)| size > self.blocks[block].len());
        pending.sort_by_key(|&(size, block)| std::cmp::Reverse(size / self.blocks[block].len()));
        let (mut mark_size, mut mark_work) = (self.table.used, 0);
        for (_, block) in pending {
            self.sift_block(block, poll)?;
            if self.table.used < mark_size - mark_size / GAIN_DIVISOR {
                (mark_size, mark_work) = (self.table.used, self.work);
            }
            if self.work > allowance
                && self.work - mark_work > patience.max((PATIENCE_PER_NODE * mark_size) as u64)
            {
                break;
            }
        }
        Ok(())
    }

    fn size(&self, block: usize) -> usize {
        self.blocks[block]
            .iter()
            .map(|&name| self.lists[name as usize].len())
            .sum()
    }

    fn sift_block(
        &mut self,
        block: usize,
        poll: &dyn Fn() -> Result<(), Stop>,
    ) -> Result<(), Stop> {
        let start = self
            .order
            .iter()
            .position(|&other| other == block)
            .expect("every block has a place");
        let last = self.order.len() - 1;
        let (mut position, mut best) = (start, (self.table.used, start));
        for end in if start > last / 2 {
            [last, 0]
        } else {
            [0, last]
        } {
            while position != end {
                self.step(&mut position, end, poll)?;
                if self.table.used < best.0 {
                    best = (self.table.used, position);
                }
                let past_start = position.abs_diff(end) < start.abs_diff(end);
                if past_start && self.table.used > best.0 + best.0 / SLACK_DIVISOR {
                    break;
                }
            }
        }
        while position != best.1 {
            self.step(&mut position, best.1, poll)?;
        }
        Ok(())
    }

    /// Moves the block at `position` one place towards `goal`.
    fn step(
        &mut self,
        position: &mut usize,
        goal: usize,
        poll: &dyn Fn() -> Result<(), Stop>,
    ) -> Result<(), Stop> {
        poll()?;
        let other = if goal > *position {
            *position + 1
        } else {
            *position - 1
        };
        let (upper, lower) = (
            self.order[other.min(*position)],
            self.order[other.max(*position)],
        );
        for sinking in (0..self.blocks[upper].len()).rev() {
            for rising in 0..self.blocks[lower].len() {
                self.swap(self.blocks[upper][sinking], self.blocks[lower][rising]);
            }
        }
        self.work += 1;
        self.order.swap(*position, other);
        *position = other;
        Ok(())
    }

    /// Puts `lower` above its neighbour `upper`. Every node keeps its index and its function.
    fn swap(&mut self, upper: u32, lower: u32) {
        let apart = |matrix: &Vec<Vec<u64>>| {
            matrix[upper as usize][lower as usize / 64] >> (lower % 64) & 1 == 0
        };
        if self.together.as_ref().is_some_and(apart) || self.lists[lower as usize].is_empty() {
            return;
        }
        let mut staying = std::mem::take(&mut self.lists[upper as usize]);
        self.take_dependent(&mut staying, lower);
        if !self.moved.is_empty() {
            self.index.clear();
            self.index.resize(
                (2 * staying.len() + 4 * self.moved.len()).next_power_of_two(),
                0,
            );
            for &index in &staying {
                let node = self.table.node(index << 1);
                let slot = self.slot(node.low, node.high);
                self.index[slot] = index;
            }
            for position in 0..self.moved.len() {
                let index = self.moved[position];
                let node = self.table.node(index << 1);
                let [(f00, f01), (f10, f11)] =
                    [node.low, node.high].map(|edge| self.table.cofactors(edge, lower));
                let (low, high) = (
                    self.hold(upper, f00, f10, &mut staying),
                    self.hold(upper, f01, f11, &mut staying),
                );
                let changed = &mut self.table.nodes[index as usize];
                *changed = Node {
                    level: lower,
                    low,
                    high,
                    next: changed.next,
                };
                self.count_children(node, -1);
            }
            self.drop_unused(lower);
            self.lists[lower as usize].extend(&self.moved);
        }
        self.work += (staying.len() / 4 + self.moved.len()) as u64;
        self.lists[upper as usize] = staying;
    }

    /// Moves the nodes that have a child in `lower` from `list` to `moved`, with no branch to
    /// mispredict.
    fn take_dependent(&mut self, list: &mut Vec<u32>, lower: u32) {
        self.moved.resize(list.len(), 0);
        let (mut staying, mut moving) = (0, 0);
        for position in 0..list.len() {
            let index = list[position];
            let node = self.table.node(index << 1);
            let moves = (self.table.node(node.low).level == lower)
                | (self.table.node(node.high).level == lower);
            (list[staying], self.moved[moving]) = (index, index);
            (staying, moving) = (staying + usize::from(!moves), moving + usize::from(moves));
        }
        list.truncate(staying);
        self.moved.truncate(moving);
    }

    /// The slot of `index` that holds the node with these children, or would.
    #[inline]
    fn slot(&self, low: Edge, high: Edge) -> usize {
        let mask = self.index.len() - 1;
        let mut slot = mix(low, high, 0) & mask;
        while self.index[slot] != 0 {
            let node = self.table.node(self.index[slot] << 1);
            if node.low == low && node.high == high {
                break;
            }
            slot = (slot + 1) & mask;
        }
        slot
    }

    #[inline]
    fn count(&mut self, edge: Edge, change: i32) {
        let references = &mut self.table.nodes[(edge >> 1) as usize].next;
        *references = references.wrapping_add_signed(change);
    }

    #[inline]
    fn count_children(&mut self, node: Node, change: i32) {
        self.count(node.low, change);
        self.count(node.high, change);
    }

    /// Finds or makes a node of the sinking variable, and counts one more reference to it.
    #[inline(always)]
    fn hold(&mut self, level: u32, low: Edge, high: Edge, list: &mut Vec<u32>) -> Edge {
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
            if self.index[slot] == 0 {
                self.index[slot] = self.table.allocate(node);
                list.push(self.index[slot]);
                self.count_children(node, 1);
            }
            edge = self.index[slot] << 1 | sign;
        }
        self.count(edge, 1);
        edge
    }

    /// A node freed here has handed its children on to the new nodes, so freeing never cascades.
    fn drop_unused(&mut self, level: u32) {
        let mut list = std::mem::take(&mut self.lists[level as usize]);
        list.retain(|&index| {
            let node = self.table.node(index << 1);
            if node.next == 0 {
                self.count_children(node, -1);
                self.table.release(index);
            }
            node.next != 0
        });
        self.lists[level as usize] = list;
    }
}
