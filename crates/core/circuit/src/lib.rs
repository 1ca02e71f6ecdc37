//! Models as and-inverter graphs, and reductions on them.
//!
//! Internal to orbcheck: only the `orbcheck` crate has a stable API.

#![warn(missing_docs)]

pub mod aig;
pub mod circuit;
pub mod common_fragment;
pub mod cone;
pub mod constants;
pub mod encode;
pub mod functional;
pub mod liveness;
pub mod monitor;
pub mod simulate;
pub mod tableau;
pub mod task;

mod literal;
mod tuning;
mod walk;

pub use aig::{Aig, Lit, Node};
pub use circuit::{Circuit, Frame, Input, Latch, Witness};
pub use cone::{Cone, cone};
pub use encode::{Encoding, encode};
pub use tableau::{Tableau, tableau};
pub use task::{Answer, Certificate, Goal, Task};
