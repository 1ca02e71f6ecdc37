//! The literals of a SAT solver.

/// A solver's variable, or its negation. Variable 0 is false in every solver.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash, PartialOrd, Ord)]
pub struct SatLit(pub(super) u32);

orbcheck_circuit::impl_literal!(SatLit);

impl SatLit {
    /// The positive literal of a variable.
    #[inline]
    pub(super) fn of(var: usize) -> Self {
        Self((var as u32) << 1)
    }

    #[inline]
    pub(super) fn var(self) -> usize {
        (self.0 >> 1) as usize
    }

    /// Its place in a table by literal: twice the variable, plus one if it is negated.
    #[inline]
    pub(super) fn index(self) -> usize {
        self.0 as usize
    }
}
