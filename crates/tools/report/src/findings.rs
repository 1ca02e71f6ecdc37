//! The findings of a run, and the questions about them that it left open. Their JSON form is a
//! contract: fields may be added, and never change.

use orbcheck_model::{Finding, FindingKind, Model, Sources};
use serde::{Deserialize, Serialize};

use crate::trace::TraceReport;
use crate::wording::counted;

/// The kind of an open question about run-time errors, which cannot be allowed.
const RUNTIME_ERROR: &str = "run-time-error";

/// Something suspect that is not a violated property.
#[derive(Clone, Debug, Serialize, Deserialize)]
pub struct FindingReport {
    /// The name of a [`FindingKind`].
    pub kind: String,
    /// What has been found.
    pub message: String,
    /// The file that it is in.
    pub file: String,
    /// Its line, or its row in a table, if one is known to be the cause.
    pub line: Option<usize>,
    /// A run that shows it, if a run can.
    pub trace: Option<TraceReport>,
    /// Whether the user accepts its kind.
    pub allowed: bool,
}

impl FindingReport {
    /// A finding with no place is put in the model's own file, the first of the `sources`.
    pub fn new(finding: &Finding, model: &Model, sources: &Sources) -> Self {
        let file = finding.span.unwrap_or_default().file;
        let trace = finding.trace.as_ref();
        Self {
            kind: finding.kind.name().into(),
            message: finding.message.clone(),
            file: sources.name(file).into(),
            line: finding.span.map(|span| sources.line(span)),
            trace: trace.map(|trace| TraceReport::new(model, trace, &[])),
            allowed: false,
        }
    }

    /// As in "m.smv:7".
    pub fn place(&self) -> String {
        match self.line {
            Some(line) => format!("{}:{line}", self.file),
            None => self.file.clone(),
        }
    }

    /// The place, the kind and the message, on one line.
    pub fn title(&self) -> String {
        format!("{}: {}: {}", self.place(), self.kind, self.message)
    }
}

/// A search for findings or for run-time errors that came to no result.
#[derive(Clone, Debug, PartialEq, Eq, Serialize, Deserialize)]
pub struct OpenQuestion {
    /// The kind of what might have been found.
    pub kind: String,
    /// What is undecided.
    pub message: String,
    /// Whether the user accepts that kind.
    pub allowed: bool,
}

impl OpenQuestion {
    /// It is open whether there is a finding of this kind.
    pub fn new(kind: FindingKind, message: impl Into<String>) -> Self {
        Self {
            kind: kind.name().into(),
            ..Self::of_runtime_error(message)
        }
    }

    /// It is open whether a run-time error is reachable.
    pub fn of_runtime_error(message: impl Into<String>) -> Self {
        Self {
            kind: RUNTIME_ERROR.into(),
            message: message.into(),
            allowed: false,
        }
    }
}

/// What a run has to say beside its verdicts. Results of the first release lack these fields.
#[derive(Clone, Debug, Default, Serialize, Deserialize)]
#[serde(default)]
pub struct Findings {
    /// Whether they count towards the exit code.
    pub strict: bool,
    /// What has been found.
    #[serde(rename = "findings")]
    pub found: Vec<FindingReport>,
    /// What has been neither found nor ruled out.
    #[serde(rename = "open_questions")]
    pub open: Vec<OpenQuestion>,
}

impl Findings {
    /// Marks all that is of these kinds as accepted.
    pub fn allow(&mut self, kinds: &[FindingKind]) {
        let is_listed = |name: &str| kinds.iter().any(|kind| kind.name() == name);
        for finding in &mut self.found {
            finding.allowed = is_listed(&finding.kind);
        }
        for question in &mut self.open {
            question.allowed = is_listed(&question.kind);
        }
    }

    /// The findings that fail the run.
    pub fn failing(&self) -> impl Iterator<Item = &FindingReport> {
        let fails = |finding: &&FindingReport| self.strict && !finding.allowed;
        self.found.iter().filter(fails)
    }

    /// The open questions that keep the run from passing.
    pub fn blocking(&self) -> impl Iterator<Item = &OpenQuestion> {
        let blocks = |question: &&OpenQuestion| self.strict && !question.allowed;
        self.open.iter().filter(blocks)
    }

    /// Adds those of another shard, each once.
    pub(crate) fn join(&mut self, other: Self) {
        for finding in other.found {
            let title = finding.title();
            if !self.found.iter().any(|known| known.title() == title) {
                self.found.push(finding);
            }
        }
        for question in other.open {
            if !self.open.contains(&question) {
                self.open.push(question);
            }
        }
    }

    /// As in "2 findings besides 1 allowed, 1 open question". It speaks of a strict run.
    pub fn summary(&self) -> String {
        let failing = self.failing().count();
        let allowed = self.found.len() - failing;
        let blocking = self.blocking().count();
        let mut summary = match failing {
            0 => "no findings".into(),
            _ => counted(failing, "finding"),
        };
        if allowed > 0 {
            summary += &format!(" besides {allowed} allowed");
        }
        if blocking > 0 {
            summary += &format!(", {}", counted(blocking, "open question"));
        }
        summary
    }
}
