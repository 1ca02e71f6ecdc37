//! What one counterexample cannot say of a CTL verdict.

use std::collections::BTreeMap;

use serde::{Deserialize, Serialize};

use crate::trace::TraceReport;
use crate::wording::listed;

/// In JSON, these fields are those of the property, and are there only if they have something to say.
#[derive(Clone, Debug, Default, PartialEq, Eq, Serialize, Deserialize)]
#[serde(default)]
pub struct Explanation {
    /// A run that shows a true existential property.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub witness: Option<TraceReport>,
    /// The paths that make a tree of the counterexample or the witness.
    #[serde(skip_serializing_if = "Vec::is_empty")]
    pub branches: Vec<Branch>,
    /// Present if a violated property is true in some initial states.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub initial_states: Option<InitialStates>,
    /// Why a witness or a branch is missing.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub unexplained: Option<String>,
}

impl Explanation {
    /// What there is to say beside the traces, one phrase each.
    pub fn remarks(&self) -> Vec<String> {
        let initial_states = self.initial_states.as_ref().map(InitialStates::remark);
        initial_states
            .into_iter()
            .chain(self.unexplained.clone())
            .collect()
    }

    /// The heading of the branch at this place in the list. People count branches from 1.
    pub fn branch_title(&self, place: usize) -> String {
        let branch = &self.branches[place];
        let parent = match branch.parent {
            Some(parent) => format!("branch {}", parent.saturating_add(1)),
            None if self.witness.is_some() => "the witness".into(),
            None => "the trace".into(),
        };
        format!(
            "branch {}, from step {} of {parent}, shows {}",
            place + 1,
            branch.step,
            branch.formula
        )
    }
}

/// A path of a tree that leaves an earlier one.
#[derive(Clone, Debug, PartialEq, Eq, Serialize, Deserialize)]
pub struct Branch {
    /// The place of the branch that it leaves. `None` stands for the counterexample or the witness.
    pub parent: Option<usize>,
    /// The last step whose state the two share.
    pub step: usize,
    /// What it shows to be true in that state.
    pub formula: String,
    /// The whole run, from the initial state.
    pub trace: TraceReport,
}

/// Two initial states, by the variables in which they differ and that can influence a property.
#[derive(Clone, Debug, PartialEq, Eq, Serialize, Deserialize)]
pub struct InitialStates {
    /// The one in which it is false.
    pub false_in: BTreeMap<String, String>,
    /// The one in which it is true.
    pub true_in: BTreeMap<String, String>,
}

impl InitialStates {
    fn remark(&self) -> String {
        let text = |state: &BTreeMap<String, String>| {
            let values: Vec<_> = state
                .iter()
                .map(|(name, value)| format!("{name} = {value}"))
                .collect();
            listed(&values)
        };
        format!(
            "it must hold in every initial state: it is true in one with {}, but false in one with {}",
            text(&self.true_in),
            text(&self.false_in)
        )
    }
}
