//! Random simulation of a cone, 64 runs at a time.

mod engine;
mod random_runs;
mod simulator;

pub use self::engine::RandomSimulation;
pub use self::random_runs::{FairnessPair, RandomRuns};
pub use self::simulator::{BitParallelSimulator, broadcast};
