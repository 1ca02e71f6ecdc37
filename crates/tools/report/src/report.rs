//! The result of a check. Its JSON form is a contract: fields may be added, and never change.

use std::collections::{BTreeMap, HashSet};

use orbcheck_model::PropertyKind;
use serde::{Deserialize, Serialize};

use crate::TraceReport;
use crate::table::{Firing, RowReport, TableReport};
use crate::wording::counted;

pub const SCHEMA: u32 = 1;

#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Serialize, Deserialize)]
#[serde(rename_all = "lowercase")]
pub enum Verdict {
    Holds,
    Violated,
    #[default]
    Unknown,
    Computed,
}

impl Verdict {
    pub fn name(self) -> &'static str {
        match self {
            Self::Holds => "holds",
            Self::Violated => "violated",
            Self::Unknown => "unknown",
            Self::Computed => "computed",
        }
    }
}

#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Serialize, Deserialize)]
#[serde(rename_all = "lowercase")]
pub enum Kind {
    Ctl,
    Compute,
    Ltl,
    Psl,
    #[default]
    Invar,
}

impl Kind {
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

impl From<PropertyKind> for Kind {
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
    pub file: String,
    pub line: usize,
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

#[derive(Clone, Debug, Default, Serialize, Deserialize)]
pub struct PropertyReport {
    pub index: usize,
    pub name: Option<String>,
    pub kind: Kind,
    pub formula: String,
    pub verdict: Verdict,
    /// The result of a `COMPUTE`.
    pub value: Option<String>,
    pub engine: Option<String>,
    pub seconds: f64,
    /// The depth that BMC cleared.
    pub bound: Option<usize>,
    /// Depths that BMC cleared, each with its time in seconds. Present with statistics only.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub bounds: Option<Vec<(usize, f64)>>,
    /// Why the verdict is unknown.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub reason: Option<String>,
    /// Present if certificates were asked for and the property holds.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub certified: Option<bool>,
    #[serde(skip_serializing_if = "Option::is_none")]
    pub certified_against: Option<String>,
    /// Present if a cross-check was asked for and the property is decided.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub cross_checked: Option<bool>,
    #[serde(skip_serializing_if = "Option::is_none")]
    pub cross_checked_by: Option<String>,
    /// The parts that do not matter. Present if that was asked and found out.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub vacuous_parts: Option<Vec<String>>,
    /// Present if the property came from a priority table.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub row: Option<RowReport>,
    pub trace: Option<TraceReport>,
    /// A run-time error inside this property, which leaves its verdict unknown.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub error: Option<ErrorReport>,
}

impl PropertyReport {
    /// The name, or else the formula.
    pub fn title(&self) -> &str {
        self.name.as_deref().unwrap_or(&self.formula)
    }

    /// What there is to say beyond the verdict, one phrase each.
    pub fn remarks(&self) -> Vec<String> {
        let mut remarks = Vec::new();
        if let (Verdict::Unknown, Some(bound)) = (self.verdict, self.bound) {
            remarks.push(format!(
                "no counterexample of up to {}",
                counted(bound, "step")
            ));
        }
        remarks.extend(self.reason.clone());
        remarks.extend(self.row.as_ref().and_then(RowReport::vacuity));
        remarks.extend(self.certified.map(|_| match &self.certified_against {
            Some(circuit) => format!("certified against {circuit}"),
            None => "not certified".into(),
        }));
        remarks.extend(self.cross_checked.map(|_| match &self.cross_checked_by {
            Some(engine) => format!("confirmed by {engine}"),
            None => "not confirmed by a second engine".into(),
        }));
        remarks.extend(
            self.vacuous_parts
                .iter()
                .flatten()
                .map(|part| format!("`{part}` does not matter")),
        );
        remarks
    }
}

/// One of several runs that share a list of properties.
#[derive(Clone, Debug, PartialEq, Eq, Serialize, Deserialize)]
pub struct Shard {
    /// Counted from 1.
    pub index: usize,
    pub count: usize,
    /// A hash of the input files and of the list of properties.
    pub fingerprint: String,
}

/// Decimal counts of states.
#[derive(Clone, Debug, Serialize, Deserialize)]
pub struct StateShare {
    pub within_bound: String,
    pub reachable: String,
}

/// Which values, labels and table rows a bounded search has seen.
#[derive(Clone, Debug, Default, Serialize, Deserialize)]
pub struct Coverage {
    pub bound: usize,
    pub reached: Vec<String>,
    /// Reachable, but only in more steps.
    pub beyond: Vec<String>,
    pub unreachable: Vec<String>,
    /// Not reached within the bound; whether more steps would do is not known.
    pub not_reached: Vec<String>,
    pub undecided: Vec<String>,
    pub states: Option<StateShare>,
}

/// A picture for the HTML page. Its maker has escaped the text in the SVG.
#[derive(Clone, Debug)]
pub struct Figure {
    pub title: String,
    pub svg: String,
}

#[derive(Clone, Debug, Serialize, Deserialize)]
pub struct Report {
    pub schema: u32,
    /// The model's file.
    pub model: String,
    #[serde(skip_serializing_if = "Option::is_none")]
    pub shard: Option<Shard>,
    pub warnings: Vec<String>,
    /// The limit that ended the run early.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub stopped: Option<String>,
    /// A run-time error of the model, which leaves every verdict unknown.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub error: Option<ErrorReport>,
    pub properties: Vec<PropertyReport>,
    #[serde(skip_serializing_if = "Option::is_none")]
    pub table: Option<TableReport>,
    #[serde(skip_serializing_if = "Option::is_none")]
    pub coverage: Option<Coverage>,
    #[serde(skip_serializing_if = "Option::is_none")]
    pub stats: Option<BTreeMap<String, u64>>,
    #[serde(skip)]
    pub figures: Vec<Figure>,
}

impl Report {
    pub fn new(model: impl Into<String>) -> Self {
        Self {
            schema: SCHEMA,
            model: model.into(),
            shard: None,
            warnings: Vec::new(),
            stopped: None,
            error: None,
            properties: Vec::new(),
            table: None,
            coverage: None,
            stats: None,
            figures: Vec::new(),
        }
    }

    /// The run-time errors of the model and of its properties, each place once.
    pub fn errors(&self) -> Vec<&ErrorReport> {
        let mut seen = HashSet::new();
        let all = self
            .error
            .iter()
            .chain(self.properties.iter().filter_map(|it| it.error.as_ref()));
        all.filter(|error| seen.insert(error.title())).collect()
    }

    /// Records a run-time error of the model, and takes back every verdict.
    pub fn void(&mut self, error: ErrorReport) {
        for property in &mut self.properties {
            let PropertyReport {
                index,
                name,
                kind,
                formula,
                row,
                ..
            } = std::mem::take(property);
            let row = row.map(|row| RowReport {
                firing: Firing::Unknown,
                ..row
            });
            let reason = Some(error.title());
            *property = PropertyReport {
                index,
                name,
                kind,
                formula,
                row,
                reason,
                ..PropertyReport::default()
            };
        }
        self.table = None;
        self.coverage = None;
        self.error = Some(error);
    }

    pub fn count(&self, verdict: Verdict) -> usize {
        self.properties
            .iter()
            .filter(|property| property.verdict == verdict)
            .count()
    }
}
