//! The scheduler's tuning constants. Each engine's weight and start delay are in the registry.

use std::time::Duration;

/// How often limits are looked at. Results never wait for it.
pub const TICK: Duration = Duration::from_millis(10);

/// A time slice is the run's age divided by this, since each switch costs the engines their
/// processor caches.
pub const SLICES_PER_RUN: u32 = 16;
/// The time slice at the start of a run.
pub const SHORTEST_SLICE: Duration = Duration::from_millis(3);
/// The time slice of a long run.
pub const LONGEST_SLICE: Duration = Duration::from_millis(200);

/// Under a time limit for each property, every engine starts within a quarter of it, and within
/// this. A late start would stretch that limit.
pub const LATEST_START: Duration = Duration::from_millis(500);

/// So many engines start however little memory is left: forward BDDs, BMC and IC3.
pub const ENGINES_DESPITE_LOW_MEMORY: usize = 3;
/// How long an evicted engine gets to free its memory before the next one is evicted too.
pub const EVICTION_PAUSE: Duration = Duration::from_millis(150);

/// The stack of each thread. BDD operations recurse once for each variable, and only the pages
/// that are touched cost memory.
pub const STACK_BYTES: u64 = 512 << 20;
/// Under `ulimit -v`, this many stacks must fit the address space.
pub const STACKS_PER_ADDRESS_SPACE: u64 = 32;
/// Under `ulimit -v`, this many managers of OxiDD must fit, since each reserves the addresses for
/// all its memory at the start.
pub const OXIDD_MANAGERS_PER_ADDRESS_SPACE: u64 = 24;

/// The time at which BMC clears a depth is kept if the depth has grown by one part in this many.
pub const BOUND_SAMPLING: usize = 50;
