//! Checks a trace against the model, and against what it is said to show.
//!
//! One thing is beyond a single path: that a finite prefix goes on to an infinite fair one.

mod run;
mod temporal;

use std::fmt;

use crate::eval::{Evaluator, NoValue};
use crate::expr::{ExprId, FailureId, VarId};
use crate::formula::Formula;
use crate::source::Span;
use crate::system::{Constraint, Model, Spec};
use crate::trace::Trace;
use crate::value::Value;

pub use temporal::subformula_values;

/// Why a trace is not what it is said to be.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Mismatch {
    /// The row at fault, counted from 0.
    pub state: usize,
    pub reason: String,
    pub span: Option<Span>,
}

impl Mismatch {
    fn new(state: usize, span: impl Into<Option<Span>>, reason: impl Into<String>) -> Self {
        Self { state, reason: reason.into(), span: span.into() }
    }
}

impl fmt::Display for Mismatch {
    fn fmt(&self, out: &mut fmt::Formatter) -> fmt::Result {
        write!(out, "in state {} of the trace, {}", self.state + 1, self.reason)
    }
}

impl std::error::Error for Mismatch {}

#[derive(Clone, Debug, PartialEq, Eq)]
pub struct RuntimeError {
    /// As in "division by zero".
    pub cause: String,
    pub span: Span,
    /// The value that an assignment gave outside its variable's domain.
    pub value: Option<Value>,
    /// The variables whose values in the last row mean nothing, since they could not be computed.
    pub undefined: Vec<VarId>,
}

impl RuntimeError {
    fn of(model: &Model, failure: FailureId) -> Self {
        let failure = &model.failures[failure.index()];
        Self { cause: failure.cause.clone(), span: failure.span, value: None, undefined: Vec::new() }
    }
}

/// Checks that `trace` is a run of the model, free of run-time errors, whose loop closes. It may be unfair.
pub fn check_run(model: &Model, trace: &Trace) -> Result<(), Mismatch> {
    match run::follow(model, trace)? {
        Some(error) => Err(run::unexpected(trace.states.len() - 1, &error)),
        None => Ok(()),
    }
}

/// Checks that `trace` is a run of the model that violates `spec`, and is fair if it has a loop.
pub fn check_violation(model: &Model, spec: &Spec, trace: &Trace) -> Result<(), Mismatch> {
    check_run(model, trace)?;
    let shown = match spec {
        &Spec::Invariant(holds) => {
            let facts = model.exprs.facts(holds);
            let rows = 1 + usize::from(facts.reads_input || facts.reads_next);
            let row = trace.states.len().checked_sub(rows);
            row.is_some_and(|row| Evaluator::new(model).at_row(&trace.states, row).truth(holds) == Ok(false))
        }
        Spec::Ltl(formula) => {
            check_fairness(model, trace, &model.compassion)?;
            temporal::first_value(model, formula, trace) == Some(false)
        }
        Spec::Ctl(formula) => {
            check_fairness(model, trace, &[])?;
            let value = temporal::first_value(model, formula, trace);
            value.map_or_else(|| !temporal::one_path_refutes(formula), |holds| !holds)
        }
        Spec::Shortest(..) | Spec::Longest(..) | Spec::Unsupported(_) => false,
    };
    let last = trace.states.len() - 1;
    if shown { Ok(()) } else { Err(Mismatch::new(last, None, "the property has not been violated")) }
}

/// Checks that `trace` is a run up to a run-time error in its last state or step, and returns that error.
pub fn find_error(model: &Model, trace: &Trace) -> Result<RuntimeError, Mismatch> {
    if let Some(error) = run::follow(model, trace)? {
        return Ok(error);
    }
    let last = trace.states.len() - 1;
    let mut eval = Evaluator::new(model);
    for row in (last.saturating_sub(1)..=last).rev() {
        eval.at_row(&trace.states, row);
        for expr in observed(model) {
            if let Err(NoValue::Failed(failure)) = eval.value(expr) {
                return Ok(RuntimeError::of(model, failure));
            }
        }
    }
    Err(Mismatch::new(last, None, "there is no run-time error"))
}

/// The expressions of every property and fairness constraint.
pub fn observed(model: &Model) -> Vec<ExprId> {
    let pairs = model.compassion.iter().flat_map(|(premise, response)| [premise, response]);
    let mut all: Vec<_> = model.justice.iter().chain(pairs).map(|constraint| constraint.holds).collect();
    for property in &model.properties {
        match &property.spec {
            &Spec::Invariant(holds) => all.push(holds),
            Spec::Ltl(formula) | Spec::Ctl(formula) => all.extend(formula.atoms()),
            Spec::Shortest(from, to) | Spec::Longest(from, to) => {
                all.extend([from, to].into_iter().flat_map(Formula::atoms));
            }
            Spec::Unsupported(_) => {}
        }
    }
    all
}

fn check_fairness(
    model: &Model,
    trace: &Trace,
    compassion: &[(Constraint, Constraint)],
) -> Result<(), Mismatch> {
    let Some(start) = trace.loop_start else { return Ok(()) };
    let mut eval = Evaluator::new(model);
    let mut recurs = |constraint: &Constraint| {
        (start..trace.states.len() - 1)
            .any(|row| eval.at_row(&trace.states, row).truth(constraint.holds) == Ok(true))
    };
    if let Some(unmet) = model.justice.iter().find(|justice| !recurs(justice)) {
        return Err(Mismatch::new(start, unmet.span, "a loop starts that never meets a justice constraint"));
    }
    match compassion.iter().find(|(premise, response)| recurs(premise) && !recurs(response)) {
        Some((_, unmet)) => {
            Err(Mismatch::new(start, unmet.span, "a loop starts that breaks a compassion constraint"))
        }
        None => Ok(()),
    }
}
