//! Dynamic reordering by sifting (Rudell, ICCAD 1993), over blocks of variables that stay together.
//!
//! This is the search for an order. A store supplies the swap of two adjacent variables. Throughout,
//! a variable's *name* is the level that it had when sifting began.

use orbcheck_engine::Stop;

use crate::limits::Limits;
use crate::tuning::{
    SIFT_MAX_GROWTH_DIVISOR, SIFT_PATIENCE_DIVISOR, SIFT_PATIENCE_PER_NODE, SIFT_PROGRESS_DIVISOR,
};

/// A store that is ready to swap variables, and frees each node as soon as it dies.
pub trait Swaps {
    /// The number of nodes.
    fn nodes(&self) -> usize;

    /// The number of nodes of one variable.
    fn nodes_of(&self, name: u32) -> usize;

    /// Whether `upper` can be swapped with the variable below it, and back again.
    fn has_room_to_swap(&self, upper: u32) -> bool;

    /// Puts `lower` above its neighbour `upper`, and returns the work in ticks. Every node keeps its
    /// index and its function.
    fn swap(&mut self, upper: u32, lower: u32) -> u64;
}

/// What sifting did. The order is consistent even if it was interrupted.
pub struct Sifted {
    /// The blocks in their new order, each by the position that it had.
    pub old_positions: Vec<usize>,
    /// The names of the variables in the new order.
    pub names: Vec<u32>,
    /// In ticks.
    pub work: u64,
    pub outcome: Result<(), Stop>,
}

/// Moves each block in turn to the place where the store is smallest.
pub fn sift(swaps: &mut impl Swaps, block_sizes: &[usize], limits: &Limits<'_>) -> Sifted {
    let mut names = 0..;
    let blocks: Vec<Vec<u32>> = block_sizes
        .iter()
        .map(|&size| names.by_ref().take(size).collect())
        .collect();
    let mut sifter = Sifter {
        swaps,
        poll: limits.poll,
        order: (0..blocks.len()).collect(),
        blocks,
        work: 0,
    };
    // Sifting may do as much work in all as the operations have.
    let ticks = limits.statistics.ticks;
    let allowance = ticks.saturating_sub(limits.statistics.sifting_ticks);
    let outcome = sifter.run(allowance, ticks / SIFT_PATIENCE_DIVISOR);
    let sifted = sifter.order.iter().map(|&block| &sifter.blocks[block]);
    Sifted {
        names: sifted.flatten().copied().collect(),
        old_positions: sifter.order,
        work: sifter.work,
        outcome,
    }
}

struct Sifter<'a, S> {
    swaps: &'a mut S,
    poll: &'a dyn Fn() -> Result<(), Stop>,
    /// The variables of each block, top first.
    blocks: Vec<Vec<u32>>,
    /// Indices into `blocks`, top first.
    order: Vec<usize>,
    /// In ticks.
    work: u64,
}

