//! Runs of a model, one step at a time. A SAT solver finds the steps, so constraints need no
//! guessing.

mod saved;
mod simulator;
mod violations;

pub use saved::{Difference, Divergence, Replayed};
pub use simulator::{Choice, Condition, Simulator};
pub use violations::Violation;
