//! The audit of a priority table: which rows never fire or never complete, and which
//! mode changes have no row.
//!
//! The table's binding supplies the questions, each a property that says "this never happens".

use std::collections::{BTreeMap, HashMap};
use std::sync::Arc;
use std::time::Duration;

use orbcheck_driver::{Decision, Error, Project, Settings, Verdict, decide};
use orbcheck_model::{Diagnostic, Finding, FindingKind};
use orbcheck_report::table::{Firing, RowReport, TableReport, UnallowedChange};
use orbcheck_report::{FindingReport, OpenQuestion, Report, TraceReport};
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
    rows: BTreeMap<usize, usize>,
    with_changes: bool,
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
            rows: BTreeMap::new(),
            with_changes,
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
                let row = &audit.binding.rows[place];
                questions.push(row.never_fires);
                questions.extend(row.never_completes);
            }
        }
        if with_changes {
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
        self.bound_row(property).map(row_report)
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

        let mut warnings = self.conclude_rows(&answers, report);
        let table = self.changes(&answers, settings);
        for change in &table.unallowed_changes {
            warnings.push(Diagnostic::warning(None, change.title()));
            let kind = FindingKind::UnlistedModeChange;
            let finding = Finding::new(kind, self.binding.mode_span, change.title());
            report.findings.found.push(FindingReport {
                trace: change.trace.clone(),
                ..FindingReport::new(&finding, &self.project.model, &self.project.sources)
            });
        }
        if self.with_changes && table.undecided_changes != Some(0) {
            let message = "undecided whether the mode can change although no row asks for it";
            let question = OpenQuestion::new(FindingKind::UnlistedModeChange, message);
            report.findings.open.push(question);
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

    /// Adds what is known of each row to its property, if the report has that, and to the findings.
    fn conclude_rows(&self, answers: &Answers<'_>, report: &mut Report) -> Vec<Diagnostic> {
        let mut properties: HashMap<_, _> = report
            .properties
            .iter_mut()
            .map(|property| (property.index, property))
            .collect();
        let mut warnings = Vec::new();
        for (&index, &place) in &self.rows {
            let bound = &self.binding.rows[place];
            let mut row = row_report(bound);
            let property = properties.remove(&index);
            let is_violated = property
                .as_ref()
                .is_some_and(|it| it.verdict == orbcheck_report::Verdict::Violated);
            if is_violated {
                row.firing = Firing::Fires;
            } else {
                row.firing = answers.firing(bound);
                row.completes = answers.completes(bound);
            }
            let subject = format!("{} ({})", bound.row.place, bound.row.name());
            let kind = match row.firing {
                Firing::Fires => FindingKind::RowNeverCompletes,
                _ => FindingKind::VacuousRow,
            };
            let mut leave_open = |kind, what: &str| {
                let message = format!("undecided whether {subject} {what}");
                report.findings.open.push(OpenQuestion::new(kind, message));
            };
            if let Some(why) = row.vacuity() {
                warnings.push(Diagnostic::warning(None, format!("{subject} {why}")));
                report.findings.found.push(FindingReport {
                    kind: kind.name().into(),
                    message: format!("{} ({}) {why}", row.title(), bound.row.name()),
                    file: row.file.clone(),
                    line: Some(row.number),
                    trace: self.run_that_fires(bound, answers),
                    allowed: false,
                });
            } else if row.firing == Firing::Unknown {
                leave_open(FindingKind::VacuousRow, "can fire");
            }
            let is_unsettled = !is_violated && !row.firing.is_never() && row.completes.is_none();
            if is_unsettled && bound.never_completes.is_some() {
                leave_open(FindingKind::RowNeverCompletes, "can reach its target");
            }
            if let Some(property) = property {
                property.row = Some(row);
            }
        }
        warnings
    }

    fn run_that_fires(&self, row: &BoundRow, answers: &Answers<'_>) -> Option<TraceReport> {
        let trace = answers.0.get(&row.never_fires)?.result.trace.as_ref()?;
        Some(TraceReport::new(&self.project.model, trace, &[]))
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
            undecided_changes: (self.with_changes && !self.time.is_zero()).then_some(undecided),
        }
    }
}

/// The row, with nothing known of it yet.
fn row_report(bound: &BoundRow) -> RowReport {
    let row = bound.row.clone();
    RowReport {
        file: row.place.file,
        sheet: row.place.sheet,
        number: row.place.row,
        requirements: row.requirements,
        mode: row.mode,
        priority: row.priority,
        guard: row.guard,
        target: row.target,
        atomic: row.atomic,
        firing: Firing::Unknown,
        completes: None,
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

    fn completes(&self, row: &BoundRow) -> Option<bool> {
        match self.verdict(row.never_completes?) {
            Verdict::Violated => Some(true),
            Verdict::Holds => Some(false),
            Verdict::Unknown | Verdict::Computed(_) => None,
        }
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
