//! Limits, garbage collection, and the decision when to reorder.

use std::cell::RefCell;
use std::rc::Rc;

use orbcheck_engine::Stop;

use crate::kernels::{Abort, Attempt, TAG};
use crate::table::{BOTTOM, Cache, Edge, Entry, Table};
use crate::{Statistics, Var};

const TICKS_PER_POLL: u64 = 1 << 11;
/// A node, its share of the buckets and the cache, its counts, and the old table while the new one
/// fills.
const BYTES_PER_NODE: usize = 64;
const MOST_NODES: usize = 1 << 29;
const FIRST_COLLECTION: usize = 1 << 14;
/// Garbage is left alone up to this many nodes, since the cache often revives it.
const LARGEST_FLOOR: usize = 400_000;
const FIRST_REORDERING: usize = 1 << 13;
/// A guess at what a sift costs.
const SIFTING_TICKS_PER_NODE: usize = 20;
/// Growth by this factor past the mark for reordering cannot wait.
const EXPLOSION: usize = 8;

/// For each node, the number of handles on it.
pub type Roots = Rc<RefCell<Vec<u32>>>;

pub struct Store<'a> {
    pub table: Table,
    pub cache: Cache,
    pub roots: Roots,
    /// Partial results of a kernel that gave up.
    pub unfinished: Vec<Edge>,
    pub var_at: Vec<Var>,
    pub level_of: Vec<u32>,
    /// How many levels each block that moves as one has, from the top.
    pub blocks: Vec<usize>,
    pub poll: &'a dyn Fn() -> Result<(), Stop>,
    pub statistics: Statistics,
    /// The tick at which work stops with `Stop::Budget`.
    pub deadline: u64,
    pub may_reorder: bool,
    pub reorder_at: usize,
    /// Nodes alive at the last collection.
    pub live: usize,
    pub marks: crate::inspect::Marks,
    most_nodes: usize,
    collect_at: usize,
    floor: usize,
    ceiling: usize,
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
        var_at
            .iter()
            .zip(0..)
            .for_each(|(var, level)| level_of[var.index()] = level);
        Self {
            table: Table::new(var_at.len()),
            cache: Cache::new(1 << 9),
            roots: Roots::default(),
            unfinished: Vec::new(),
            blocks: blocks.iter().map(|block| 2 * block.len()).collect(),
            poll,
            statistics: Statistics::default(),
            deadline: u64::MAX,
            may_reorder: true,
            reorder_at: FIRST_REORDERING.max(8 * var_at.len()),
            live: 0,
            marks: Default::default(),
            most_nodes: (memory / BYTES_PER_NODE).min(MOST_NODES),
            collect_at: FIRST_COLLECTION,
            floor: FIRST_COLLECTION,
            ceiling: 0,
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
        // The cache grows with the work, but not far past the nodes, so that it stays in the
        // processor's.
        let size = self.cache.entries.len();
        let misses = (self.statistics.ticks - self.cache_grown_at) as usize;
        let patience = if size < self.table.nodes.len() / 2 {
            2
        } else {
            64 * size / self.table.nodes.len().max(1 << 14) + 2
        };
        if misses > patience * size && 2 * size <= self.most_nodes {
            self.cache.double();
            self.cache_grown_at = self.statistics.ticks;
        }
        if self.table.used > self.ceiling {
            Err(Abort::Growth)
        } else {
            Ok(())
        }
    }

    /// Runs a kernel to its end, collecting and reordering between attempts as needed.
    pub fn run(&mut self, mut kernel: impl FnMut(&mut Self) -> Attempt) -> Result<Edge, Stop> {
        if self.table.used > self.collect_at {
            self.tidy()?;
        }
        let mut room = self.collect_at;
        loop {
            self.ceiling = (self.table.used + room).min(self.most_nodes);
            let at_limit = self.ceiling == self.most_nodes && room > self.collect_at;
            let outcome = match kernel(self) {
                Ok(result) => return Ok(result),
                Err(Abort::Stop(stop)) => Err(stop),
                Err(Abort::Growth) if at_limit => Err(Stop::OutOfMemory),
                Err(Abort::Growth) => self.tidy(),
            };
            self.unfinished.clear();
            outcome?;
            room = (2 * room).max(2 * self.collect_at);
        }
    }

    /// Runs a kernel that is only worth finishing if it makes no more than about `room` nodes.
    pub fn try_within(
        &mut self,
        room: usize,
        kernel: impl FnOnce(&mut Self) -> Attempt,
    ) -> Result<Option<Edge>, Stop> {
        if self.table.used > self.collect_at {
            self.tidy()?;
        }
        self.ceiling = (self.table.used + room).min(self.most_nodes);
        let outcome = kernel(self);
        self.unfinished.clear();
        match outcome {
            Ok(result) => Ok(Some(result)),
            Err(Abort::Growth) => Ok(None),
            Err(Abort::Stop(stop)) => Err(stop),
        }
    }

    pub fn tidy(&mut self) -> Result<(), Stop> {
        self.collect();
        self.statistics.peak_nodes = self.statistics.peak_nodes.max(self.live);
        if self.may_reorder && self.wants_reordering() {
            self.reorder()?;
        }
        self.floor = (self.floor + self.floor / 2).min(LARGEST_FLOOR);
        self.collect_at = (3 * self.live)
            .max(self.floor)
            .min(self.live + self.most_nodes.saturating_sub(self.live) / 2);
        if self.live > self.most_nodes / 8 * 7 {
            Err(Stop::OutOfMemory)
        } else {
            Ok(())
        }
    }

    /// Sifting waits until the operations have done as much work as it will, unless the nodes
    /// explode.
    pub fn wants_reordering(&self) -> bool {
        let cost = self.statistics.sifting_ticks + (self.live * SIFTING_TICKS_PER_NODE) as u64;
        self.live > self.reorder_at
            && (self.statistics.ticks > cost || self.live > EXPLOSION * self.reorder_at)
    }

    pub fn reorder(&mut self) -> Result<(), Stop> {
        let before = self.live;
        let outcome = crate::sift::sift(self);
        self.cache.entries.fill(Entry::default());
        self.statistics.reorderings += 1;
        self.collect();
        // An order that sifting hardly improves is left alone for longer.
        let helped = self.live < before / 4 * 3;
        self.reorder_at = (self.live * if helped { 2 } else { 4 }).max(self.reorder_at);
        outcome
    }

    pub fn root_indices(&self) -> Vec<u32> {
        let counts = self.roots.borrow();
        let held = counts
            .iter()
            .zip(0..)
            .filter(|&(&count, _)| count > 0)
            .map(|(_, index)| index);
        held.chain(self.unfinished.iter().map(|edge| edge >> 1))
            .collect()
    }

    pub fn collect(&mut self) {
        let mut alive = vec![0u64; self.table.nodes.len().div_ceil(64)];
        let mut counts = vec![0; self.table.levels.len()];
        // Marking a whole generation at a time lets the loads of its nodes overlap.
        let mut generation = self.root_indices();
        alive[0] = 1;
        while !generation.is_empty() {
            generation.retain(|&index| {
                let (word, bit) = (&mut alive[index as usize / 64], 1 << (index % 64));
                std::mem::replace(word, *word | bit) & bit == 0
            });
            let children = |&index: &u32| {
                let node = self.table.node(index << 1);
                counts[node.level as usize] += 1;
                [node.low >> 1, node.high >> 1]
            };
            generation = generation.iter().flat_map(children).collect();
        }
        let is_alive = |index: u32| alive[index as usize / 64] >> (index % 64) & 1 == 1;
        for (subtable, &count) in self.table.levels.iter_mut().zip(&counts) {
            // A level tends to fill up again as far as it did.
            subtable.empty_for(count.max(subtable.count));
        }
        (self.table.free, self.table.newest) = (0, u32::MAX);
        for index in (1..self.table.nodes.len() as u32).rev() {
            if is_alive(index) {
                self.table.link(index);
            } else {
                let node = &mut self.table.nodes[index as usize];
                (node.level, node.next) = (BOTTOM, std::mem::replace(&mut self.table.free, index));
            }
        }
        for entry in &mut self.cache.entries {
            let [a, b, c] = entry.key;
            let third = if c < TAG { c } else { 0 };
            if !(is_alive(a >> 1)
                & is_alive(b >> 1)
                & is_alive(third >> 1)
                & is_alive(entry.result >> 1))
            {
                *entry = Entry::default();
            }
        }
        self.live = counts.iter().sum();
        self.table.used = self.live;
        self.statistics.collections += 1;
    }
}
