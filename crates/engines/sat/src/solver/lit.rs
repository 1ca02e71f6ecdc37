//! The literals of a SAT solver.

use std::ops::Not;

/// A solver's variable, or its negation. Variable 0 is false in every solver.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash, PartialOrd, Ord)]
pub struct SatLit(pub(super) u32);

impl SatLit {
    pub const FALSE: Self = Self(0);
    pub const TRUE: Self = Self(1);

    #[inline]
    pub fn constant(value: bool) -> Self {
        Self::FALSE.negate_if(value)
    }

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

    #[inline]
    pub(super) fn is_negated(self) -> bool {
        self.0 & 1 == 1
    }

    #[inline]
    pub fn positive(self) -> Self {
        Self(self.0 & !1)
    }

    #[inline]
    pub fn negate_if(self, negate: bool) -> Self {
        Self(self.0 ^ u32::from(negate))
    }
}

impl Not for SatLit {
    type Output = Self;

    #[inline]
    fn not(self) -> Self {
        Self(self.0 ^ 1)
    }
}
