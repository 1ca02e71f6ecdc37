//! Counts of work.

/// What a manager has done so far.
#[derive(Clone, Copy, Debug, Default)]
pub struct Statistics {
    /// Steps of operations that missed the computed table.
    pub ticks: u64,
    /// The work of sifting, in units of about the same cost.
    pub sifting_ticks: u64,
    /// Garbage collections.
    pub collections: u64,
    /// Runs of sifting.
    pub reorderings: u64,
    /// The most live nodes that a collection found.
    pub peak_nodes: usize,
}

impl Statistics {
    /// All ticks, which is what budgets count.
    pub fn work(&self) -> u64 {
        self.ticks + self.sifting_ticks
    }
}
