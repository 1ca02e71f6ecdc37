//! The manager, with its budgets and its variable order.

use std::cell::{Cell, RefCell};

use orbcheck_engine::Stop;

use crate::backend::Backend;
use crate::edge::Edge;
use crate::handle::{Bdd, HandleCounts};
use crate::limits::Limits;
use crate::order::Order;
use crate::statistics::Statistics;
use crate::tuning::{BYTES_PER_NODE, MAX_NODES};
use crate::upkeep::ManagedStore;

/// Owns the nodes of a set of diagrams, and their variable order.
///
/// An operation that returns a `Result` fails if `poll` does, if the budget is spent, or if the
/// nodes outgrow the memory. The manager stays usable afterwards. Functions of different managers
/// must not be mixed.
pub struct Manager<'a> {
    pub(crate) managed: RefCell<ManagedStore<'a>>,
    handles: HandleCounts,
    backend: Backend,
    /// What a computed table will know the next quantification by.
    pub(crate) next_quantification_id: Cell<u32>,
}

impl<'a> Manager<'a> {
    /// A manager that may use `memory` bytes, and calls `poll` often.
    ///
    /// `blocks` is the first order: the pairs `0..n`, top first. Sifting keeps those of one block
    /// together.
    ///
    /// # Panics
    ///
    /// If a pair is `n` or more, where `n` is how many are listed.
    pub fn new(
        backend: Backend,
        blocks: &[Vec<usize>],
        memory: usize,
        poll: &'a dyn Fn() -> Result<(), Stop>,
    ) -> Self {
        let limits = Limits {
            poll,
            statistics: Statistics::default(),
            deadline: u64::MAX,
            max_nodes: (memory / BYTES_PER_NODE).min(MAX_NODES),
            abort_at: 0,
        };
        let mut order = Order::default();
        order.set(blocks.to_vec());
        let handles = HandleCounts::default();
        Self {
            managed: RefCell::new(ManagedStore::new(backend, order, handles.clone(), limits)),
            handles,
            backend,
            next_quantification_id: Cell::new(0),
        }
    }

    /// The name of the store, for the log.
    pub fn store_name(&self) -> &'static str {
        self.managed.borrow().store.name()
    }

    /// The work done so far, restarts included.
    pub fn statistics(&self) -> Statistics {
        let managed = self.managed.borrow();
        let statistics = managed.store.limits().statistics;
        Statistics {
            peak_nodes: statistics.peak_nodes.max(1),
            ..statistics
        }
    }

    /// Lets operations run for this many more ticks before they fail with `Stop::Budget`.
    pub fn set_budget(&self, ticks: u64) {
        self.set_deadline(self.statistics().work().saturating_add(ticks));
    }

    fn set_deadline(&self, tick: u64) {
        self.managed.borrow_mut().store.limits_mut().deadline = tick;
    }

    /// The current order, in the form that `new` takes.
    pub fn order(&self) -> Vec<Vec<usize>> {
        self.managed.borrow().order.blocks().to_vec()
    }

    /// Gives the memory back and starts afresh under another order.
    ///
    /// # Panics
    ///
    /// If a function is still held.
    pub fn restart(&self, blocks: &[Vec<usize>]) {
        self.replace_store(self.backend, blocks);
    }

    /// Gives the memory back for good, and OxiDD's threads. The statistics stay, but no variable.
    ///
    /// # Panics
    ///
    /// If a function is still held.
    pub fn release(&self) {
        // An empty native store is the cheapest stand-in.
        self.replace_store(Backend::Native, &[]);
    }

    fn replace_store(&self, backend: Backend, blocks: &[Vec<usize>]) {
        assert!(
            self.handles.held_nodes().is_empty(),
            "a function outlives its store"
        );
        let mut managed = self.managed.borrow_mut();
        let mut order = std::mem::take(&mut managed.order);
        order.set(blocks.to_vec());
        let limits = *managed.store.limits();
        *managed = ManagedStore::new(backend, order, self.handles.clone(), limits);
    }

    /// Runs `work` with at most `ticks` of the budget. `None` if those are not enough.
    pub fn attempt<T>(
        &self,
        ticks: u64,
        work: impl FnOnce() -> Result<T, Stop>,
    ) -> Result<Option<T>, Stop> {
        let outer = self.managed.borrow().store.limits().deadline;
        let inner = self.statistics().work().saturating_add(ticks).min(outer);
        self.set_deadline(inner);
        let outcome = work();
        self.set_deadline(outer);
        match outcome {
            Err(Stop::Budget) if inner < outer => Ok(None),
            outcome => outcome.map(Some),
        }
    }

    /// Runs `work` under one fixed order. It should end soon after [`Self::wants_reordering`].
    pub fn without_reordering<T>(&self, work: impl FnOnce() -> T) -> T {
        let allowed = std::mem::replace(&mut self.managed.borrow_mut().may_reorder, false);
        let result = work();
        self.managed.borrow_mut().may_reorder = allowed;
        result
    }

    /// Whether the nodes have grown enough for sifting to be due.
    pub fn wants_reordering(&self) -> bool {
        self.managed.borrow().wants_reordering()
    }

    /// Collects garbage and sifts now.
    pub fn reorder(&self) -> Result<(), Stop> {
        let roots = self.handles.held_nodes();
        let mut managed = self.managed.borrow_mut();
        managed.collect(&roots);
        managed.reorder(&roots)
    }

    /// A handle on `edge`, which keeps it alive.
    #[inline]
    pub(crate) fn hold(&self, edge: Edge) -> Bdd {
        Bdd::new(edge, &self.handles)
    }
}
