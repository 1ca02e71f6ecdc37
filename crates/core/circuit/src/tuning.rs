//! The crate's tuning constants.

/// A choice between more integer constants than this is encoded as a binary number, and not as one
/// condition for each value.
pub(crate) const MOST_LISTED_INTEGERS: usize = 32;

/// A number of at most this many bits joins no family, so its bits are not interleaved with others.
pub(crate) const WIDEST_UNRELATED_NUMBER: usize = 2;

/// How many gates are simulated while a loop is unrolled, waiting for the variables outside the
/// goal's cone of influence to repeat too.
pub(crate) const MOST_UNROLLED_GATES: usize = 1 << 28;

/// How many values of variables that unrolling may add to the trace.
pub(crate) const MOST_UNROLLED_VALUES: usize = 1 << 21;

/// The steps that the translation from LTL to CTL may spend on case splits, which can be
/// exponential, whatever the size of the formula.
pub(crate) const CASE_SPLIT_STEPS: usize = 200;

/// What each subformula adds to [`CASE_SPLIT_STEPS`].
pub(crate) const CASE_SPLIT_STEPS_PER_SUBFORMULA: usize = 20;
