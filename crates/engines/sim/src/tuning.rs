//! The tuning constants of random simulation. They decide which violations are found and how soon,
//! but never whether an answer is right.

use std::ops::Range;

/// A cone of influence with more nodes than this gets only [`LARGE_CONE_BATCHES`].
pub const LARGE_CONE_NODES: usize = 200_000;
/// See [`LARGE_CONE_NODES`].
pub const LARGE_CONE_BATCHES: usize = 2;
/// The search ends once its checkpoints may hold this many bytes.
pub const MAX_BYTES: usize = 64 << 20;
/// The search ends after this many batches with no newly true gate, plus as many as it took to find
/// the last.
pub const MAX_IDLE_BATCHES: usize = 1000;
/// The steps of each run in a batch.
pub const STEPS_PER_BATCH: usize = 128;

/// One batch in this many goes on with the plain random walks.
pub const WALK_ONE_IN: usize = 5;
/// The walks grow up to this many steps.
pub const MAX_WALK_STEPS: usize = 1 << 14;
/// This many walks share an initial state, since each costs a SAT call.
pub const LANES_PER_INITIAL_STATE: usize = 8;

/// A node takes another checkpoint once its count of runs has grown by this factor, and then by
/// [`RENEWAL_RUNS`] more.
pub const RENEWAL_FACTOR: u64 = 4;
/// See [`RENEWAL_FACTOR`].
pub const RENEWAL_RUNS: u64 = 16;

/// One mutation of an input bias in this many is crossed with the bias of another run.
pub const CROSSOVER_ONE_IN: u8 = 4;
/// A mutation draws one of these, and then replaces the bias of one choice in that many.
pub const MUTATION_ONE_IN: [u8; 4] = [2, 8, 8, 32];

/// A goal whose bad states lead to no fair loop this many times is left to other engines.
pub const MAX_LOOP_ATTEMPTS: usize = 8;
/// In a search for a fair loop, the lanes that choose uniformly.
pub const UNIFORM_LOOP_LANES: Range<usize> = 56..64;
/// Those in which some choices vary. In the rest all are fixed.
pub const BIASED_LOOP_LANES: Range<usize> = 48..56;
/// The most steps of each try to find a fair loop after a violation.
pub const LOOP_LIMITS: &[usize] = &[128, 128, 512, 512, 2048, 8192];
/// The same after a state that is only a guess at where a violating loop starts.
pub const LOOP_LIMITS_ON_A_GUESS: &[usize] = &[256];
