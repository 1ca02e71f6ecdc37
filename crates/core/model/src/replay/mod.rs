//! Checks a trace against the model, and against what it is said to show.
//!
//! One thing is beyond a single path: that a finite prefix goes on to an infinite fair one.

mod cone;
mod equations;
mod error;
mod run;
mod temporal;

use crate::eval::{Evaluator, NoValue};
use crate::expr::ExprId;
use crate::formula::Formula;
use crate::system::{Constraint, Model, Spec};
use crate::trace::Trace;
use crate::value::Value;

pub use cone::outside_cone;
pub use error::{Mismatch, RuntimeError};
pub use temporal::subformula_values;

/// Checks that `trace` is a run of the model, free of run-time errors, whose loop closes on all
/// that it does not leave out. It may be unfair.
pub fn check_run(model: &Model, trace: &Trace) -> Result<(), Mismatch> {
    match run::follow(model, trace)? {
        Some(error) => Err(Mismatch::unexpected(trace.states.len() - 1, &error)),
        None => cone::check_left_out(model, &[], trace),
    }
}

/// Checks that `trace` is a run of the model that violates `spec`, and is fair if it has a loop.
pub fn check_violation(model: &Model, spec: &Spec, trace: &Trace) -> Result<(), Mismatch> {
    check_run(model, trace)?;
    cone::check_left_out(model, &spec.atoms(), trace)?;
    let shown = match spec {
        Spec::Invariant(invariant) => match invariant.rows_in(trace).checked_sub(1) {
            Some(last) => {
                let mut eval = Evaluator::new(model);
                eval.at_row(&trace.states, last).truth(invariant.holds) == Ok(false)
            }
            None => false,
        },
        Spec::Ltl(formula) => {
            check_fairness(model, trace, &model.compassion)?;
            temporal::value_at(model, formula, trace, 0) == Some(false)
        }
        Spec::Ctl(formula) => {
            check_fairness(model, trace, &[])?;
            refutes_ctl(model, formula, trace, 0)
        }
        Spec::Shortest(..) | Spec::Longest(..) | Spec::Unsupported(_) => false,
    };
    if shown {
        return Ok(());
    }
    let last = trace.states.len() - 1;
    Err(Mismatch::new(
        last,
        None,
        "the property has not been violated",
    ))
}

/// Like [`check_violation`], for a CTL formula that is said to be false at `step` of the run.
pub fn check_violation_at(
    model: &Model,
    formula: &Formula<ExprId>,
    trace: &Trace,
    step: usize,
) -> Result<(), Mismatch> {
    check_run(model, trace)?;
    let atoms: Vec<_> = formula.atoms().collect();
    cone::check_left_out(model, &atoms, trace)?;
    check_fairness(model, trace, &[])?;
    if refutes_ctl(model, formula, trace, step) {
        return Ok(());
    }
    Err(Mismatch::new(step, None, "the formula is not false"))
}

fn refutes_ctl(model: &Model, formula: &Formula<ExprId>, trace: &Trace, step: usize) -> bool {
    match temporal::value_at(model, formula, trace, step) {
        Some(holds) => !holds,
        // Where the counterexample is a tree, one path of it cannot decide the formula.
        None => !temporal::one_path_refutes(formula),
    }
}

/// Checks that `trace` is a run up to a run-time error of the model in its last state or step, and
/// returns that error. One in a fairness constraint counts, and one in a property does not.
pub fn find_error(model: &Model, trace: &Trace) -> Result<RuntimeError, Mismatch> {
    if let Some(error) = run::follow(model, trace)? {
        return Ok(error);
    }
    let fairness: Vec<_> = model
        .fairness()
        .map(|constraint| constraint.holds)
        .collect();
    let found = first_failure(model, &fairness, &trace.states).map(|failure| failure.error);
    found.ok_or_else(|| Mismatch::new(trace.states.len() - 1, None, "there is no run-time error"))
}

/// Where an expression that only observes a run fails on it.
#[derive(Clone, Debug)]
pub struct ObservedFailure {
    /// What fails.
    pub error: RuntimeError,
    /// The run as far as it takes to show the error.
    pub trace: Trace,
}

/// The first run-time error in one of `observers` along `rows`, which must be those of a run.
pub fn first_failure(
    model: &Model,
    observers: &[ExprId],
    rows: &[Vec<Value>],
) -> Option<ObservedFailure> {
    let fallible: Vec<_> = observers
        .iter()
        .copied()
        .filter(|&observer| model.exprs.facts(observer).can_fail)
        .collect();
    if fallible.is_empty() {
        return None;
    }
    let mut eval = Evaluator::new(model);
    for row in 0..rows.len() {
        eval.at_row(rows, row);
        for &observer in &fallible {
            if let Err(NoValue::Failed(failure)) = eval.value(observer) {
                let last = row + usize::from(model.exprs.facts(observer).reads_step());
                let states = rows.iter().take(last + 1).cloned().collect();
                let trace = Trace::finite(states);
                return Some(ObservedFailure {
                    error: RuntimeError::of(model, failure),
                    trace,
                });
            }
        }
    }
    None
}

/// Checks that the loop, if there is one, meets the model's justice and the given compassion.
fn check_fairness(
    model: &Model,
    trace: &Trace,
    compassion: &[(Constraint, Constraint)],
) -> Result<(), Mismatch> {
    let Some(start) = trace.loop_start else {
        return Ok(());
    };
    let mut eval = Evaluator::new(model);
    let mut recurs = |constraint: &Constraint| {
        (start..trace.states.len() - 1)
            .any(|row| eval.at_row(&trace.states, row).truth(constraint.holds) == Ok(true))
    };
    if let Some(unmet) = model.justice.iter().find(|justice| !recurs(justice)) {
        return Err(Mismatch::new(
            start,
            unmet.span,
            "a loop starts that never meets a justice constraint",
        ));
    }
    for (premise, response) in compassion {
        if recurs(premise) && !recurs(response) {
            let reason = "a loop starts that breaks a compassion constraint";
            return Err(Mismatch::new(start, response.span, reason));
        }
    }
    Ok(())
}
