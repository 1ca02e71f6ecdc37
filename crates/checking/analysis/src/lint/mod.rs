//! Dead logic: the branches, values, places and interactions that no run exercises, and the
//! components that can block for ever.
//!
//! All questions become properties of one model, so that one run of the engines decides them.

mod blocking;
mod dead_logic;

use std::sync::Arc;

use orbcheck_driver::{Decision, Error, Project, Settings};
use orbcheck_model::{Finding, Formula, Spec};
use orbcheck_report::{OpenQuestion, Report};
use rustc_hash::FxHashMap;

use self::blocking::Blocking;
use self::dead_logic::DeadLogic;
use crate::questions::{INITIAL_FLAG, add_question};

/// The most names that a message lists.
const MAX_NAMES: usize = 12;

/// The questions about a model that has cover points, and what follows from their answers.
pub struct Lint {
    /// The project, with the questions after its own properties.
    pub project: Project,
    /// Their indices.
    pub questions: Vec<usize>,
    dead_logic: DeadLogic,
    blocking: Option<Blocking>,
}

/// What a lint has found, and what it has left undecided.
#[derive(Default)]
pub struct LintResult {
    /// In the order of the source.
    pub findings: Vec<Finding>,
    /// What has been neither found nor ruled out.
    pub open_questions: Vec<OpenQuestion>,
}

/// The decision for each question, by its index.
type Answers<'a> = FxHashMap<usize, &'a Decision>;

impl Lint {
    /// Adds the questions to a copy of the project.
    pub fn new(project: &Project) -> Self {
        let mut project = project.clone();
        let model = Arc::make_mut(&mut project.model);
        let first = model.properties.len();
        let coverage = std::mem::take(&mut model.coverage);
        let dead_logic = DeadLogic::ask(model, coverage.points);
        let blocking = coverage
            .deadlock
            .map(|deadlock| Blocking::ask(model, coverage.components, deadlock));
        if model.has_constraints() && !model.constraints_only_select {
            // The sanity checks look for a fair path only where a property speaks of paths.
            add_question(model, Spec::Ltl(Formula::default()));
        }
        Self {
            questions: (first..model.properties.len()).collect(),
            project,
            dead_logic,
            blocking,
        }
    }

    /// Takes the variable that the questions have added out of the traces, so that they replay.
    pub fn clean_traces(report: &mut Report) {
        let of_findings = report.findings.found.iter_mut().map(|it| &mut it.trace);
        let changes = report
            .table
            .iter_mut()
            .flat_map(|it| &mut it.unallowed_changes);
        let traces = of_findings.chain(changes.map(|it| &mut it.trace)).flatten();
        for trace in traces.chain(report.error.as_mut().map(|it| &mut it.trace)) {
            trace.signals.retain(|signal| signal.name != INITIAL_FLAG);
        }
    }

    /// What the `decisions` on [`Self::questions`] show.
    pub fn conclude(
        &self,
        decisions: &[Decision],
        settings: &Settings,
    ) -> Result<LintResult, Error> {
        let answers = decisions.iter().map(|it| (it.index, it)).collect();
        let mut result = LintResult::default();
        self.dead_logic
            .conclude(&answers, &self.project.sources, &mut result);
        if let Some(blocking) = &self.blocking {
            blocking.conclude(&self.project, &answers, settings, &mut result)?;
        }
        result.findings.sort_by_key(|finding| finding.span);
        Ok(result)
    }
}

/// As in "`a`, `b` and 3 more".
fn listed(names: &[&str]) -> String {
    let shown = names.iter().take(MAX_NAMES);
    let mut list = Vec::from_iter(shown.map(|name| format!("`{name}`"))).join(", ");
    if names.len() > MAX_NAMES {
        list += &format!(" and {} more", names.len() - MAX_NAMES);
    }
    list
}
