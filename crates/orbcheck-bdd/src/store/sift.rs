//! Rudell's sifting, over blocks of variables that stay together.
//!
//! While it runs, a node's `level` is only the name of its subtable, so that a swap touches just the nodes
//! that change. The names are turned back into levels at the end. The table must hold no garbage.

use orbcheck_circuit::Stop;

use super::table::{BOTTOM, Edge, Node, Subtable, Table};
use super::upkeep::Store;

/// Above this, the matrix of which variables share a function would cost more than it saves.
const MOST_VARIABLES_IN_MATRIX: usize = 1 << 13;

struct Sifter<'a> {
    table: &'a mut Table,
    references: Vec<u32>,
    /// The subtables of each block, top first.
    blocks: Vec<Vec<u32>>,
    /// Indices into `blocks`, top first.
    order: Vec<usize>,
    together: Option<Vec<Vec<u64>>>,
    moved: Vec<u32>,
    work: u64,
}

pub fn sift(store: &mut Store<'_>) -> Result<(), Stop> {
    let roots = store.root_indices();
    let mut references = vec![0; store.table.nodes.len()];
    for node in store.table.nodes.iter().filter(|node| node.level != BOTTOM) {
        references[(node.low >> 1) as usize] += 1;
        references[(node.high >> 1) as usize] += 1;
    }
    let together =
        shared_functions(&store.table, roots.iter().copied().filter(|&root| references[root as usize] == 0));
    roots.iter().for_each(|&root| references[root as usize] += 1);
    let mut names = 0..;
    let blocks: Vec<Vec<u32>> =
        store.blocks.iter().map(|&size| names.by_ref().take(size).collect()).collect();
    let order = (0..blocks.len()).collect();
    let mut sifter =
        Sifter { table: &mut store.table, references, blocks, order, together, moved: Vec::new(), work: 0 };

    let earned = store.statistics.ticks * crate::knob("SE", 1) as u64;
    let outcome = sifter.run(store.poll, earned.saturating_sub(store.statistics.sifting_ticks));

    store.statistics.sifting_ticks += sifter.work;
    store.blocks = sifter.order.iter().map(|&block| sifter.blocks[block].len()).collect();
    let names: Vec<_> = sifter.order.iter().flat_map(|&block| sifter.blocks[block].iter().copied()).collect();
    rename_to_levels(store, &names);
    outcome
}

fn rename_to_levels(store: &mut Store<'_>, names: &[u32]) {
    let mut level_of_name = vec![0; names.len()];
    names.iter().zip(0..).for_each(|(&name, level)| level_of_name[name as usize] = level);
    for node in store.table.nodes.iter_mut().filter(|node| node.level != BOTTOM) {
        node.level = level_of_name[node.level as usize];
    }
    let mut subtables: Vec<Option<Subtable>> = store.table.levels.drain(..).map(Some).collect();
    store.table.levels = names.iter().filter_map(|&name| subtables[name as usize].take()).collect();
    store.var_at = names.iter().map(|&name| store.var_at[name as usize]).collect();
    store.var_at.iter().zip(0..).for_each(|(var, level)| store.level_of[var.index()] = level);
}

/// For each variable, the set of those that some function depends on along with it. Others swap for free.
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
        for (_, row) in
            matrix.iter_mut().enumerate().filter(|(level, _)| support[level / 64] >> (level % 64) & 1 == 1)
        {
            row.iter_mut().zip(&support).for_each(|(known, more)| *known |= more);
        }
    }
    Some(matrix)
}

