//! Random draws.

use fastrand::Rng;

/// One of `options`. Listing an option several times makes it more likely.
pub(super) fn pick<T: Copy>(rng: &mut Rng, options: &[T]) -> T {
    options[rng.usize(..options.len())]
}

/// True with probability `1 / odds`.
pub(super) fn one_in(rng: &mut Rng, odds: u8) -> bool {
    rng.u8(..odds) == 0
}
