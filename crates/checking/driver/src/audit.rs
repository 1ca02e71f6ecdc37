//! Checks a priority table row by row, and audits it: which rows never fire, and which mode changes
//! have no row.

use std::collections::HashMap;
use std::sync::Arc;
use std::time::Duration;

use orbcheck_model::Diagnostic;
use orbcheck_report::table::{Firing, RowReport, TableReport, UnallowedChange};
use orbcheck_report::{PropertyReport, Report};
use orbcheck_table::{Binding, BoundRow};

use crate::{Decision, Error, Project, Settings, Verdict, decide, describe};

pub struct Audit {
    binding: Arc<Binding>,
    /// The project, with the audit's questions after its own properties.
    pub project: Project,
    /// The questions to decide along with the properties, so that they share the engines' work.
    pub questions: Vec<usize>,
    first_question: usize,
    /// The place in the binding of each property that is a row.
    rows: HashMap<usize, usize>,
    asks_changes: bool,
    time: Duration,
}

impl Audit {
    /// `None` without a table. Rows outside `wanted` are not audited, and nothing is if `time` is
    /// zero.
    pub fn new(
        project: &Project,
        wanted: &[usize],
        with_changes: bool,
        time: Duration,
    ) -> Option<Self> {
        let binding = project.table.clone()?;
        let places: HashMap<_, _> = binding
            .rows
            .iter()
            .map(|bound| bound.row.name())
            .zip(0..)
            .collect();
        let place = |index: usize| {
            places
                .get(project.model.properties[index].name.as_ref()?)
                .copied()
        };
        let rows = wanted
            .iter()
            .filter_map(|&index| Some((index, place(index)?)))
            .collect();
        let (first_question, asks_changes) = (
            project.model.properties.len(),
            with_changes && !time.is_zero(),
        );

        let (mut project, mut questions) = (project.clone(), Vec::new());
        if !time.is_zero() {
            Arc::make_mut(&mut project.model)
                .properties
                .extend(binding.questions.iter().cloned());
            questions.extend(
                wanted
                    .iter()
                    .filter_map(|&index| Some(binding.rows[place(index)?].never_fires)),
            );
            questions.extend(
                binding
                    .changes
                    .iter()
                    .filter(|_| asks_changes)
                    .map(|it| it.never_unasked),
            );
            questions
                .iter_mut()
                .for_each(|question| *question += first_question);
        }
        Some(Self {
            binding,
            project,
            questions,
            first_question,
            rows,
            asks_changes,
            time,
        })
    }

    fn bound_row(&self, property: usize) -> Option<&BoundRow> {
        self.rows
            .get(&property)
            .map(|&place| &self.binding.rows[place])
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

    /// Adds what the `answers` to [`Self::questions`] show to the report, and gives the warnings.
    pub fn conclude(
        &self,
        answers: &[Decision],
        settings: &Settings,
        report: &mut Report,
    ) -> Result<Vec<Diagnostic>, Error> {
        let causes = self.find_causes(answers, &settings.for_follow_up().within(self.time))?;
        let answers: Answers<'_> = answers
            .iter()
            .chain(&causes)
            .map(|it| (it.index - self.first_question, it))
            .collect();
        let mut warnings = Vec::new();
        for PropertyReport {
            index,
            row,
            verdict,
            ..
        } in &mut report.properties
        {
            let (Some(row), Some(bound)) = (row, self.bound_row(*index)) else {
                continue;
            };
            row.firing = if *verdict == orbcheck_report::Verdict::Violated {
                Firing::Fires
            } else {
                firing(bound, &answers)
            };
            warnings.extend(
                row.vacuity()
                    .map(|why| format!("{} ({}) {why}", bound.row.place, bound.row.name())),
            );
        }
        let table = self.changes(&answers, settings);
        warnings.extend(table.unallowed_changes.iter().map(UnallowedChange::title));
        report.table = Some(table);
        let mut warnings: Vec<_> = warnings
            .into_iter()
            .map(|text| Diagnostic::warning(None, text))
            .collect();
        if self
            .questions
            .iter()
            .any(|index| verdict(&answers, index - self.first_question) == Verdict::Unknown)
        {
            let help = "it stops at --timeout, at --bound, and --analysis-timeout seconds after the last verdict";
            warnings.push(
                Diagnostic::warning(None, "the analysis of the table is incomplete")
                    .with_help(help),
            );
        }
        Ok(warnings)
    }

    /// Rows that never fire are rare, so only they pay for these questions.
    fn find_causes(
        &self,
        answers: &[Decision],
        settings: &Settings,
    ) -> Result<Vec<Decision>, Error> {
        let proved = |question| {
            answers.iter().any(|it| {
                it.index == self.first_question + question && it.verdict == Verdict::Holds
            })
        };
        let dead = self
            .binding
            .rows
            .iter()
            .filter(|row| proved(row.never_fires));
        let questions = dead.flat_map(|row| [row.never_in_mode, row.never_enabled]);
        let mut questions: Vec<_> = questions
            .map(|question| self.first_question + question)
            .collect();
        questions.sort_unstable();
        questions.dedup();
        Ok(if questions.is_empty() {
            Vec::new()
        } else {
            decide(&self.project, &questions, settings)?.decisions
        })
    }

    fn changes(&self, answers: &Answers<'_>, settings: &Settings) -> TableReport {
        let with = |wanted| {
            self.binding
                .changes
                .iter()
                .filter(move |it| verdict(answers, it.never_unasked) == wanted)
        };
        let unallowed = with(Verdict::Violated).map(|change| UnallowedChange {
            from: change.from.clone(),
            to: change.to.clone(),
            has_row: change.has_row,
            trace: describe(
                &self.project.model,
                answers[&change.never_unasked],
                settings,
            )
            .trace,
        });
        TableReport {
            modes: self.binding.modes.clone(),
            unallowed_changes: unallowed.collect(),
            undecided_changes: self.asks_changes.then(|| with(Verdict::Unknown).count()),
        }
    }
}

/// By their place among the binding's questions.
type Answers<'a> = HashMap<usize, &'a Decision>;

fn verdict(answers: &Answers<'_>, question: usize) -> Verdict {
    answers
        .get(&question)
        .map_or(Verdict::Unknown, |decision| decision.verdict)
}

fn firing(row: &BoundRow, answers: &Answers<'_>) -> Firing {
    match [row.never_fires, row.never_in_mode, row.never_enabled]
        .map(|question| verdict(answers, question))
    {
        [Verdict::Violated, ..] => Firing::Fires,
        [Verdict::Holds, Verdict::Holds, _] => Firing::ModeUnreachable,
        [Verdict::Holds, _, Verdict::Holds] => Firing::GuardUnreachable,
        [Verdict::Holds, _, Verdict::Violated] => Firing::Shadowed,
        [Verdict::Holds, ..] => Firing::Never,
        _ => Firing::Unknown,
    }
}
