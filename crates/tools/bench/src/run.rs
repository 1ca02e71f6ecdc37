//! What one process measured. The JSON form is stored: fields may be added, and never change.

use orbcheck_report::Verdict;
use serde::{Deserialize, Serialize};

/// A verdict, or the reason why there is none.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Serialize, Deserialize)]
#[serde(rename_all = "lowercase")]
pub enum Outcome {
    Holds,
    Violated,
    Computed,
    Timeout,
    Memout,
    /// The engine gave up within its limits.
    Unknown,
    /// The checker crashed or refused the input.
    Error,
}

impl Outcome {
    pub fn name(self) -> &'static str {
        match self {
            Self::Holds => "holds",
            Self::Violated => "violated",
            Self::Computed => "computed",
            Self::Timeout => "timeout",
            Self::Memout => "memout",
            Self::Unknown => "unknown",
            Self::Error => "error",
        }
    }

    pub fn is_decided(self) -> bool {
        matches!(self, Self::Holds | Self::Violated | Self::Computed)
    }
}

/// One property under one engine.
#[derive(Clone, Debug, Serialize, Deserialize)]
pub struct Entry {
    /// The property's label.
    pub property: String,
    pub outcome: Outcome,
    /// The result of a `COMPUTE`.
    pub value: Option<String>,
    /// From the start of the process.
    pub seconds: f64,
    /// The length of the counterexample, or else the depth that BMC cleared.
    pub bound: Option<usize>,
    /// Depths that BMC cleared on the way, and when.
    #[serde(default, skip_serializing_if = "Vec::is_empty")]
    pub bounds: Vec<(usize, f64)>,
    /// Why the engine gave up, or how the checker failed.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub note: Option<String>,
}

/// To a tenth of a millisecond.
pub(crate) fn rounded(seconds: f64) -> f64 {
    (seconds * 1e4).round() / 1e4
}

impl Entry {
    pub(crate) fn new(label: &str, outcome: Outcome, seconds: f64) -> Self {
        Self {
            property: label.to_owned(),
            outcome,
            value: None,
            seconds: rounded(seconds),
            bound: None,
            bounds: Vec::new(),
            note: None,
        }
    }
}

/// The measurements of one process.
#[derive(Clone, Debug, Serialize, Deserialize)]
pub struct Run {
    /// The index of its job among all those of the suite.
    #[serde(rename = "place")]
    pub(crate) job_index: usize,
    /// The key of its job, by which a later command finds the run again.
    pub(crate) key: String,
    /// Tells one build of the checker from another.
    pub(crate) build: String,
    /// The processor and its number of cores.
    pub(crate) machine: String,
    pub(crate) case: String,
    pub(crate) engine: String,
    /// The verdict that the suite expects.
    pub(crate) expect: Option<Verdict>,
    /// In seconds.
    pub(crate) time_limit: f64,
    /// In bytes.
    pub(crate) memory_limit: u64,
    /// The wall-clock time of the whole process.
    pub(crate) seconds: f64,
    /// Resident, in bytes.
    pub(crate) peak_memory: u64,
    /// One for each property of the job.
    pub(crate) entries: Vec<Entry>,
}