impl<S: Swaps> Sifter<'_, S> {
    /// Sifts the blocks with the most nodes per variable first. Past `allowance` ticks, it stops
    /// once the store has not shrunk for `patience` ticks.
    fn run(&mut self, allowance: u64, patience: u64) -> Result<(), Stop> {
        let mut pending: Vec<_> = (0..self.blocks.len())
            .map(|block| (self.size(block), block))
            .collect();
        pending.retain(|&(size, block)| size > self.blocks[block].len());
        pending.sort_by_key(|&(size, block)| std::cmp::Reverse(size / self.blocks[block].len()));
        let mut size_at_progress = self.swaps.nodes();
        let mut work_at_progress = 0;
        for (_, block) in pending {
            self.sift_block(block)?;
            if self.swaps.nodes() < size_at_progress - size_at_progress / SIFT_PROGRESS_DIVISOR {
                size_at_progress = self.swaps.nodes();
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
        let names = self.blocks[block].iter();
        names.map(|&name| self.swaps.nodes_of(name)).sum()
    }

    /// Moves a block to the nearer end of the order, then to the other, then back to the best
    /// place.
    fn sift_block(&mut self, block: usize) -> Result<(), Stop> {
        let start = self
            .order
            .iter()
            .position(|&other| other == block)
            .expect("every block has a place");
        let last = self.order.len() - 1;
        let mut position = start;
        let mut best_size = self.swaps.nodes();
        let mut best_position = start;
        let ends = if start > last / 2 {
            [last, 0]
        } else {
            [0, last]
        };
        for end in ends {
            while position != end {
                self.step(&mut position, end)?;
                let size = self.swaps.nodes();
                if size < best_size {
                    best_size = size;
                    best_position = position;
                }
                let past_start = position.abs_diff(end) < start.abs_diff(end);
                if past_start && size > best_size + best_size / SIFT_MAX_GROWTH_DIVISOR {
                    break;
                }
            }
        }
        while position != best_position {
            self.step(&mut position, best_position)?;
        }
        Ok(())
    }

    /// Moves the block at `position` one place towards `goal`.
    fn step(&mut self, position: &mut usize, goal: usize) -> Result<(), Stop> {
        (self.poll)()?;
        let other = if goal > *position {
            *position + 1
        } else {
            *position - 1
        };
        let upper = self.order[other.min(*position)];
        let lower = self.order[other.max(*position)];
        self.swap_blocks(upper, lower)?;
        self.work += 1;
        self.order.swap(*position, other);
        *position = other;
        Ok(())
    }

    /// Sinks each variable of `upper` through all of `lower`. If the room runs out halfway, the
    /// swaps are undone, so that the blocks stay whole.
    fn swap_blocks(&mut self, upper: usize, lower: usize) -> Result<(), Stop> {
        let upper = &self.blocks[upper];
        let lower = &self.blocks[lower];
        let pairs = || {
            let through_lower = |&sinking| lower.iter().map(move |&rising| (sinking, rising));
            upper.iter().rev().flat_map(through_lower)
        };
        for (done, (sinking, rising)) in pairs().enumerate() {
            if !self.swaps.has_room_to_swap(sinking) {
                let swapped: Vec<_> = pairs().take(done).collect();
                for &(sunk, risen) in swapped.iter().rev() {
                    self.work += self.swaps.swap(risen, sunk);
                }
                return Err(Stop::OutOfMemory);
            }
            self.work += self.swaps.swap(sinking, rising);
        }
        Ok(())
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::statistics::Statistics;

    /// An order with no nodes behind it, and room for a fixed number of swaps.
    struct Cramped {
        names: Vec<u32>,
        swaps_left: usize,
    }

    impl Swaps for Cramped {
        fn nodes(&self) -> usize {
            100
        }

        fn nodes_of(&self, _: u32) -> usize {
            10
        }

        fn has_room_to_swap(&self, _: u32) -> bool {
            self.swaps_left > 0
        }

        fn swap(&mut self, upper: u32, lower: u32) -> u64 {
            let level = self.names.iter().position(|&name| name == upper).unwrap();
            assert_eq!(self.names[level + 1], lower);
            self.names.swap(level, level + 1);
            self.swaps_left = self.swaps_left.saturating_sub(1);
            1
        }
    }

    #[test]
    fn the_blocks_stay_whole_wherever_the_room_runs_out() {
        let limits = Limits {
            poll: &|| Ok(()),
            statistics: Statistics::default(),
            deadline: u64::MAX,
            max_nodes: 0,
            abort_at: 0,
        };
        for swaps_left in 0..30 {
            let mut store = Cramped {
                names: (0..10).collect(),
                swaps_left,
            };
            let sifted = sift(&mut store, &[2, 4, 4], &limits);
            assert_eq!(sifted.outcome, Err(Stop::OutOfMemory));
            assert_eq!(sifted.names, store.names);
        }
    }
}
