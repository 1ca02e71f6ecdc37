//! The audit of a priority table: which rows never fire, and which mode changes have no row.
//!
//! The table's binding supplies the questions, each a property that says "this never happens".

use std::collections::HashMap;
use std::sync::Arc;
use std::time::Duration;

use orbcheck_driver::{Decision, Error, Project, Settings, Verdict, decide};
use orbcheck_model::Diagnostic;
use orbcheck_report::Report;
use orbcheck_report::table::{Firing, RowReport, TableReport, UnallowedChange};
use orbcheck_table::{Binding, BoundRow};

use crate::describe::{Detail, describe};

/// The audit's questions, to be asked in the same run as the properties, and what follows from
/// their answers.
pub struct Audit {
    /// The project, with the binding's questions after its own properties.
    pub project: Project,
    /// The indices of those to decide along with the properties.
    pub questions: Vec<usize>,
    binding: Arc<Binding>,
    /// The index of the binding's first question among the project's properties.
    first_question: usize,
    /// For the index of each wanted property that is a row, its place in the binding.
    rows: HashMap<usize, usize>,
    asks_changes: bool,
    time: Duration,
    detail: Detail,
}

impl Audit {
    /// `None` without a table. Rows outside `wanted` are not audited, and nothing is if `time` is
    /// zero.
    pub fn new(
        project: &Project,
        wanted: &[usize],
        with_changes: bool,
        time: Duration,
        detail: Detail,
    ) -> Option<Self> {
        let binding = project.table.clone()?;
        let place_by_name: HashMap<_, _> = binding
            .rows
            .iter()
            .map(|bound| bound.row.name())
            .zip(0..)
            .collect();
        let mut audit = Self {
            project: project.clone(),
            questions: Vec::new(),
            first_question: project.model.properties.len(),
            rows: HashMap::new(),
            asks_changes: with_changes && !time.is_zero(),
            binding,
            time,
            detail,
        };
        let mut questions = Vec::new();
        for &index in wanted {
            if let Some(name) = &project.model.properties[index].name
                && let Some(&place) = place_by_name.get(name)
            {
                audit.rows.insert(index, place);
                questions.push(audit.binding.rows[place].never_fires);
            }
        }
        if audit.asks_changes {
            questions.extend(
                audit
                    .binding
                    .changes
                    .iter()
                    .map(|change| change.only_after_firing),
            );
        }
        if !time.is_zero() {
            let model = Arc::make_mut(&mut audit.project.model);
            model
                .properties
                .extend(audit.binding.questions.iter().cloned());
            audit.questions = questions
                .into_iter()
                .map(|question| audit.first_question + question)
                .collect();
        }
        Some(audit)
    }

    /// The row that a property came from. Whether it fires is known only after [`Self::conclude`].
    pub fn row(&self, property: usize) -> Option<RowReport> {
        let row = self.bound_row(property)?.row.clone();
        Some(RowReport {
            file: row.place.file,
            sheet: row.place.sheet,
            number: row.place.row,
            mode: row.mode,
            priority: row.priority,
            guard: row.guard,
            target: row.target,
            atomic: row.atomic,
            firing: Firing::Unknown,
        })
    }

