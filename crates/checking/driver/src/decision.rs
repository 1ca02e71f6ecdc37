//! What a run has found out about one property.

use std::sync::Arc;

use orbcheck_portfolio::GoalResult;

use crate::error::ReachedError;

/// The engines' result for a property, and what is known of run-time errors inside it.
#[derive(Clone, Debug)]
pub struct Decision {
    /// The property's place in the model's list.
    pub index: usize,
    /// The verdict, and how it came about.
    pub result: GoalResult,
    /// A run-time error inside the property. It leaves the verdict unknown.
    pub error: Option<Arc<ReachedError>>,
    /// It stayed undecided whether such an error is reachable.
    pub may_fail: bool,
}

impl Decision {
    /// The decision for a property of which nothing is known.
    pub fn unknown(index: usize) -> Self {
        Self::new(index, GoalResult::default())
    }

    pub(crate) fn new(index: usize, result: GoalResult) -> Self {
        Self {
            index,
            result,
            error: None,
            may_fail: false,
        }
    }
}
