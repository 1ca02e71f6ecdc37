//! OxiDD's computed table, wrapped so that it counts ticks and can interrupt an operation.
//!
//! After an interruption every look-up claims that the result is a constant, so the recursion
//! unwinds at once. What it returns is a valid diagram of the wrong function. Nothing is entered in
//! the table meanwhile, and [`InterruptingCache::watch`] tells its caller not to use the result.

use std::sync::atomic::Ordering::Relaxed;
use std::sync::atomic::{AtomicBool, AtomicU64};

use oxidd_cache::direct::DMApplyCache;
use oxidd_core::util::{DropWith, Own, Ref};
use oxidd_core::{ApplyCache, Manager};
use oxidd_rules_bdd::complement_edge::{BCDDOp, BCDDTerminal};
use rustc_hash::FxHasher;
use scoped_tls_hkt::scoped_thread_local;

use crate::tuning::TICKS_PER_POLL;

/// An entry has room for three operands and a result.
type Table<M> = DMApplyCache<M, BCDDOp, FxHasher, 4>;

// A manager's data must be `Sync` and `'static`, and the engine's poll function is neither.
scoped_thread_local!(static mut MAY_GO_ON: for<'a> &'a mut (dyn FnMut(u64) -> bool + 'a));

/// The computed table. Only one thread uses it, so its atomics need no ordering.
pub struct InterruptingCache<M: Manager> {
    table: Table<M>,
    /// Misses so far, counted on from the store's ticks.
    ticks: AtomicU64,
    is_interrupted: AtomicBool,
}

/// How a watched operation ended.
pub struct Watched<T> {
    /// Meaningless if the operation was interrupted.
    pub result: T,
    pub ticks: u64,
}

impl<M: Manager> InterruptingCache<M> {
    /// An empty table. It may only be used as the data of the manager in `types`.
    pub fn new(entries: usize) -> Self {
        // SAFETY: that manager calls the table's `pre_gc` and `post_gc` around every deletion.
        #[allow(unsafe_code)]
        let table = unsafe { Table::with_capacity(entries) };
        Self {
            table,
            ticks: AtomicU64::new(0),
            is_interrupted: AtomicBool::new(false),
        }
    }

    pub fn table(&self) -> &Table<M> {
        &self.table
    }

    /// Runs `operation`, counting on from `ticks`. Now and then `may_go_on` is given the count, and
    /// interrupts the operation by answering no.
    pub fn watch<T>(
        &self,
        ticks: u64,
        may_go_on: &mut dyn FnMut(u64) -> bool,
        operation: impl FnOnce() -> T,
    ) -> Watched<T> {
        self.ticks.store(ticks, Relaxed);
        self.is_interrupted.store(false, Relaxed);
        let result = MAY_GO_ON.set(may_go_on, operation);
        Watched {
            result,
            ticks: self.ticks.load(Relaxed),
        }
    }

    #[inline]
    fn tick(&self) {
        let ticks = self.ticks.load(Relaxed) + 1;
        self.ticks.store(ticks, Relaxed);
        if ticks.is_multiple_of(TICKS_PER_POLL) && !MAY_GO_ON.with(|may_go_on| may_go_on(ticks)) {
            self.is_interrupted.store(true, Relaxed);
        }
    }
}

impl<M: Manager<Terminal = BCDDTerminal>> ApplyCache<M, BCDDOp> for InterruptingCache<M> {
    #[inline(always)]
    fn get_extended<const E: usize, const N: usize>(
        &self,
        manager: &M,
        operator: BCDDOp,
        operands: (&[Ref<'_, M::Edge>], &[u32]),
    ) -> Option<([Own<M::Edge>; E], [u32; N])> {
        if self.is_interrupted.load(Relaxed) {
            let constant = |_| {
                let terminal = manager.get_terminal(BCDDTerminal);
                terminal.expect("the one terminal always exists")
            };
            return Some((std::array::from_fn(constant), [0; N]));
        }
        let known = self.table.get_extended(manager, operator, operands);
        if known.is_none() {
            self.tick();
        }
        known
    }

    #[inline(always)]
    fn add_extended(
        &self,
        manager: &M,
        operator: BCDDOp,
        operands: (&[Ref<'_, M::Edge>], &[u32]),
        values: (&[Ref<'_, M::Edge>], &[u32]),
    ) {
        if !self.is_interrupted.load(Relaxed) {
            self.table.add_extended(manager, operator, operands, values);
        }
    }

    fn clear(&self, manager: &M) {
        self.table.clear(manager);
    }
}

impl<M: Manager> DropWith<M::Edge> for InterruptingCache<M> {
    fn drop_with(self, drop_edge: impl Fn(Own<M::Edge>)) {
        self.table.drop_with(drop_edge);
    }
}
