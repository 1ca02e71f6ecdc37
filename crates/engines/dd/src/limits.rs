//! The work that a store has done, and the limits that interrupt it.

use orbcheck_engine::Stop;

use crate::statistics::Statistics;
use crate::tuning::{CACHE_MIN_NODES, CACHE_MISSES_PER_ENTRY, CACHE_OVERSIZE_PENALTY};

/// Why an operation gave up.
#[derive(Clone, Copy, Debug)]
pub enum Abort {
    /// The nodes passed [`Limits::abort_at`].
    Growth,
    Stop(Stop),
}

/// What a running operation checks now and then.
#[derive(Clone, Copy)]
pub struct Limits<'a> {
    pub poll: &'a dyn Fn() -> Result<(), Stop>,
    pub statistics: Statistics,
    /// The tick at which work stops with `Stop::Budget`.
    pub deadline: u64,
    /// The most nodes that fit in the memory.
    pub max_nodes: usize,
    /// The number of nodes above which the running operation gives up.
    pub abort_at: usize,
}

impl Limits<'_> {
    /// Fails if the run is cancelled, or the budget is spent.
    pub fn check_work(&self) -> Result<(), Abort> {
        (self.poll)().map_err(Abort::Stop)?;
        if self.statistics.work() > self.deadline {
            Err(Abort::Stop(Stop::Budget))
        } else {
            Ok(())
        }
    }

    /// Fails if the running operation has outgrown its room.
    pub fn check_nodes(&self, nodes: usize) -> Result<(), Abort> {
        if nodes > self.abort_at {
            Err(Abort::Growth)
        } else {
            Ok(())
        }
    }

    /// Whether a computed table of this many entries should double after this many misses. It grows
    /// ever more slowly once it has caught up with the nodes, so that it stays in the processor's
    /// cache.
    pub fn cache_should_double(&self, entries: usize, misses: u64, nodes: usize) -> bool {
        let mut misses_per_entry = CACHE_MISSES_PER_ENTRY;
        if entries >= nodes / 2 {
            misses_per_entry += CACHE_OVERSIZE_PENALTY * entries / nodes.max(CACHE_MIN_NODES);
        }
        misses as usize > misses_per_entry * entries && 2 * entries <= self.max_nodes
    }
}
