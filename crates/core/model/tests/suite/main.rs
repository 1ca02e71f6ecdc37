//! Tests of the model crate.

mod replay;