impl Sifter<'_> {
    /// Sifts the largest blocks first. Past `allowance`, it goes on only while the table keeps shrinking.
    fn run(&mut self, poll: &dyn Fn() -> Result<(), Stop>, allowance: u64) -> Result<(), Stop> {
        let mut pending: Vec<_> = (0..self.blocks.len()).map(|block| (self.size(block), block)).collect();
        pending.retain(|&(size, block)| size > self.blocks[block].len());
        pending.sort_by_key(|&(size, block)| std::cmp::Reverse(size / self.blocks[block].len()));
        let (mut mark_size, mut mark_work) = (self.table.used, 0);
        for (_, block) in pending {
            self.sift_block(block, poll)?;
            if self.table.used < mark_size - mark_size / crate::knob("SG", 20) {
                (mark_size, mark_work) = (self.table.used, self.work);
            }
            if self.work > allowance && self.work - mark_work > (crate::knob("SP", 60) * mark_size) as u64 {
                break;
            }
        }
        Ok(())
    }

    fn size(&self, block: usize) -> usize {
        self.blocks[block].iter().map(|&name| self.table.levels[name as usize].count).sum()
    }

    fn sift_block(&mut self, block: usize, poll: &dyn Fn() -> Result<(), Stop>) -> Result<(), Stop> {
        let start = self.order.iter().position(|&other| other == block).expect("every block has a place");
        let last = self.order.len() - 1;
        let (mut position, mut best) = (start, (self.table.used, start));
        let slack = crate::knob("SL", 10);
        for end in if start > last / 2 { [last, 0] } else { [0, last] } {
            while position != end {
                self.step(&mut position, end, poll)?;
                if self.table.used < best.0 {
                    best = (self.table.used, position);
                }
                let past_start = position.abs_diff(end) < start.abs_diff(end);
                if past_start && self.table.used > best.0 + best.0 / slack {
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
        let other = if goal > *position { *position + 1 } else { *position - 1 };
        let (upper, lower) = (self.order[other.min(*position)], self.order[other.max(*position)]);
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
        let apart =
            |matrix: &Vec<Vec<u64>>| matrix[upper as usize][lower as usize / 64] >> (lower % 64) & 1 == 0;
        if self.together.as_ref().is_some_and(apart) || self.table.levels[lower as usize].count == 0 {
            return;
        }
        self.take_dependent(upper, lower);
        while let Some(index) = self.moved.pop() {
            let node = self.table.nodes[index as usize];
            let ((f00, f01), (f10, f11)) =
                (self.table.cofactors(node.low, lower), self.table.cofactors(node.high, lower));
            let (low, high) = (self.hold(upper, f00, f10), self.hold(upper, f01, f11));
            self.table.nodes[index as usize] = Node { level: lower, low, high, next: 0 };
            self.table.link(index);
            self.let_go(node.low);
            self.let_go(node.high);
        }
    }

    /// Moves the nodes of `upper` that have a child in `lower` out of their subtable, into `moved`.
    fn take_dependent(&mut self, upper: u32, lower: u32) {
        let subtable = &self.table.levels[upper as usize];
        if subtable.buckets.len() > 4 * subtable.count + 4 {
            self.table.refit(upper);
        }
        let (subtable, nodes) = (&mut self.table.levels[upper as usize], &mut self.table.nodes);
        for head in &mut subtable.buckets {
            let mut index = std::mem::take(head);
            while index != 0 {
                let node = nodes[index as usize];
                if (nodes[(node.low >> 1) as usize].level == lower)
                    | (nodes[(node.high >> 1) as usize].level == lower)
                {
                    self.moved.push(index);
                } else {
                    nodes[index as usize].next = std::mem::replace(head, index);
                }
                index = node.next;
            }
        }
        self.work += (subtable.count / 4 + self.moved.len()) as u64;
        subtable.count -= self.moved.len();
    }

    /// Finds or makes a node, and counts one more reference to it.
    fn hold(&mut self, level: u32, low: Edge, high: Edge) -> Edge {
        let before = self.table.used;
        let edge = self.table.make(level, low, high);
        if self.table.used > before {
            if self.references.len() < self.table.nodes.len() {
                self.references.push(0);
            }
            self.references[(low >> 1) as usize] += 1;
            self.references[(high >> 1) as usize] += 1;
        }
        self.references[(edge >> 1) as usize] += 1;
        edge
    }

    /// A node freed here has handed its children on to the new nodes, so freeing never cascades.
    fn let_go(&mut self, edge: Edge) {
        let index = edge >> 1;
        self.references[index as usize] -= 1;
        if self.references[index as usize] == 0 && index != 0 {
            let node = self.table.node(edge);
            self.references[(node.low >> 1) as usize] -= 1;
            self.references[(node.high >> 1) as usize] -= 1;
            self.table.unlink(index);
            self.table.release(index);
        }
    }
}
