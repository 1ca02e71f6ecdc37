//! Work budgets. They count effort and not time, so that a run repeats exactly.

use std::cell::Cell;

use crate::context::{Control, Stop};

/// Counts work in ticks of roughly ten nanoseconds, and polls for cancellation as it does.
pub struct WorkBudget<'a> {
    control: Option<&'a dyn Control>,
    spent: Cell<u64>,
    limit: Cell<u64>,
}

impl<'a> WorkBudget<'a> {
    /// A budget with no limit yet, which `control` can pause and cancel.
    pub fn new(control: &'a dyn Control) -> Self {
        Self {
            control: Some(control),
            ..Self::detached()
        }
    }

    /// A budget that nobody can cancel.
    pub fn detached() -> Self {
        Self {
            control: None,
            spent: Cell::new(0),
            limit: Cell::new(u64::MAX),
        }
    }

    /// All the ticks counted so far.
    #[inline]
    pub fn spent(&self) -> u64 {
        self.spent.get()
    }

    /// Counts work that is already done and must not be lost.
    #[inline]
    pub fn charge(&self, ticks: u64) {
        self.spent.set(self.spent.get() + ticks);
    }

    /// Counts work, and fails if it passes the limit or has been cancelled.
    #[inline]
    pub fn spend(&self, ticks: u64) -> Result<(), Stop> {
        self.charge(ticks);
        self.control.map_or(Ok(()), Control::poll)?;
        if self.spent.get() > self.limit.get() {
            Err(Stop::Budget)
        } else {
            Ok(())
        }
    }

    /// Runs `work` with `ticks` to spend, whatever the limit around it.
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
