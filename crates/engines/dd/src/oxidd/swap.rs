//! OxiDD's level swap, for our sifting. OxiDD has no search for an order of its own.

use oxidd_core::{LevelView, Manager as _};

use super::types::Manager;
use crate::limits::Limits;
use crate::sift::{Sifted, Swaps, sift};
use crate::tuning::OXIDD_SWAP_TICKS;

/// Sifts a manager that holds no garbage, and has room for `capacity` nodes.
pub fn sift_manager(
    manager: &mut Manager<'_>,
    capacity: usize,
    block_sizes: &[usize],
    limits: &Limits<'_>,
) -> Sifted {
    manager.reorder(|manager| {
        let mut swaps = LevelSwaps {
            level_of: (0..manager.num_levels()).collect(),
            nodes: manager.num_inner_nodes(),
            capacity,
            manager,
        };
        sift(&mut swaps, block_sizes, limits)
    })
}

/// A manager inside its `reorder`.
struct LevelSwaps<'a, 'id> {
    manager: &'a mut Manager<'id>,
    /// The level of each variable, by name.
    level_of: Vec<u32>,
    nodes: usize,
    capacity: usize,
}

impl Swaps for LevelSwaps<'_, '_> {
    fn nodes(&self) -> usize {
        self.nodes
    }

    fn nodes_of(&self, name: u32) -> usize {
        self.manager.level(self.level_of[name as usize]).len()
    }

    /// OxiDD aborts the process if a swap runs out of nodes. A swap makes at most two for each node
    /// of `upper`, and swapping back needs at most the nodes of both orders at once.
    fn has_room_to_swap(&self, upper: u32) -> bool {
        self.nodes + 2 * self.nodes_of(upper) <= self.capacity / 2
    }

    fn swap(&mut self, upper: u32, lower: u32) -> u64 {
        let before = self.nodes_of(upper) + self.nodes_of(lower);
        // SAFETY: this runs inside `reorder`, with exclusive access to the manager.
        #[allow(unsafe_code)]
        unsafe {
            oxidd_reorder::level_down(&*self.manager, self.level_of[upper as usize]);
        }
        self.level_of.swap(upper as usize, lower as usize);
        let after = self.nodes_of(upper) + self.nodes_of(lower);
        self.nodes = self.nodes - before + after;
        OXIDD_SWAP_TICKS + before as u64
    }
}
