//! The state behind a manager, and the limits that interrupt a kernel.

use std::cell::RefCell;
use std::rc::Rc;

use orbcheck_engine::Stop;

use crate::statistics::Statistics;
use crate::table::{Cache, Edge, Table};
use crate::tuning::{
    BYTES_PER_NODE, CACHE_MIN_NODES, CACHE_MISSES_PER_ENTRY, CACHE_OVERSIZE_PENALTY,
    FIRST_CACHE_ENTRIES, FIRST_COLLECTION, FIRST_REORDERING, FIRST_REORDERING_PER_VARIABLE,
    MAX_NODES, TICKS_PER_POLL,
};
use crate::var::Var;

/// Why a kernel, one of the recursive operations, gave up.
#[derive(Clone, Copy, Debug)]
pub enum Abort {
    /// The nodes passed [`Store::abort_at`].
    Growth,
    Stop(Stop),
}

pub type KernelResult = Result<Edge, Abort>;

/// Which nodes the current walk has seen. Each walk has a new stamp, so nothing needs clearing.
#[derive(Default)]
pub struct Marks {
    pub stamps: Vec<u16>,
    pub stamp: u16,
}

/// For each node, the number of handles on it.
pub type HandleCounts = Rc<RefCell<Vec<u32>>>;

/// All that a manager owns. It works on bare edges, which only a handle keeps alive.
pub struct Store<'a> {
    pub table: Table,
    pub cache: Cache,
    pub roots: HandleCounts,
    /// Partial results of a kernel that gave up.
    pub unfinished: Vec<Edge>,
    /// The variable at each level.
    pub var_at: Vec<Var>,
    /// The level of each variable, by index.
    pub level_of: Vec<u32>,
    /// How many levels each block that moves as one has, from the top.
    pub blocks: Vec<usize>,
    pub poll: &'a dyn Fn() -> Result<(), Stop>,
    pub statistics: Statistics,
    /// The tick at which work stops with `Stop::Budget`.
    pub deadline: u64,
    pub may_reorder: bool,
    /// The number of live nodes above which sifting is considered.
    pub reorder_at: usize,
    /// Nodes alive at the last collection.
    pub live: usize,
    pub marks: Marks,
    /// The most nodes that fit in the memory.
    pub max_nodes: usize,
    /// The number of nodes, garbage included, above which the next operation collects first.
    pub collect_at: usize,
    /// The least that `collect_at` is set to, memory allowing. It rises with each collection.
    pub min_collect_at: usize,
    /// The number of nodes above which the running kernel gives up.
    pub abort_at: usize,
    /// The tick at which the computed table last grew.
    cache_grown_at: u64,
}

impl<'a> Store<'a> {
    pub fn new(
        blocks: &[Vec<usize>],
        memory: usize,
        poll: &'a dyn Fn() -> Result<(), Stop>,
    ) -> Self {
        let var_at: Vec<_> = blocks
            .iter()
            .flatten()
            .flat_map(|&pair| [Var::current(pair), Var::primed(pair)])
            .collect();
        let mut level_of = vec![0; var_at.len()];
        for (var, level) in var_at.iter().zip(0..) {
            level_of[var.index()] = level;
        }
        Self {
            table: Table::new(var_at.len()),
            cache: Cache::new(FIRST_CACHE_ENTRIES),
            roots: HandleCounts::default(),
            unfinished: Vec::new(),
            blocks: blocks.iter().map(|block| 2 * block.len()).collect(),
            poll,
            statistics: Statistics::default(),
            deadline: u64::MAX,
            may_reorder: true,
            reorder_at: FIRST_REORDERING.max(FIRST_REORDERING_PER_VARIABLE * var_at.len()),
            live: 0,
            marks: Marks::default(),
            max_nodes: (memory / BYTES_PER_NODE).min(MAX_NODES),
            collect_at: FIRST_COLLECTION,
            min_collect_at: FIRST_COLLECTION,
            abort_at: 0,
            cache_grown_at: 0,
            var_at,
            level_of,
        }
    }

    /// Counts one step of a kernel.
    #[inline]
    pub fn tick(&mut self) -> Result<(), Abort> {
        self.statistics.ticks += 1;
        if self.statistics.ticks.is_multiple_of(TICKS_PER_POLL) {
            self.check_limits()
        } else {
            Ok(())
        }
    }

    #[cold]
    fn check_limits(&mut self) -> Result<(), Abort> {
        (self.poll)().map_err(Abort::Stop)?;
        if self.statistics.work() > self.deadline {
            return Err(Abort::Stop(Stop::Budget));
        }
        self.grow_cache_if_due();
        if self.table.used > self.abort_at {
            Err(Abort::Growth)
        } else {
            Ok(())
        }
    }

    /// The computed table grows with the misses, but ever more slowly once it has caught up with
    /// the nodes, so that it stays in the processor's cache.
    fn grow_cache_if_due(&mut self) {
        let size = self.cache.entries.len();
        let nodes = self.table.nodes.len();
        let misses = (self.statistics.ticks - self.cache_grown_at) as usize;
        let mut misses_per_entry = CACHE_MISSES_PER_ENTRY;
        if size >= nodes / 2 {
            misses_per_entry += CACHE_OVERSIZE_PENALTY * size / nodes.max(CACHE_MIN_NODES);
        }
        if misses > misses_per_entry * size && 2 * size <= self.max_nodes {
            self.cache.double();
            self.cache_grown_at = self.statistics.ticks;
        }
    }
}
