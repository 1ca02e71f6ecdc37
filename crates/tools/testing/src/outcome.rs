//! What a checker says of a model, in a form that can be compared.

use std::fmt;

#[derive(Clone, Debug, PartialEq, Eq)]
pub enum Verdict {
    Holds,
    /// With the number of states in the trace, for an invariant.
    Violated(Option<usize>),
    /// A number, `infinity` or `undefined`.
    Computed(String),
    /// A run-time error inside the property is reachable.
    RuntimeError,
    Unknown,
}

#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Reach {
    pub states: usize,
    /// The number of layers of a breadth-first search.
    pub diameter: usize,
    pub dead_end: bool,
}

#[derive(Clone, Debug, PartialEq, Eq)]
pub enum Outcome {
    Verdicts(Vec<Verdict>),
    /// A run-time error of the model is reachable.
    RuntimeError,
    /// The model was refused, or the checker broke down.
    Failed(String),
}

/// How much is asked of a checker beyond giving no wrong verdict.
#[derive(Clone, Copy, Debug, Default)]
pub struct Demands {
    pub decides_all: bool,
    pub shortest_traces: bool,
}

impl Outcome {
    /// The first way in which this falls short of `expected`.
    pub fn disagreement(&self, expected: &Self, demands: Demands) -> Option<String> {
        let (found, expected) = match (self, expected) {
            (Self::Verdicts(found), Self::Verdicts(expected)) if found.len() == expected.len() => {
                (found, expected)
            }
            (Self::RuntimeError, Self::RuntimeError) => return None,
            _ => return Some(format!("{self}, but expected {expected}")),
        };
        let agree = |(found, expected): (&Verdict, &Verdict)| match (found, expected) {
            (Verdict::Unknown, _) => !demands.decides_all,
            (found, Verdict::Unknown) => *found != Verdict::RuntimeError,
            (Verdict::Violated(_), Verdict::Violated(_)) if !demands.shortest_traces => true,
            _ => found == expected,
        };
        let index = found.iter().zip(expected).position(|pair| !agree(pair))?;
        Some(format!(
            "property {index}: {:?}, but expected {:?}",
            found[index], expected[index]
        ))
    }

    /// The number of properties that were decided.
    pub fn decided(&self) -> usize {
        let Self::Verdicts(all) = self else { return 0 };
        all.iter()
            .filter(|&verdict| *verdict != Verdict::Unknown)
            .count()
    }
}

impl fmt::Display for Outcome {
    fn fmt(&self, out: &mut fmt::Formatter) -> fmt::Result {
        match self {
            Self::Verdicts(all) => write!(out, "{} verdicts", all.len()),
            Self::RuntimeError => write!(out, "a run-time error"),
            Self::Failed(why) => write!(out, "a failure ({why})"),
        }
    }
}
