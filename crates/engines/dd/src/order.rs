//! The variable order: which variable each level of the store stands for.

use crate::var::Var;

/// A variable order, in blocks that sifting keeps together.
#[derive(Default)]
pub struct Order {
    /// The pairs of each block, top first.
    blocks: Vec<Vec<usize>>,
    /// The variable at each level.
    var_at: Vec<Var>,
    /// The level of each variable, by index.
    level_of: Vec<u32>,
    /// Changes whenever the order may have.
    version: u64,
}

impl Order {
    /// Changes to the order of `blocks`.
    pub fn set(&mut self, blocks: Vec<Vec<usize>>) {
        self.var_at = blocks
            .iter()
            .flatten()
            .flat_map(|&pair| [Var::current(pair), Var::primed(pair)])
            .collect();
        self.level_of = vec![0; self.var_at.len()];
        for (var, level) in self.var_at.iter().zip(0..) {
            self.level_of[var.index()] = level;
        }
        self.blocks = blocks;
        self.version += 1;
    }

    /// Rearranges the blocks. `old_positions` lists them in the new order.
    pub fn permute(&mut self, old_positions: &[usize]) {
        let take = |&position: &usize| std::mem::take(&mut self.blocks[position]);
        let blocks = old_positions.iter().map(take).collect();
        self.set(blocks);
    }

    pub fn blocks(&self) -> &[Vec<usize>] {
        &self.blocks
    }

    /// How many levels each block has, from the top.
    pub fn block_sizes(&self) -> Vec<usize> {
        self.blocks.iter().map(|pairs| 2 * pairs.len()).collect()
    }

    /// All variables, top first.
    pub fn vars(&self) -> &[Var] {
        &self.var_at
    }

    pub fn level(&self, var: Var) -> u32 {
        self.level_of[var.index()]
    }

    pub fn version(&self) -> u64 {
        self.version
    }
}
