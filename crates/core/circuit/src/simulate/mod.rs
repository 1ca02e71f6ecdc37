//! The circuit simulator, and what is built directly on it.
//!
//! There is one [`Simulator`], over any [`Logic`]: single truth values, 64 runs in the bits of a
//! word, or either with a third value for "unknown".

mod fair_loop;
mod logic;
mod simulator;
mod witness;

pub use fair_loop::{FairLoopDetector, FairnessPair, fairness_pairs};
pub use logic::{LANES, Lanes, Logic, Ternary, in_lane};
pub use simulator::{Gates, Simulator};
pub use witness::Simulation;
