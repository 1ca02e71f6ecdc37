//! The tuning constants of mutation analysis. They decide how soon a mutant is judged and how many
//! of its killers are listed, but never its status.

use std::time::Duration;

/// A model whose properties take no longer than this has each mutant checked in one go.
pub const CHEAP_CHECK: Duration = Duration::from_millis(150);
/// Such a check goes on for up to this long after its start, to list further killers.
pub const MORE_KILLERS: Duration = Duration::from_millis(150);
/// The search for the support of the proofs may take this many times as long as they did.
pub const SUPPORT_TIME_FACTOR: u32 = 10;
/// Random simulation of one mutant may take the time of the original's check, divided by this.
pub const SIMULATION_SHARE: u32 = 3;
/// But no more than this.
pub const MAX_SIMULATION_TIME: Duration = Duration::from_millis(300);
/// The most time for one mutant on the abstraction of the original.
pub const MAX_ABSTRACTION_TIME: Duration = Duration::from_secs(1);
/// The forward search of one mutant may take this many times as long.
pub const SEARCH_TIME_FACTOR: u32 = 10;
/// One random simulation of the original looks for its differences from this many mutants.
pub const SIMULATION_BATCH: usize = 200;
/// The same, where no trace is wanted.
pub const UNTRACED_BATCH: usize = 500;
/// It ends once it has found none for this long.
pub const SIMULATION_PATIENCE: Duration = Duration::from_millis(400);
