//! The result of a check. Its JSON form is a contract: fields may be added, and never change.

use std::collections::{BTreeMap, HashSet};

use serde::{Deserialize, Serialize};

use crate::findings::Findings;
use crate::property::{ErrorReport, PropertyReport, Verdict};
use crate::schema::SCHEMA;
use crate::table::{Firing, RowReport, TableReport, UnallowedChange};

/// One of several runs that share a list of properties.
#[derive(Clone, Debug, PartialEq, Eq, Serialize, Deserialize)]
pub struct Shard {
    /// Counted from 1.
    pub index: usize,
    /// How many shards there are.
    pub count: usize,
    /// A hash of the input files and of the list of properties.
    pub fingerprint: String,
}

/// How much of the state space a bound covers. The counts are decimal text, since they can be huge.
#[derive(Clone, Debug, Serialize, Deserialize)]
pub struct StateShare {
    /// The states that are reachable in at most that many steps.
    pub within_bound: String,
    /// All the reachable states.
    pub reachable: String,
}

/// Which values of enumerations and which table rows occur within the bound of a BMC run.
#[derive(Clone, Debug, Default, Serialize, Deserialize)]
pub struct Coverage {
    /// The number of steps.
    pub bound: usize,
    /// Those that occur within the bound.
    pub reached: Vec<String>,
    /// Reachable, but only in more steps.
    pub beyond: Vec<String>,
    /// Those that occur at no depth.
    pub unreachable: Vec<String>,
    /// Not reached within the bound; whether more steps would do is not known.
    pub not_reached: Vec<String>,
    /// Those of which nothing was found out.
    pub undecided: Vec<String>,
    /// `None` if the states could not be counted in time.
    pub states: Option<StateShare>,
}

/// A picture for the HTML page. Its maker has escaped the text in the SVG.
#[derive(Clone, Debug)]
pub struct Figure {
    /// Its heading, as plain text.
    pub title: String,
    /// An `<svg>` element, which goes into the page as it is.
    pub svg: String,
}

/// All that one run of `check` or `lint` has found.
#[derive(Clone, Debug, Serialize, Deserialize)]
pub struct Report {
    /// The version of the format: [`SCHEMA`].
    pub schema: u32,
    /// The model's file.
    pub model: String,
    /// Present if the run checked only its share of the properties.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub shard: Option<Shard>,
    /// Each starts with `file:line:` if it has a place.
    pub warnings: Vec<String>,
    /// What is suspect beside the verdicts.
    #[serde(flatten)]
    pub findings: Findings,
    /// For `lint`, which decides no property: how many questions it asked.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub questions: Option<usize>,
    /// The limit that ended the run early.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub stopped: Option<String>,
    /// A run-time error of the model, which leaves every verdict unknown.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub error: Option<ErrorReport>,
    /// The properties that were checked.
    pub properties: Vec<PropertyReport>,
    /// Present if properties came from a priority table.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub table: Option<TableReport>,
    /// Present if a bound left a property undecided.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub coverage: Option<Coverage>,
    /// The engines' counters, if they were asked for.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub stats: Option<BTreeMap<String, u64>>,
    /// Pictures for the HTML page, which JSON leaves out.
    #[serde(skip)]
    pub figures: Vec<Figure>,
}

impl Report {
    /// A report on the model in this file, with no results yet.
    pub fn new(model: impl Into<String>) -> Self {
        Self {
            schema: SCHEMA,
            model: model.into(),
            shard: None,
            warnings: Vec::new(),
            findings: Findings::default(),
            questions: None,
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
        let of_properties = self
            .properties
            .iter()
            .filter_map(|property| property.error.as_ref());
        let mut seen = HashSet::new();
        self.error
            .iter()
            .chain(of_properties)
            .filter(|error| seen.insert(error.title()))
            .collect()
    }

    /// The mode changes that no row of the table allows. There are none without a table.
    pub(crate) fn unallowed_changes(&self) -> &[UnallowedChange] {
        self.table
            .as_ref()
            .map_or(&[], |table| &table.unallowed_changes)
    }

    /// Records a run-time error of the model, and takes back every verdict.
    pub fn invalidate(&mut self, error: ErrorReport) {
        for property in &mut self.properties {
            let old = std::mem::take(property);
            *property = PropertyReport {
                index: old.index,
                name: old.name,
                kind: old.kind,
                formula: old.formula,
                row: old.row.map(|row| RowReport {
                    firing: Firing::Unknown,
                    completes: None,
                    ..row
                }),
                reason: Some(error.title()),
                ..PropertyReport::default()
            };
        }
        self.findings.found.clear();
        self.findings.open.clear();
        self.table = None;
        self.coverage = None;
        self.error = Some(error);
    }

    /// How many properties have this verdict.
    pub fn count(&self, verdict: Verdict) -> usize {
        self.properties
            .iter()
            .filter(|property| property.verdict == verdict)
            .count()
    }
}
