//! Deadlocks: of the whole system, and local ones, in which the other components run on.

use std::collections::BTreeMap;

use orbcheck_driver::{Error, GoalResult, Project, Settings, Verdict, decide};
use orbcheck_model::{
    Component, ExprId, Finding, FindingKind, Formula, Invariant, Model, Span, Spec, Temporal,
};
use orbcheck_report::OpenQuestion;

use super::{Answers, LintResult, listed};
use crate::questions::{add_question, without_properties};

/// The questions about a model that has components.
pub(super) struct Blocking {
    /// The condition that some component can move.
    runs: ExprId,
    /// The question whether the whole system is free of deadlocks.
    global: usize,
    /// Each with the question whether it is never blocked, by any kind of deadlock.
    components: Vec<(Component, usize)>,
}

impl Blocking {
    pub fn ask(model: &mut Model, components: Vec<Component>, deadlock: ExprId) -> Self {
        let runs = model.exprs.not(deadlock);
        let spec = Spec::Invariant(Invariant::of(&model.exprs, runs));
        let global = add_question(model, spec);
        let ask = |component| {
            let question = add_question(model, never_blocked(&component, None));
            (component, question)
        };
        Self {
            runs,
            global,
            components: components.into_iter().map(ask).collect(),
        }
    }

    pub fn conclude(
        &self,
        project: &Project,
        answers: &Answers<'_>,
        settings: &Settings,
        result: &mut LintResult,
    ) -> Result<(), Error> {
        let global = &answers[&self.global].result;
        let kind = FindingKind::DeadEnd;
        let claim = "a deadlock is reachable, in which no component can move";
        match global.verdict {
            Verdict::Violated => result.findings.push(Finding {
                trace: global.trace.clone(),
                ..Finding::new(kind, None, claim)
            }),
            Verdict::Unknown => result.open_questions.push(undecided(kind, claim)),
            Verdict::Holds | Verdict::Computed(_) => {}
        }
        let questions = self.components.iter().map(|(_, question)| question);
        let mut local: Vec<_> = questions.map(|it| answers[it].result.clone()).collect();
        if global.verdict != Verdict::Holds {
            self.leave_out_global_deadlocks(project, &mut local, settings)?;
        }
        self.conclude_by_type(&local, result);
        Ok(())
    }

    /// Asks again of each blocked component, now whether others can run on. That costs much more,
    /// and follows without asking where the system has no deadlock.
    fn leave_out_global_deadlocks(
        &self,
        project: &Project,
        local: &mut [GoalResult],
        settings: &Settings,
    ) -> Result<(), Error> {
        let mut model = without_properties(&project.model);
        let mut blocked = Vec::new();
        for ((component, _), result) in self.components.iter().zip(local) {
            if result.verdict == Verdict::Violated {
                add_question(&mut model, never_blocked(component, Some(self.runs)));
                blocked.push(result);
            }
        }
        let project = project.with_model(model);
        let outcome = decide(
            &project,
            &project.all_properties(),
            &settings.for_follow_up(),
        )?;
        for (result, decision) in blocked.into_iter().zip(outcome.decisions) {
            *result = decision.result;
        }
        Ok(())
    }

    /// The instances of a type share one finding, which has the trace of the first.
    fn conclude_by_type(&self, local: &[GoalResult], result: &mut LintResult) {
        let mut by_type: BTreeMap<Span, Vec<_>> = BTreeMap::new();
        for ((component, _), answer) in self.components.iter().zip(local) {
            by_type
                .entry(component.span)
                .or_default()
                .push((component, answer));
        }
        let kind = FindingKind::LocalDeadlock;
        for (span, instances) in by_type {
            let with = |verdict| {
                instances
                    .iter()
                    .filter(move |(_, it)| it.verdict == verdict)
            };
            let claim = |verdict| {
                let names: Vec<_> = with(verdict).map(|(it, _)| it.name.as_str()).collect();
                format!("{} can block for ever while others run on", listed(&names))
            };
            if let Some((_, first)) = with(Verdict::Violated).next() {
                result.findings.push(Finding {
                    trace: first.trace.clone(),
                    ..Finding::new(kind, span, claim(Verdict::Violated))
                });
            }
            if with(Verdict::Unknown).next().is_some() {
                result
                    .open_questions
                    .push(undecided(kind, &claim(Verdict::Unknown)));
            }
        }
    }
}

/// `AG !(has_work & !EF moves)`, or with `runs`, `AG !(has_work & !EF moves & EG runs)`.
fn never_blocked(component: &Component, runs: Option<ExprId>) -> Spec {
    Spec::Ctl(Formula::with(|formula| {
        let has_work = formula.atom(component.has_work);
        let moves = formula.atom(component.moves);
        let can_move = formula.ef(moves);
        let cannot_move = formula.not(can_move);
        let mut is_blocked = formula.and(has_work, cannot_move);
        if let Some(runs) = runs {
            let runs = formula.atom(runs);
            let others_run_on = formula.add(Temporal::Eg(runs));
            is_blocked = formula.and(is_blocked, others_run_on);
        }
        let is_fine = formula.not(is_blocked);
        formula.ag(is_fine)
    }))
}

fn undecided(kind: FindingKind, claim: &str) -> OpenQuestion {
    OpenQuestion::new(kind, format!("undecided whether {claim}"))
}
