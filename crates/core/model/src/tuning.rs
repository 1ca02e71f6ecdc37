//! The crate's tuning constants. None of them changes a result.

/// With fewer bytes of stack left than this, a recursion moves to a new segment.
pub(crate) const STACK_RED_ZONE: usize = 128 << 10;

/// The size of a new stack segment, in bytes.
pub(crate) const STACK_SEGMENT: usize = 4 << 20;
