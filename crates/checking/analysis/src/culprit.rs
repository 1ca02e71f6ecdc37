//! Finds the constraint that leaves a model with no initial state, no fair path or no next step.
//!
//! Each constraint only removes behaviour. So a bisection finds the first one, in the order of the
//! source, with which what is missing has gone.

use std::time::Duration;

use orbcheck_driver::{Project, Settings, Verdict, decide, suspects};
use orbcheck_model::{ExprId, Finding, FindingKind, Formula, Invariant, Model, Span, Spec};

use crate::questions::{add_question, start_at, without_properties};

/// The most time for one finding. Past it, the finding stays without a line.
const TIME_LIMIT: Duration = Duration::from_secs(5);

/// Gives a place to each finding of a sanity check that has none.
pub fn locate_findings(project: &Project, findings: &mut [Finding], settings: &Settings) {
    for finding in findings.iter_mut().filter(|finding| finding.span.is_none()) {
        let settings = settings.for_follow_up().within(TIME_LIMIT);
        finding.span = culprit(project, finding, &settings);
    }
}

fn culprit(project: &Project, finding: &Finding, settings: &Settings) -> Option<Span> {
    let suspects = suspects(&project.model, finding.kind);
    let model = with_question(&project.model, finding)?;
    // With the first `low` suspects it is still there, and with the first `high` it has gone.
    let mut low = 0;
    let mut high = suspects.len();
    while high - low > 1 {
        let middle = (low + high) / 2;
        let relaxed = project.with_model(without_constraints(&model, &suspects[middle..]));
        // A run-time error that only the relaxed model has shows nothing about the real one.
        let outcome = decide(&relaxed, &[0], settings).ok()?;
        match outcome.decisions[0].result.verdict {
            Verdict::Holds => high = middle,
            Verdict::Violated => low = middle,
            Verdict::Unknown | Verdict::Computed(_) => return None,
        }
    }
    suspects.get(low).copied()
}

/// A model with one property, which holds exactly if what the finding misses is missing.
fn with_question(model: &Model, finding: &Finding) -> Option<Model> {
    let mut model = without_properties(model);
    let holds = model.exprs.bool(false);
    let spec = match finding.kind {
        FindingKind::NoInitialState => Spec::Invariant(Invariant {
            holds,
            on_steps: model.states_need_a_step,
        }),
        FindingKind::NoFairPath => Spec::Ltl(Formula::with(|it| it.not(Formula::<ExprId>::TRUE))),
        FindingKind::DeadEnd => {
            start_at(&mut model, finding.trace.as_ref()?.states.last()?);
            Spec::Invariant(Invariant {
                holds,
                on_steps: true,
            })
        }
        _ => return None,
    };
    add_question(&mut model, spec);
    Some(model)
}

/// The model without the constraints at `dropped`, which is sorted.
fn without_constraints(model: &Model, dropped: &[Span]) -> Model {
    let mut model = model.clone();
    let always = model.exprs.bool(true);
    for constraint in model.constraints_mut() {
        if dropped.binary_search(&constraint.span).is_ok() {
            constraint.holds = always;
        }
    }
    model
}
