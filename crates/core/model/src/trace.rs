//! A run of a model.

use crate::expr::VarId;
use crate::value::Value;

/// A finite path, or a lasso if it has a `loop_start`.
#[derive(Clone, Debug, Default, PartialEq, Eq)]
pub struct Trace {
    /// One row for each state, indexed by `VarId`. An input's value is that of the step that leaves
    /// the state, so the inputs of the last row mean nothing.
    pub states: Vec<Vec<Value>>,
    /// If set, the last state repeats this earlier one, and the steps between them go on for ever.
    pub loop_start: Option<usize>,
    /// The variables that are left out of the loop, in rising order. The rows have their true
    /// values, but those need not repeat. They must be outside the cone of influence of the others.
    pub left_out: Vec<VarId>,
}

impl Trace {
    /// The path through these states, with no loop.
    pub fn finite(states: Vec<Vec<Value>>) -> Self {
        Self {
            states,
            ..Self::default()
        }
    }

    /// Whether a variable is left out of the loop.
    pub fn leaves_out(&self, var: VarId) -> bool {
        self.left_out.binary_search(&var).is_ok()
    }

    /// Cuts a lasso to the shortest stem and loop that spell the same infinite run of the variables
    /// that are not left out.
    pub fn shorten_lasso(&mut self) {
        let Some(mut start) = self.loop_start else {
            return;
        };
        let kept: Vec<_> = (0..self.states[start].len())
            .filter(|&column| !self.leaves_out(VarId(column as u32)))
            .collect();
        let rows_agree = |a: usize, b: usize| {
            kept.iter()
                .all(|&column| self.states[a][column] == self.states[b][column])
        };
        let last = self.states.len() - 1;
        let lap = last - start;
        let is_period = |&period: &usize| {
            lap.is_multiple_of(period)
                && (start..last - period).all(|row| rows_agree(row, row + period))
        };
        let period = (1..lap).find(is_period).unwrap_or(lap);
        while start > 0 && rows_agree(start - 1, start - 1 + period) {
            start -= 1;
        }
        self.states.truncate(start + period + 1);
        self.loop_start = Some(start);
    }
}
