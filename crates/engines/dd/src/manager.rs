//! The manager, with its budgets and its variable order.

use std::cell::{Cell, RefCell};

use orbcheck_engine::Stop;

use crate::handle::Bdd;
use crate::kernels::FIRST_QUANTIFICATION_TAG;
use crate::statistics::Statistics;
use crate::store::{HandleCounts, KernelResult, Store};

/// Owns the nodes of a set of diagrams, and their variable order.
///
/// An operation that returns a `Result` fails if `poll` does, if the budget is spent, or if the
/// nodes outgrow the memory. The manager stays usable afterwards. Functions of different managers
/// must not be mixed.
pub struct Manager<'a> {
    pub(crate) store: RefCell<Store<'a>>,
    pub(crate) roots: HandleCounts,
    /// In bytes.
    memory: usize,
    /// The tag in the computed table that the next quantification gets.
    pub(crate) next_tag: Cell<u32>,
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
        blocks: &[Vec<usize>],
        memory: usize,
        poll: &'a dyn Fn() -> Result<(), Stop>,
    ) -> Self {
        let store = Store::new(blocks, memory, poll);
        Self {
            roots: store.roots.clone(),
            store: RefCell::new(store),
            memory,
            next_tag: Cell::new(FIRST_QUANTIFICATION_TAG),
        }
    }

    /// The work done so far, restarts included.
    pub fn statistics(&self) -> Statistics {
        let store = self.store.borrow();
        Statistics {
            peak_nodes: store.statistics.peak_nodes.max(store.live.max(1)),
            ..store.statistics
        }
    }

    /// Lets operations run for this many more ticks before they fail with `Stop::Budget`.
    pub fn set_budget(&self, ticks: u64) {
        let mut store = self.store.borrow_mut();
        store.deadline = store.statistics.work().saturating_add(ticks);
    }

    /// The current order, in the form that `new` takes.
    pub fn order(&self) -> Vec<Vec<usize>> {
        let store = self.store.borrow();
        let mut pairs = store.var_at.iter().step_by(2).map(|var| var.pair());
        store
            .blocks
            .iter()
            .map(|levels| pairs.by_ref().take(levels / 2).collect())
            .collect()
    }

    /// Gives the memory back and starts afresh under another order.
    ///
    /// # Panics
    ///
    /// If a function is still held.
    pub fn restart(&self, blocks: &[Vec<usize>]) {
        let mut store = self.store.borrow_mut();
        assert!(
            store.root_indices().is_empty(),
            "a function outlives its table"
        );
        let fresh = Store::new(blocks, self.memory, store.poll);
        let old = std::mem::replace(&mut *store, fresh);
        store.roots = old.roots;
        store.statistics = old.statistics;
        store.deadline = old.deadline;
    }

    /// Runs `work` with at most `ticks` of the budget. `None` if those are not enough.
    pub fn attempt<T>(
        &self,
        ticks: u64,
        work: impl FnOnce() -> Result<T, Stop>,
    ) -> Result<Option<T>, Stop> {
        let outer = self.store.borrow().deadline;
        let inner = self.statistics().work().saturating_add(ticks).min(outer);
        self.store.borrow_mut().deadline = inner;
        let outcome = work();
        self.store.borrow_mut().deadline = outer;
        match outcome {
            Err(Stop::Budget) if inner < outer => Ok(None),
            outcome => outcome.map(Some),
        }
    }

    /// Runs `work` under one fixed order. It should end soon after [`Self::wants_reordering`].
    pub fn without_reordering<T>(&self, work: impl FnOnce() -> T) -> T {
        let allowed = std::mem::replace(&mut self.store.borrow_mut().may_reorder, false);
        let result = work();
        self.store.borrow_mut().may_reorder = allowed;
        result
    }

    /// Whether the nodes have grown enough for sifting to be due.
    pub fn wants_reordering(&self) -> bool {
        self.store.borrow().wants_reordering()
    }

    /// Collects garbage and sifts now.
    pub fn reorder(&self) -> Result<(), Stop> {
        let mut store = self.store.borrow_mut();
        store.collect();
        store.reorder()
    }

    pub(crate) fn run(
        &self,
        kernel: impl FnMut(&mut Store<'a>) -> KernelResult,
    ) -> Result<Bdd, Stop> {
        let edge = self.store.borrow_mut().run(kernel)?;
        Ok(Bdd::new(edge, &self.roots))
    }

    pub(crate) fn run_within(
        &self,
        room: usize,
        kernel: impl FnOnce(&mut Store<'a>) -> KernelResult,
    ) -> Result<Option<Bdd>, Stop> {
        let edge = self.store.borrow_mut().run_within(room, kernel)?;
        Ok(edge.map(|edge| Bdd::new(edge, &self.roots)))
    }
}
