//! Dynamic reordering by sifting (Rudell, ICCAD 1993), over blocks of variables that stay together.
//!
//! While it runs, a node's `level` is only the name of its variable, so that a swap touches just
//! the nodes that change; its `next` counts its references; and levels are plain lists, since a
//! swap looks nodes up in one level only. The table must hold no garbage before, and needs a
//! collection afterwards to rehash it.

use orbcheck_engine::Stop;

use crate::store::Store;
use crate::table::{Edge, Node, TERMINAL_LEVEL, Table, mix};
use crate::tuning::{
    INTERACTION_VISITS_PER_NODE, MAX_INTERACTION_VARIABLES, SIFT_MAX_GROWTH_DIVISOR,
    SIFT_PATIENCE_DIVISOR, SIFT_PATIENCE_PER_NODE, SIFT_PROGRESS_DIVISOR,
    SIFT_UNMOVED_NODES_PER_TICK,
};

/// Which variables occur together in some function, as rows of bits. Two that do not interact swap
/// for free.
type InteractionMatrix = Vec<Vec<u64>>;

struct Sifter<'a> {
    table: &'a mut Table,
    /// The nodes of each variable.
    lists: Vec<Vec<u32>>,
    /// The variables of each block, top first.
    blocks: Vec<Vec<u32>>,
    /// Indices into `blocks`, top first.
    order: Vec<usize>,
    interactions: Option<InteractionMatrix>,
    /// The nodes that the current swap rewrites.
    moved: Vec<u32>,
    /// An open-addressed unique table for the variable that is moving down.
    unique: Vec<u32>,
    /// In ticks.
    work: u64,
}

/// Moves each block in turn to the place where the table is smallest. The order is consistent even
/// if it is interrupted.
pub fn sift(store: &mut Store<'_>) -> Result<(), Stop> {
    let roots = store.root_indices();
    let table = &mut store.table;
    let lists = count_references(table);
    let is_outermost = |&root: &u32| table.nodes[root as usize].next == 0;
    let interactions = interaction_matrix(table, roots.iter().copied().filter(is_outermost));
    for &root in &roots {
        table.nodes[root as usize].next += 1;
    }
    let mut names = 0..;
    let blocks: Vec<Vec<u32>> = store
        .blocks
        .iter()
        .map(|&size| names.by_ref().take(size).collect())
        .collect();
    let order = (0..blocks.len()).collect();
    let mut sifter = Sifter {
        table,
        lists,
        blocks,
        order,
        interactions,
        moved: Vec::new(),
        unique: Vec::new(),
        work: 0,
    };

    // Sifting may do as much work in all as the operations have.
    let ticks = store.statistics.ticks;
    let allowance = ticks.saturating_sub(store.statistics.sifting_ticks);
    let outcome = sifter.run(store.poll, allowance, ticks / SIFT_PATIENCE_DIVISOR);

    store.statistics.sifting_ticks += sifter.work;
    let sifted = sifter.order.iter().map(|&block| &sifter.blocks[block]);
    store.blocks = sifted.clone().map(Vec::len).collect();
    let names: Vec<u32> = sifted.flatten().copied().collect();
    rename_to_levels(store, &names);
    outcome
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
fn rename_to_levels(store: &mut Store<'_>, names: &[u32]) {
    let mut level_of_name = vec![0; names.len()];
    for (&name, level) in names.iter().zip(0..) {
        level_of_name[name as usize] = level;
    }
    for node in &mut store.table.nodes {
        if node.level != TERMINAL_LEVEL {
            node.level = level_of_name[node.level as usize];
        }
    }
    store.var_at = names
        .iter()
        .map(|&name| store.var_at[name as usize])
        .collect();
    for (var, level) in store.var_at.iter().zip(0..) {
        store.level_of[var.index()] = level;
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

impl Sifter<'_> {
    /// Sifts the blocks with the most nodes per variable first. Past `allowance` ticks, it stops
    /// once the table has not shrunk for `patience` ticks.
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
        let mut size_at_progress = self.table.used;
        let mut work_at_progress = 0;
        for (_, block) in pending {
            self.sift_block(block, poll)?;
            if self.table.used < size_at_progress - size_at_progress / SIFT_PROGRESS_DIVISOR {
                size_at_progress = self.table.used;
                work_at_progress = self.work;
            }
            let patience = patience.max((SIFT_PATIENCE_PER_NODE * size_at_progress) as u64);
            if self.work > allowance && self.work - work_at_progress > patience {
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

    /// Moves a block to the nearer end of the order, then to the other, then back to the best
    /// place.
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
        let mut position = start;
        let mut best_size = self.table.used;
        let mut best_position = start;
        let ends = if start > last / 2 {
            [last, 0]
        } else {
            [0, last]
        };
        for end in ends {
            while position != end {
                self.step(&mut position, end, poll)?;
                if self.table.used < best_size {
                    best_size = self.table.used;
                    best_position = position;
                }
                let past_start = position.abs_diff(end) < start.abs_diff(end);
                if past_start && self.table.used > best_size + best_size / SIFT_MAX_GROWTH_DIVISOR {
                    break;
                }
            }
        }
        while position != best_position {
            self.step(&mut position, best_position, poll)?;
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
        let upper = self.order[other.min(*position)];
        let lower = self.order[other.max(*position)];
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
        let apart = |matrix: &InteractionMatrix| {
            matrix[upper as usize][lower as usize / 64] >> (lower % 64) & 1 == 0
        };
        if self.interactions.as_ref().is_some_and(apart) || self.lists[lower as usize].is_empty() {
            return;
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
        self.work += (staying.len() / SIFT_UNMOVED_NODES_PER_TICK + self.moved.len()) as u64;
        self.lists[upper as usize] = staying;
    }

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
