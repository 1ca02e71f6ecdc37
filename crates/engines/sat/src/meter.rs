//! Work budgets. They count effort and not time, so that a run repeats exactly.

use std::cell::Cell;

use orbcheck_circuit::{Board, Stop};

/// Counts work in ticks of roughly ten nanoseconds, and polls the board as it does.
pub struct Meter<'a> {
    board: Option<&'a dyn Board>,
    spent: Cell<u64>,
    limit: Cell<u64>,
}

impl<'a> Meter<'a> {
    pub fn new(board: &'a dyn Board) -> Self {
        Self {
            board: Some(board),
            ..Self::detached()
        }
    }

    /// A meter that only a budget can stop.
    pub fn detached() -> Self {
        Self {
            board: None,
            spent: Cell::new(0),
            limit: Cell::new(u64::MAX),
        }
    }

    pub fn spent(&self) -> u64 {
        self.spent.get()
    }

    /// Counts work that is already done and must not be lost.
    pub fn charge(&self, ticks: u64) {
        self.spent.set(self.spent.get() + ticks);
    }

    pub fn spend(&self, ticks: u64) -> Result<(), Stop> {
        self.charge(ticks);
        self.board.map_or(Ok(()), Board::poll)?;
        if self.spent.get() > self.limit.get() {
            Err(Stop::Budget)
        } else {
            Ok(())
        }
    }

    /// Runs `work` with `ticks` to spend, whatever the budget around it.
    pub fn allow<R>(&self, ticks: u64, work: impl FnOnce() -> R) -> R {
        let outer = self.limit.replace(self.spent.get().saturating_add(ticks));
        let result = work();
        self.limit.set(outer);
        result
    }

    /// Like [`Self::allow`], with `None` if the ticks run out.
    pub fn attempt<R>(
        &self,
        ticks: u64,
        work: impl FnOnce() -> Result<R, Stop>,
    ) -> Result<Option<R>, Stop> {
        match self.allow(ticks, work) {
            Err(Stop::Budget) => Ok(None),
            other => other.map(Some),
        }
    }
}
