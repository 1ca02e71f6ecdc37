//! The value of a literal under a partial assignment.

/// The order matters: propagation tests for "true or out of scope" with one comparison.
#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
pub enum Value {
    False,
    Unassigned,
    /// Above level 0, a clause with such a literal counts as satisfied.
    OutOfScope,
    True,
}
