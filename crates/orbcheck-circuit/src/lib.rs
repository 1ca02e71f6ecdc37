//! Models as and-inverter graphs, and reductions on them.
//!
//! Internal to orbcheck: only the `orbcheck` crate has a stable API.

pub mod aig;
pub mod circuit;
pub mod task;

pub use aig::{Aig, Lit, Node};
pub use circuit::{Circuit, Frame, Input, Latch, Witness};
pub use task::{Answer, Board, Certificate, Distance, Goal, GoalId, Stop, Task};
