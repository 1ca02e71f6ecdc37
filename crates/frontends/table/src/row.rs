//! One transition of a priority table.

use crate::place::Place;

/// A transition from `mode` to `target`. It fires if its guard is true, and none of a higher
/// priority in its mode is.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Row {
    /// Where it was written.
    pub place: Place,
    /// The ids of the requirements that it stands for. They have no effect on its property.
    pub requirements: Vec<String>,
    /// The mode that it leaves: an SMV name or number.
    pub mode: String,
    /// Its rank among the rows of its mode. The smallest number is the highest priority.
    pub priority: u32,
    /// An SMV expression on one line.
    pub guard: String,
    /// The mode that it enters.
    pub target: String,
    /// Whether the transition must complete once it has fired. If not, a guard of a higher priority
    /// may abort it.
    pub atomic: bool,
}

impl Row {
    /// The name of the row's property, as in `safe_4`.
    pub fn name(&self) -> String {
        // An SMV name cannot start with a digit.
        let prefix = if self.mode.parse::<i64>().is_ok() {
            "mode_"
        } else {
            ""
        };
        format!("{prefix}{}_{}", self.mode, self.priority)
    }
}
