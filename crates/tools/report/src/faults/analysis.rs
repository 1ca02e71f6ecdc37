//! The result of a fault analysis. Its JSON form is a contract: fields may be added, and never
//! change.

use std::collections::BTreeMap;

use serde::Serialize;

use crate::report::{ErrorReport, Kind, SCHEMA};
use crate::trace::TraceReport;

#[derive(Debug, Serialize)]
pub struct FaultAnalysis {
    pub schema: u32,
    pub max_order: Option<usize>,
    pub min_probability: Option<f64>,
    pub warnings: Vec<String>,
    /// The limit that ended the run early.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub stopped: Option<String>,
    /// A run-time error of the model, which ended the search.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub error: Option<ErrorReport>,
    pub faults: Vec<FaultSummary>,
    pub properties: Vec<PropertyAnalysis>,
    #[serde(skip_serializing_if = "Option::is_none")]
    pub stats: Option<BTreeMap<String, u64>>,
}

#[derive(Debug, Serialize)]
pub struct FaultSummary {
    pub name: String,
    pub target: String,
    pub probability: Option<f64>,
    /// Whether the fault alone is within the hypothesis.
    #[serde(skip)]
    pub is_analysed: bool,
}

#[derive(Debug, Serialize)]
pub struct PropertyAnalysis {
    pub index: usize,
    pub name: Option<String>,
    pub kind: Kind,
    pub formula: String,
    /// By size, and then in the order of the fault list.
    pub cut_sets: Vec<Vec<String>>,
    /// There is no other minimal cut set within the hypothesis.
    pub complete: bool,
    /// There is no other at all.
    pub exhaustive: bool,
    /// Within the hypothesis, there is no other of up to this many faults.
    pub complete_to_order: Option<usize>,
    /// Exact, or else an upper bound. Absent if a fault that it depends on has no probability.
    pub probability: Option<f64>,
    pub probability_exact: bool,
    pub probability_lower: Option<f64>,
    pub probability_upper: Option<f64>,
    /// Why the list is not complete.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub reason: Option<String>,
    /// Present if certificates were asked for and the list is complete.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub certified: Option<bool>,
    /// One for each cut set.
    pub traces: Vec<TraceReport>,
    /// A run-time error inside this property, which ended the search for its cut sets.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub error: Option<ErrorReport>,
}

impl FaultAnalysis {
    /// One that has found nothing yet.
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
    pub(super) fn probability_of(&self, set: &[String]) -> Option<f64> {
        set.iter()
            .map(|name| {
                self.faults
                    .iter()
                    .find(|fault| fault.name == *name)?
                    .probability
            })
            .product()
    }
}

impl PropertyAnalysis {
    /// The name, or else the formula.
    pub fn title(&self) -> &str {
        self.name.as_deref().unwrap_or(&self.formula)
    }
}
