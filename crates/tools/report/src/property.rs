//! The result for one property. Its JSON form is a contract: fields may be added, and never change.

use orbcheck_model::PropertyKind;
use serde::{Deserialize, Serialize};

use crate::escape::shortened;
use crate::explanation::Explanation;
use crate::table::RowReport;
use crate::trace::TraceReport;
use crate::wording::counted;

/// A label shows at most this many characters of requirement ids.
const MAX_IDS_LENGTH: usize = 100;

/// The answer for a property.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Serialize, Deserialize)]
#[serde(rename_all = "lowercase")]
pub enum Verdict {
    /// It has been proved.
    Holds,
    /// It has been refuted.
    Violated,
    /// It is undecided.
    #[default]
    Unknown,
    /// A `COMPUTE` has its value.
    Computed,
}

impl Verdict {
    /// The word for it in every output.
    pub fn name(self) -> &'static str {
        match self {
            Self::Holds => "holds",
            Self::Violated => "violated",
            Self::Unknown => "unknown",
            Self::Computed => "computed",
        }
    }
}

/// The keyword that introduced a property: [`PropertyKind`] as JSON has it.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Serialize, Deserialize)]
#[serde(rename_all = "lowercase")]
pub enum ReportedKind {
    /// `SPEC` or `CTLSPEC`.
    Ctl,
    /// `COMPUTE`.
    Compute,
    /// `LTLSPEC`.
    Ltl,
    /// `PSLSPEC`.
    Psl,
    /// `INVARSPEC`.
    #[default]
    Invar,
}

impl ReportedKind {
    /// The word for it in every output.
    pub fn name(self) -> &'static str {
        match self {
            Self::Ctl => "ctl",
            Self::Compute => "compute",
            Self::Ltl => "ltl",
            Self::Psl => "psl",
            Self::Invar => "invar",
        }
    }
}

impl From<PropertyKind> for ReportedKind {
    fn from(kind: PropertyKind) -> Self {
        match kind {
            PropertyKind::Ctl => Self::Ctl,
            PropertyKind::Compute => Self::Compute,
            PropertyKind::Ltl => Self::Ltl,
            PropertyKind::Psl => Self::Psl,
            PropertyKind::Invar => Self::Invar,
        }
    }
}

/// A run-time error, with a run that reaches it.
#[derive(Clone, Debug, Serialize, Deserialize)]
pub struct ErrorReport {
    /// As in "division by zero".
    pub message: String,
    /// The file of the expression that fails.
    pub file: String,
    /// Its line, from 1.
    pub line: usize,
    /// A run from an initial state to the error.
    pub trace: TraceReport,
}

impl ErrorReport {
    /// The place and the message, on one line.
    pub fn title(&self) -> String {
        format!(
            "run-time error at {}:{}: {}",
            self.file, self.line, self.message
        )
    }
}

/// The verdict on one property, and all that is known beyond it.
#[derive(Clone, Debug, Default, Serialize, Deserialize)]
pub struct PropertyReport {
    /// Its position in the model's list of properties, from 0.
    pub index: usize,
    /// The name that the user gave it.
    pub name: Option<String>,
    /// The logic that it is written in.
    pub kind: ReportedKind,
    /// Its text.
    pub formula: String,
    /// The answer.
    pub verdict: Verdict,
    /// The result of a `COMPUTE`.
    pub value: Option<String>,
    /// The engine that answered first.
    pub engine: Option<String>,
    /// From the start of the engines to the answer.
    pub seconds: f64,
    /// No counterexample has this many steps or fewer.
    pub bound: Option<usize>,
    /// Depths that BMC cleared, each with its time in seconds. Present with statistics only.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub bounds: Option<Vec<(usize, f64)>>,
    /// Why the verdict is unknown.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub reason: Option<String>,
    /// Whether the proof was checked. Present if that was asked for and the property holds.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub certified: Option<bool>,
    /// What the proof was checked against.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub certified_against: Option<String>,
    /// Whether a second engine agreed. Present if that was asked for and the property is decided.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub cross_checked: Option<bool>,
    /// That second engine.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub cross_checked_by: Option<String>,
    /// The subformulas that do not affect the verdict. Present if a vacuity check found that out.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub vacuous_parts: Option<Vec<String>>,
    /// Present if the property came from a priority table.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub row: Option<RowReport>,
    /// A counterexample. For CTL it may be only the first path of a tree.
    pub trace: Option<TraceReport>,
    /// A witness, more paths, or the initial states that a CTL verdict depends on.
    #[serde(flatten)]
    pub explanation: Explanation,
    /// A run-time error inside this property, which leaves its verdict unknown.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub error: Option<ErrorReport>,
}

impl PropertyReport {
    /// The name, or else the formula.
    pub fn title(&self) -> &str {
        self.name.as_deref().unwrap_or(&self.formula)
    }

    /// The name with any requirement ids, as in "safe_4 (AP-1, AP-2)".
    pub fn label(&self) -> Option<String> {
        let name = self.name.as_ref()?;
        Some(match self.requirements() {
            [] => name.clone(),
            ids => format!("{name} ({})", shortened(&ids.join(", "), MAX_IDS_LENGTH)),
        })
    }

    /// The requirement ids of the table's row that it came from.
    pub fn requirements(&self) -> &[String] {
        self.row.as_ref().map_or(&[], |row| &row.requirements)
    }

    /// What there is to say beyond the verdict, one phrase each.
    pub fn remarks(&self) -> Vec<String> {
        let mut remarks = Vec::new();
        if self.verdict == Verdict::Unknown
            && let Some(bound) = self.bound
        {
            let steps = counted(bound, "step");
            remarks.push(format!("no counterexample of up to {steps}"));
        }
        remarks.extend(self.reason.clone());
        remarks.extend(self.row.as_ref().and_then(RowReport::vacuity));
        if self.certified.is_some() {
            remarks.push(match &self.certified_against {
                Some(circuit) => format!("certified against {circuit}"),
                None => "not certified".into(),
            });
        }
        if self.cross_checked.is_some() {
            remarks.push(match &self.cross_checked_by {
                Some(engine) => format!("confirmed by {engine}"),
                None => "not confirmed by a second engine".into(),
            });
        }
        for part in self.vacuous_parts.iter().flatten() {
            remarks.push(format!("`{part}` does not matter"));
        }
        remarks
    }
}
