//! Runs kernels, and decides when to collect garbage and when to reorder.

use orbcheck_engine::Stop;

use crate::sift::sift;
use crate::store::{Abort, KernelResult, Store};
use crate::table::{Edge, Entry};
use crate::tuning::{
    COLLECTION_FACTOR, COLLECTION_GROWTH_DIVISOR, EXPLOSION_FACTOR, FULL_EIGHTHS,
    GROWTH_AFTER_FUTILE_SIFT, GROWTH_AFTER_HELPFUL_SIFT, HELPFUL_SIFT_QUARTERS,
    MAX_TOLERATED_GARBAGE, SIFTING_TICKS_PER_NODE,
};

impl Store<'_> {
    /// Runs a kernel to its end, collecting and reordering between attempts as needed.
    pub fn run(&mut self, mut kernel: impl FnMut(&mut Self) -> KernelResult) -> Result<Edge, Stop> {
        if self.table.used > self.collect_at {
            self.collect_and_reorder()?;
        }
        let mut room = self.collect_at;
        loop {
            self.abort_at = (self.table.used + room).min(self.max_nodes);
            let at_limit = self.abort_at == self.max_nodes && room > self.collect_at;
            let outcome = match kernel(self) {
                Ok(result) => return Ok(result),
                Err(Abort::Stop(stop)) => Err(stop),
                Err(Abort::Growth) if at_limit => Err(Stop::OutOfMemory),
                Err(Abort::Growth) => self.collect_and_reorder(),
            };
            self.unfinished.clear();
            outcome?;
            room = (2 * room).max(2 * self.collect_at);
        }
    }

    /// Runs a kernel that is only worth finishing if it makes no more than about `room` nodes.
    pub fn run_within(
        &mut self,
        room: usize,
        kernel: impl FnOnce(&mut Self) -> KernelResult,
    ) -> Result<Option<Edge>, Stop> {
        if self.table.used > self.collect_at {
            self.collect_and_reorder()?;
        }
        self.abort_at = (self.table.used + room).min(self.max_nodes);
        let outcome = kernel(self);
        self.unfinished.clear();
        match outcome {
            Ok(result) => Ok(Some(result)),
            Err(Abort::Growth) => Ok(None),
            Err(Abort::Stop(stop)) => Err(stop),
        }
    }

    /// Collects garbage, sifts if that is due, and sets the threshold for the next collection.
    pub fn collect_and_reorder(&mut self) -> Result<(), Stop> {
        self.collect();
        self.statistics.peak_nodes = self.statistics.peak_nodes.max(self.live);
        if self.may_reorder && self.wants_reordering() {
            self.reorder()?;
        }
        let raised = self.min_collect_at + self.min_collect_at / COLLECTION_GROWTH_DIVISOR;
        self.min_collect_at = raised.min(MAX_TOLERATED_GARBAGE);
        let halfway_to_limit = self.live + self.max_nodes.saturating_sub(self.live) / 2;
        self.collect_at = (COLLECTION_FACTOR * self.live)
            .max(self.min_collect_at)
            .min(halfway_to_limit);
        if self.live > self.max_nodes / 8 * FULL_EIGHTHS {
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
            && (self.statistics.ticks > cost || self.live > EXPLOSION_FACTOR * self.reorder_at)
    }

    /// Sifts. The table must hold no garbage.
    pub fn reorder(&mut self) -> Result<(), Stop> {
        let before = self.live;
        let outcome = sift(self);
        self.cache.entries.fill(Entry::default());
        self.statistics.reorderings += 1;
        self.collect();
        // An order that sifting hardly improves is left alone for longer.
        let helped = self.live < before / 4 * HELPFUL_SIFT_QUARTERS;
        let growth = if helped {
            GROWTH_AFTER_HELPFUL_SIFT
        } else {
            GROWTH_AFTER_FUTILE_SIFT
        };
        self.reorder_at = (self.live * growth).max(self.reorder_at);
        outcome
    }
}
