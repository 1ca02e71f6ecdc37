//! The result of mutation analysis. Its JSON form is a contract: fields may be added, and never
//! change.

mod html;
mod text;

use serde::Serialize;

pub use self::html::html;
pub use self::text::text;
use crate::property::Verdict;
use crate::wording::counted;

/// What has become of a mutant.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Serialize)]
#[serde(rename_all = "lowercase")]
pub enum Status {
    /// It behaves differently, and every property that held still holds.
    Survived,
    /// A limit was reached first.
    Unknown,
    /// A property that held is violated, or a run-time error is reachable.
    Killed,
    /// It has been proved to behave like the original.
    Equivalent,
}

impl Status {
    /// The word for it in every output.
    pub fn name(self) -> &'static str {
        match self {
            Self::Survived => "survived",
            Self::Unknown => "unknown",
            Self::Killed => "killed",
            Self::Equivalent => "equivalent",
        }
    }
}

/// A replacement of the bytes `start..end` of a file's text in UTF-8.
#[derive(Clone, Debug, Serialize)]
pub struct EditReport {
    /// The first byte.
    pub start: u32,
    /// The byte after the last.
    pub end: u32,
    /// What takes their place.
    pub text: String,
}

/// One mutant, and its fate.
#[derive(Clone, Debug, Serialize)]
pub struct MutantReport {
    /// The file that it changes.
    pub file: String,
    /// The line, from 1.
    pub line: usize,
    /// What it changes.
    pub change: String,
    /// What has become of it.
    pub status: Status,
    /// The properties that were seen to fail, or [`Self::RUNTIME_ERROR`]. Others may fail too.
    pub killed_by: Vec<String>,
    /// The edits that make it, in order. Empty for BIP.
    pub edits: Vec<EditReport>,
}

impl MutantReport {
    /// Stands in `killed_by` for a reachable run-time error.
    pub const RUNTIME_ERROR: &str = "run-time error";
}

/// What one property contributes.
#[derive(Clone, Debug, Serialize)]
pub struct KillerReport {
    /// Its position in the model's list of properties.
    pub index: usize,
    /// Its name, or else its formula.
    pub name: String,
    /// Its verdict on the original. Only one that holds can kill.
    pub verdict: Verdict,
    /// How many mutants it was seen to kill.
    pub kills: usize,
    /// Whether it holds on every mutant. `None` if that is undecided, or it does not hold at all.
    pub kills_nothing: Option<bool>,
}

/// A source file, for the page to show.
#[derive(Clone, Debug)]
pub struct Listing {
    /// Its name, as the mutants have it.
    pub file: String,
    /// Its whole text.
    pub text: String,
}

/// All that one run of `mutate` has found.
#[derive(Clone, Debug, Serialize)]
pub struct MutationReport {
    /// The version of the format.
    pub schema: u32,
    /// The model's file.
    pub model: String,
    /// Each starts with `file:line:` if it has a place.
    pub warnings: Vec<String>,
    /// The limit that ended the run early.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub stopped: Option<String>,
    /// The percentage of the mutants that were killed, leaving out the equivalent ones. `None` if
    /// that leaves none.
    pub score: Option<f64>,
    /// In the order of the source.
    pub mutants: Vec<MutantReport>,
    /// The properties that were chosen.
    pub properties: Vec<KillerReport>,
    /// The files that have mutants.
    #[serde(skip)]
    pub listings: Vec<Listing>,
}

impl MutationReport {
    /// How many mutants have this status.
    pub fn count(&self, status: Status) -> usize {
        self.mutants.iter().filter(|it| it.status == status).count()
    }

    /// The score if the mutants of these statuses count as killed.
    pub fn score_of(&self, killed: &[Status]) -> Option<f64> {
        let candidates = self.mutants.len() - self.count(Status::Equivalent);
        let killed: usize = killed.iter().map(|&status| self.count(status)).sum();
        (candidates > 0).then(|| 100.0 * killed as f64 / candidates as f64)
    }

    /// As in "10 mutants: 6 killed, 2 survived, 2 equivalent; score 75%".
    fn summary(&self) -> String {
        let statuses = [
            Status::Killed,
            Status::Survived,
            Status::Equivalent,
            Status::Unknown,
        ];
        let tallies: Vec<_> = statuses
            .into_iter()
            .filter(|&status| self.count(status) > 0)
            .map(|status| format!("{} {}", self.count(status), status.name()))
            .collect();
        let mut summary = counted(self.mutants.len(), "mutant");
        if !tallies.is_empty() {
            summary += &format!(": {}", tallies.join(", "));
        }
        // Rounding down keeps 100% for a model with no survivor.
        summary.extend(
            self.score
                .map(|score| format!("; score {}%", score.floor())),
        );
        summary.extend(self.stopped.as_ref().map(|limit| format!(" ({limit})")));
        summary
    }
}
