//! Small random SMV models with properties, as text. Each line stands alone, so deleting lines
//! shrinks a model.
//!
//! Tests and documents name models by their seeds. A change in the number or the order of the
//! random draws changes every model after that point.

mod builder;
mod constraints;
mod expr;
mod formula;
mod general;
mod interleaved;
mod properties;
mod random;
mod sort;
mod transitions;
mod variables;

pub use general::{Options, model};
pub use interleaved::interleaved;
