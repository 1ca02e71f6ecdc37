//! Variables, in pairs of a current and a primed one.

/// A variable. Each pair has a current one and, directly below it, a primed one.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash, PartialOrd, Ord)]
pub struct Var(pub(crate) u32);

impl Var {
    /// The current-state variable of a pair.
    pub fn current(pair: usize) -> Self {
        Self(2 * pair as u32)
    }

    /// The next-state variable of a pair.
    pub fn primed(pair: usize) -> Self {
        Self(2 * pair as u32 + 1)
    }

    /// The pair that the variable belongs to.
    pub fn pair(self) -> usize {
        self.index() / 2
    }

    /// Whether it is the next-state variable of its pair.
    pub fn is_primed(self) -> bool {
        self.0 & 1 == 1
    }

    /// A dense number for the variable, which reordering does not change.
    pub fn index(self) -> usize {
        self.0 as usize
    }
}
