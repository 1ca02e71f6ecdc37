//! A run of a model.

use crate::value::Value;

/// A finite path, or a lasso if it has a `loop_start`.
#[derive(Clone, Debug, Default, PartialEq, Eq)]
pub struct Trace {
    /// One row for each state, indexed by `VarId`. An input's value is that of the step that leaves
    /// the state, so the inputs of the last row mean nothing.
    pub states: Vec<Vec<Value>>,
    /// If set, the last state repeats this earlier one, and the steps between them go on for ever.
    pub loop_start: Option<usize>,
}
