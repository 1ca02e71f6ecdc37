//! What a checker says of a model, in a form that can be compared.

use std::fmt;

/// The answer for one property.
#[derive(Clone, Debug, PartialEq, Eq)]
pub enum Verdict {
    /// The property is proved.
    Holds,
    /// The property is refuted. For an invariant, with the number of states in the counterexample.
    Violated(Option<usize>),
    /// The result of a `COMPUTE`: a number, `infinity` or `undefined`.
    Computed(String),
    /// A run-time error inside the property is reachable.
    RuntimeError,
    /// The checker did not decide it.
    Unknown,
}

/// A summary of the reachable states.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Reach {
    /// Their number.
    pub states: usize,
    /// The number of layers of a breadth-first search.
    pub diameter: usize,
    /// Whether one of them has no successor.
    pub dead_end: bool,
}

/// The answer for a whole model.
#[derive(Clone, Debug, PartialEq, Eq)]
pub enum Outcome {
    /// One for each property.
    Verdicts(Vec<Verdict>),
    /// A run-time error of the model is reachable.
    RuntimeError,
    /// The model was refused, or the checker broke down.
    Failed(String),
}

/// How much is asked of a checker beyond giving no wrong verdict.
#[derive(Clone, Copy, Debug, Default)]
pub struct Demands {
    /// No verdict may be unknown.
    pub decides_all: bool,
    /// The counterexample to an invariant must be a shortest one.
    pub shortest_traces: bool,
}

impl Verdict {
    fn agrees_with(&self, expected: &Self, demands: Demands) -> bool {
        match (self, expected) {
            (Self::Unknown, _) => !demands.decides_all,
            // The reference looks for run-time errors even where it cannot decide the property.
            (found, Self::Unknown) => *found != Self::RuntimeError,
            (Self::Violated(_), Self::Violated(_)) if !demands.shortest_traces => true,
            _ => self == expected,
        }
    }
}

impl Outcome {
    /// The first way in which this falls short of `expected`.
    pub fn disagreement(&self, expected: &Self, demands: Demands) -> Option<String> {
        match (self, expected) {
            (Self::Verdicts(found), Self::Verdicts(expected)) if found.len() == expected.len() => {
                let index = (0..found.len())
                    .find(|&index| !found[index].agrees_with(&expected[index], demands))?;
                Some(format!(
                    "property {index}: {:?}, but expected {:?}",
                    found[index], expected[index]
                ))
            }
            (Self::RuntimeError, Self::RuntimeError) => None,
            _ => Some(format!("{self}, but expected {expected}")),
        }
    }

    /// The number of properties that were decided.
    pub fn decided(&self) -> usize {
        let Self::Verdicts(verdicts) = self else {
            return 0;
        };
        verdicts
            .iter()
            .filter(|&verdict| *verdict != Verdict::Unknown)
            .count()
    }
}

impl fmt::Display for Outcome {
    fn fmt(&self, out: &mut fmt::Formatter) -> fmt::Result {
        match self {
            Self::Verdicts(verdicts) => write!(out, "{} verdicts", verdicts.len()),
            Self::RuntimeError => write!(out, "a run-time error"),
            Self::Failed(why) => write!(out, "a failure ({why})"),
        }
    }
}
