//! One transition of a priority table.

use crate::place::Place;

#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Row {
    pub place: Place,
    pub mode: String,
    /// The smallest number wins.
    pub priority: u32,
    /// An SMV expression on one line.
    pub guard: String,
    pub target: String,
    pub atomic: bool,
}

impl Row {
    /// The name of the row's property, as in `safe_4`.
    pub fn name(&self) -> String {
        let prefix = if self.mode.parse::<i64>().is_ok() {
            "mode_"
        } else {
            ""
        };
        format!("{prefix}{}_{}", self.mode, self.priority)
    }
}