    /// Adds what the `decisions` on [`Self::questions`] show to the report, and gives the warnings.
    pub fn conclude(
        &self,
        decisions: &[Decision],
        settings: &Settings,
        report: &mut Report,
    ) -> Result<Vec<Diagnostic>, Error> {
        let mut answers = Answers::default();
        answers.add(decisions, self.first_question);
        let causes = self.ask_why_rows_never_fire(&answers, settings)?;
        answers.add(&causes, self.first_question);

        let mut warnings = Vec::new();
        for property in &mut report.properties {
            let Some(row) = &mut property.row else {
                continue;
            };
            let Some(bound) = self.bound_row(property.index) else {
                continue;
            };
            row.firing = match property.verdict {
                orbcheck_report::Verdict::Violated => Firing::Fires,
                _ => answers.firing(bound),
            };
            if let Some(why) = row.vacuity() {
                let message = format!("{} ({}) {why}", bound.row.place, bound.row.name());
                warnings.push(Diagnostic::warning(None, message));
            }
        }
        let table = self.changes(&answers, settings);
        for change in &table.unallowed_changes {
            warnings.push(Diagnostic::warning(None, change.title()));
        }
        report.table = Some(table);
        let is_undecided =
            |index: &usize| answers.verdict(index - self.first_question) == Verdict::Unknown;
        if self.questions.iter().any(is_undecided) {
            let help = "it stops at --timeout, at --bound, and --analysis-timeout seconds after the last verdict";
            warnings.push(
                Diagnostic::warning(None, "the analysis of the table is incomplete")
                    .with_help(help),
            );
        }
        Ok(warnings)
    }

    fn bound_row(&self, property: usize) -> Option<&BoundRow> {
        self.rows
            .get(&property)
            .map(|&place| &self.binding.rows[place])
    }

    /// Rows that never fire are rare, so only they pay for these questions.
    fn ask_why_rows_never_fire(
        &self,
        answers: &Answers<'_>,
        settings: &Settings,
    ) -> Result<Vec<Decision>, Error> {
        let mut questions: Vec<_> = self
            .binding
            .rows
            .iter()
            .filter(|row| answers.verdict(row.never_fires) == Verdict::Holds)
            .flat_map(|row| [row.never_in_mode, row.never_enabled])
            .map(|question| self.first_question + question)
            .collect();
        if questions.is_empty() {
            return Ok(Vec::new());
        }
        questions.sort_unstable();
        questions.dedup();
        let settings = settings.for_follow_up().within(self.time);
        Ok(decide(&self.project, &questions, &settings)?.decisions)
    }

    fn changes(&self, answers: &Answers<'_>, settings: &Settings) -> TableReport {
        let mut unallowed_changes = Vec::new();
        let mut undecided = 0;
        for change in &self.binding.changes {
            match answers.verdict(change.only_after_firing) {
                Verdict::Violated => {
                    let decision = answers.0[&change.only_after_firing];
                    unallowed_changes.push(UnallowedChange {
                        from: change.from.clone(),
                        to: change.to.clone(),
                        has_row: change.has_row,
                        trace: describe(&self.project.model, decision, settings, self.detail).trace,
                    });
                }
                Verdict::Unknown => undecided += 1,
                Verdict::Holds | Verdict::Computed(_) => {}
            }
        }
        TableReport {
            modes: self.binding.modes.clone(),
            unallowed_changes,
            undecided_changes: self.asks_changes.then_some(undecided),
        }
    }
}

/// Decisions by their place among the binding's questions.
#[derive(Default)]
struct Answers<'a>(HashMap<usize, &'a Decision>);

impl<'a> Answers<'a> {
    fn add(&mut self, decisions: &'a [Decision], first_question: usize) {
        for decision in decisions {
            self.0.insert(decision.index - first_question, decision);
        }
    }

    /// A question that was not asked is unknown.
    fn verdict(&self, question: usize) -> Verdict {
        self.0
            .get(&question)
            .map_or(Verdict::Unknown, |decision| decision.result.verdict)
    }

    fn firing(&self, row: &BoundRow) -> Firing {
        match self.verdict(row.never_fires) {
            Verdict::Violated => Firing::Fires,
            Verdict::Holds if self.verdict(row.never_in_mode) == Verdict::Holds => {
                Firing::ModeUnreachable
            }
            Verdict::Holds => match self.verdict(row.never_enabled) {
                Verdict::Holds => Firing::GuardUnreachable,
                Verdict::Violated => Firing::Shadowed,
                _ => Firing::Never,
            },
            _ => Firing::Unknown,
        }
    }
}
