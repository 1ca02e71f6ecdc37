//! The tuning constants of mutation analysis. They decide how soon a mutant is judged and how many
//! of its killers are listed, but never its status.

use std::time::Duration;

/// A model whose properties take no longer than this has each mutant checked in one go.
pub const CHEAP_CHECK: Duration = Duration::from_millis(150);
/// Such a check goes on for up to this long after its start, to list further killers.
pub const MORE_KILLERS: Duration = Duration::from_millis(150);
/// The search for the support of the proofs may take this many times as long as they did.
pub const SUPPORT_TIME_FACTOR: u32 = 10;
/// The time for random simulation from the state where a mutant first differs.
pub const SIMULATION_TIME: Duration = Duration::from_millis(30);
