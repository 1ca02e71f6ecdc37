//! Deadlocks: of the whole system, and local ones, in which the other components run on.

use std::collections::BTreeMap;

use orbcheck_driver::Verdict;
use orbcheck_model::{
    Component, ExprId, Finding, FindingKind, Formula, Invariant, Model, Span, Spec, Temporal,
};
use orbcheck_report::OpenQuestion;

use super::{Answers, LintResult, listed};
use crate::questions::add_question;

#[derive(Default)]
pub(super) struct Blocking {
    /// The question whether the whole system is free of deadlocks.
    global: Option<usize>,
    /// The instances of each type of component.
    by_type: BTreeMap<Span, Vec<Instance>>,
}

struct Instance {
    name: String,
    /// The question whether it is free of local deadlocks.
    question: usize,
}

impl Blocking {
    pub fn ask(model: &mut Model, components: Vec<Component>, deadlock: Option<ExprId>) -> Self {
        let mut blocking = Self::default();
        let Some(deadlock) = deadlock else {
            return blocking;
        };
        let runs = model.exprs.not(deadlock);
        let spec = Spec::Invariant(Invariant::of(&model.exprs, runs));
        blocking.global = Some(add_question(model, spec));
        for component in components {
            let question = add_question(model, Spec::Ctl(never_blocked(&component, runs)));
            let instances = blocking.by_type.entry(component.span).or_default();
            instances.push(Instance {
                name: component.name,
                question,
            });
        }
        blocking
    }

    pub fn conclude(&self, answers: &Answers<'_>, result: &mut LintResult) {
        let result_of = |question: usize| &answers[&question].result;
        if let Some(global) = self.global.map(result_of) {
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
        }
        for (&span, instances) in &self.by_type {
            let kind = FindingKind::LocalDeadlock;
            let with = |verdict| -> Vec<_> {
                let has_it = |it: &&Instance| result_of(it.question).verdict == verdict;
                instances.iter().filter(has_it).collect()
            };
            let blocked = with(Verdict::Violated);
            if let Some(first) = blocked.first() {
                result.findings.push(Finding {
                    trace: result_of(first.question).trace.clone(),
                    ..Finding::new(kind, span, can_block(&blocked))
                });
            }
            let open = with(Verdict::Unknown);
            if !open.is_empty() {
                result
                    .open_questions
                    .push(undecided(kind, &can_block(&open)));
            }
        }
    }
}

/// `AG !(has_work & !EF moves & EG runs)`.
fn never_blocked(component: &Component, runs: ExprId) -> Formula<ExprId> {
    Formula::with(|formula| {
        let has_work = formula.atom(component.has_work);
        let moves = formula.atom(component.moves);
        let can_move = formula.ef(moves);
        let cannot_move = formula.not(can_move);
        let is_blocked = formula.and(has_work, cannot_move);
        let runs = formula.atom(runs);
        let others_run_on = formula.add(Temporal::Eg(runs));
        let is_local_deadlock = formula.and(is_blocked, others_run_on);
        let is_fine = formula.not(is_local_deadlock);
        formula.ag(is_fine)
    })
}

fn can_block(instances: &[&Instance]) -> String {
    let names: Vec<_> = instances.iter().map(|it| it.name.as_str()).collect();
    format!("{} can block for ever while others run on", listed(&names))
}

fn undecided(kind: FindingKind, claim: &str) -> OpenQuestion {
    OpenQuestion::new(kind, format!("undecided whether {claim}"))
}
