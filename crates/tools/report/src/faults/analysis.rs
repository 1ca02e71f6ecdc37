//! The result of a fault analysis. Its JSON form is a contract: fields may be added, and never
//! change.
//!
//! A cut set is a set of faults that lets a property fail, and its order is its size. The fault
//! hypothesis is the combinations that were considered: those within `max_order` and
//! `min_probability`.

use std::collections::BTreeMap;

use serde::Serialize;

use crate::property::{ErrorReport, ReportedKind};
use crate::schema::SCHEMA;
use crate::trace::TraceReport;

/// All that one run of `faults` has found.
#[derive(Debug, Serialize)]
pub struct FaultAnalysis {
    /// The version of the format: [`SCHEMA`].
    pub schema: u32,
    /// Combinations of more faults than this were not considered.
    pub max_order: Option<usize>,
    /// Combinations that are less probable than this were not considered.
    pub min_probability: Option<f64>,
    /// Each starts with `file:line:` if it has a place.
    pub warnings: Vec<String>,
    /// The limit that ended the run early.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub stopped: Option<String>,
    /// A run-time error of the model, which ended the search.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub error: Option<ErrorReport>,
    /// The fault list.
    pub faults: Vec<FaultSummary>,
    /// The properties that were analysed.
    pub properties: Vec<PropertyAnalysis>,
    /// The engines' counters, if they were asked for.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub stats: Option<BTreeMap<String, u64>>,
}

/// One entry of the fault list.
#[derive(Debug, Serialize)]
pub struct FaultSummary {
    /// The name by which cut sets refer to it.
    pub name: String,
    /// The variable or `DEFINE` whose value it changes.
    pub target: String,
    /// The chance that it occurs at all.
    pub probability: Option<f64>,
    /// Whether the fault alone is within the hypothesis.
    #[serde(skip)]
    pub is_analysed: bool,
}

/// The minimal cut sets of one property, and the probability that it fails.
#[derive(Debug, Serialize)]
pub struct PropertyAnalysis {
    /// Its position in the model's list of properties, from 0.
    pub index: usize,
    /// The name that the user gave it.
    pub name: Option<String>,
    /// The logic that it is written in.
    pub kind: ReportedKind,
    /// Its text.
    pub formula: String,
    /// The names of the faults in each, by size and then in the order of the fault list.
    pub cut_sets: Vec<Vec<String>>,
    /// There is no other minimal cut set within the hypothesis.
    pub complete: bool,
    /// There is no other minimal cut set of any order or probability.
    pub exhaustive: bool,
    /// Within the hypothesis, there is no other minimal cut set of up to this many faults.
    pub complete_to_order: Option<usize>,
    /// The probability of the top event, or an upper bound if that is not exact. Absent if a fault
    /// that it depends on has no probability.
    pub probability: Option<f64>,
    /// Whether no cut set was left out, and the two bounds are equal.
    pub probability_exact: bool,
    /// A lower bound, from the cut sets that were found.
    pub probability_lower: Option<f64>,
    /// An upper bound, which also counts the combinations that were not considered.
    pub probability_upper: Option<f64>,
    /// Why the list is not complete.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub reason: Option<String>,
    /// Whether the proof of completeness was checked. Present if that was asked for and the list is
    /// complete.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub certified: Option<bool>,
    /// A counterexample for each cut set.
    pub traces: Vec<TraceReport>,
    /// A run-time error inside this property, which ended the search for its cut sets.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub error: Option<ErrorReport>,
}

impl FaultAnalysis {
    /// An analysis under this hypothesis that has found nothing yet.
    pub fn empty(max_order: Option<usize>, min_probability: Option<f64>) -> Self {
        Self {
            schema: SCHEMA,
            max_order,
            min_probability,
            warnings: Vec::new(),
            stopped: None,
            error: None,
            faults: Vec::new(),
            properties: Vec::new(),
            stats: None,
        }
    }

    /// The probability that all these faults occur, if each has one.
    pub(super) fn probability_of(&self, cut_set: &[String]) -> Option<f64> {
        let probability = |name: &String| {
            let fault = self.faults.iter().find(|fault| fault.name == *name)?;
            fault.probability
        };
        cut_set.iter().map(probability).product()
    }
}

impl PropertyAnalysis {
    /// The name, or else the formula.
    pub fn title(&self) -> &str {
        self.name.as_deref().unwrap_or(&self.formula)
    }

    /// Whether any cut set was found.
    pub(super) fn can_fail(&self) -> bool {
        !self.cut_sets.is_empty()
    }
}
