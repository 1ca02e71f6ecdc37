//! Runs orbcheck and NuSMV on a model's text, and reads what they say.

mod nusmv;
mod orbcheck;
mod process;

pub use nusmv::{NusmvReach, nusmv};
pub use orbcheck::{check, reach};
