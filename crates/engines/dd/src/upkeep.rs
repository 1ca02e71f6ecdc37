//! Runs operations on a store, and decides when to collect garbage and when to reorder.

use orbcheck_engine::Stop;

use crate::backend::{AnyStore, Backend};
use crate::edge::Edge;
use crate::handle::HandleCounts;
use crate::limits::{Abort, Limits};
use crate::order::Order;
use crate::store::{Aborted, Operation};
use crate::tuning::{
    COLLECTION_FACTOR, COLLECTION_GROWTH_DIVISOR, EXPLOSION_FACTOR, FIRST_COLLECTION,
    FIRST_REORDERING, FIRST_REORDERING_PER_VARIABLE, FULL_EIGHTHS, GROWTH_AFTER_FUTILE_SIFT,
    GROWTH_AFTER_HELPFUL_SIFT, HELPFUL_SIFT_QUARTERS, MAX_TOLERATED_GARBAGE,
    SIFTING_TICKS_PER_NODE,
};

/// A store with its variable order, its roots, and the thresholds for its upkeep.
pub struct ManagedStore<'a> {
    pub store: AnyStore<'a>,
    pub order: Order,
    pub handles: HandleCounts,
    pub may_reorder: bool,
    /// Nodes alive at the last collection.
    pub live: usize,
    /// The number of live nodes above which sifting is considered.
    reorder_at: usize,
    /// The number of nodes, garbage included, above which the next operation collects first.
    collect_at: usize,
    /// The least that `collect_at` is set to, memory allowing. It rises with each collection.
    min_collect_at: usize,
}

impl<'a> ManagedStore<'a> {
    pub fn new(backend: Backend, order: Order, handles: HandleCounts, limits: Limits<'a>) -> Self {
        let levels = order.vars().len();
        Self {
            store: AnyStore::new(backend, levels, limits),
            order,
            handles,
            may_reorder: true,
            live: 0,
            reorder_at: FIRST_REORDERING.max(FIRST_REORDERING_PER_VARIABLE * levels),
            collect_at: FIRST_COLLECTION,
            min_collect_at: FIRST_COLLECTION,
        }
    }

    /// Repeats `attempt` until it finishes, with a collection, perhaps a new order, and twice the
    /// room for nodes each time.
    pub fn run(
        &mut self,
        mut attempt: impl FnMut(&mut AnyStore<'a>, &Order) -> Result<Edge, Aborted>,
    ) -> Result<Edge, Stop> {
        self.collect_if_due()?;
        let mut room = self.collect_at;
        loop {
            let at_limit = self.allow_new_nodes(room) && room > self.collect_at;
            let aborted = match attempt(&mut self.store, &self.order) {
                Ok(result) => return Ok(result),
                Err(aborted) => aborted,
            };
            match aborted.cause {
                Abort::Stop(stop) => return Err(stop),
                Abort::Growth if at_limit => return Err(Stop::OutOfMemory),
                Abort::Growth => self.collect_and_reorder(&aborted.partial_results)?,
            }
            room = (2 * room).max(2 * self.collect_at);
        }
    }

    /// Runs an operation that is only worth finishing if it makes no more than about `room` nodes.
    pub fn run_within(
        &mut self,
        room: usize,
        operation: Operation<'_>,
    ) -> Result<Option<Edge>, Stop> {
        self.collect_if_due()?;
        self.allow_new_nodes(room);
        match self
            .store
            .compute(operation)
            .map_err(|aborted| aborted.cause)
        {
            Ok(result) => Ok(Some(result)),
            Err(Abort::Growth) => Ok(None),
            Err(Abort::Stop(stop)) => Err(stop),
        }
    }

    /// Gives the next operation `room` for nodes, and tells whether that is all the memory.
    fn allow_new_nodes(&mut self, room: usize) -> bool {
        let nodes = self.store.nodes();
        let limits = self.store.limits_mut();
        limits.abort_at = (nodes + room).min(limits.max_nodes);
        limits.abort_at == limits.max_nodes
    }

    fn collect_if_due(&mut self) -> Result<(), Stop> {
        if self.store.nodes() > self.collect_at {
            self.collect_and_reorder(&[])?;
        }
        Ok(())
    }

    /// Collects garbage, sifts if that is due, and sets the threshold for the next collection.
    fn collect_and_reorder(&mut self, partial_results: &[Edge]) -> Result<(), Stop> {
        let mut roots = self.handles.held_nodes();
        roots.extend(partial_results.iter().map(|edge| edge >> 1));
        self.collect(&roots);
        if self.may_reorder && self.wants_reordering() {
            self.reorder(&roots)?;
        }
        let max_nodes = self.store.limits().max_nodes;
        let raised = self.min_collect_at + self.min_collect_at / COLLECTION_GROWTH_DIVISOR;
        self.min_collect_at = raised.min(MAX_TOLERATED_GARBAGE);
        let halfway_to_limit = self.live + max_nodes.saturating_sub(self.live) / 2;
        self.collect_at = (COLLECTION_FACTOR * self.live)
            .max(self.min_collect_at)
            .min(halfway_to_limit);
        if self.live > max_nodes / 8 * FULL_EIGHTHS {
            Err(Stop::OutOfMemory)
        } else {
            Ok(())
        }
    }

    pub fn collect(&mut self, roots: &[u32]) {
        self.store.collect(roots);
        self.live = self.store.nodes();
        let statistics = &mut self.store.limits_mut().statistics;
        statistics.collections += 1;
        statistics.peak_nodes = statistics.peak_nodes.max(self.live);
    }

    /// Sifting waits until the operations have done as much work as it will, unless the nodes
    /// explode.
    pub fn wants_reordering(&self) -> bool {
        let statistics = &self.store.limits().statistics;
        let cost = statistics.sifting_ticks + (self.live * SIFTING_TICKS_PER_NODE) as u64;
        self.live > self.reorder_at
            && (statistics.ticks > cost || self.live > EXPLOSION_FACTOR * self.reorder_at)
    }

    /// Sifts. The store must hold no garbage.
    pub fn reorder(&mut self, roots: &[u32]) -> Result<(), Stop> {
        let before = self.live;
        let sifted = self.store.sift(roots, &self.order.block_sizes());
        self.order.permute(&sifted.old_positions);
        let statistics = &mut self.store.limits_mut().statistics;
        statistics.sifting_ticks += sifted.work;
        statistics.reorderings += 1;
        self.collect(roots);
        // An order that sifting hardly improves is left alone for longer.
        let helped = self.live < before / 4 * HELPFUL_SIFT_QUARTERS;
        let growth = if helped {
            GROWTH_AFTER_HELPFUL_SIFT
        } else {
            GROWTH_AFTER_FUTILE_SIFT
        };
        self.reorder_at = (self.live * growth).max(self.reorder_at);
        sifted.outcome
    }
}
