//! Follows a trace through the model's assignments and constraints.

use super::equations::equations;
use super::error::{Mismatch, RuntimeError};
use crate::eval::{Evaluator, NoValue};
use crate::expr::{Type, VarId};
use crate::system::{Assignment, Model, VarKind, Variable};
use crate::trace::Trace;
use crate::value::Value;

/// Checks every row, and returns the run-time error on the way into the last one, if there is one.
pub(super) fn follow(model: &Model, trace: &Trace) -> Result<Option<RuntimeError>, Mismatch> {
    let rows = &trace.states[..];
    let Some(last) = rows.len().checked_sub(1) else {
        return Err(Mismatch::new(0, None, "there is no state"));
    };
    if let Some(row) = rows.iter().position(|row| row.len() != model.vars.len()) {
        return Err(Mismatch::new(
            row,
            None,
            "there is not one value for each variable",
        ));
    }
    let mut checker = RowChecker {
        model,
        rows,
        state: Evaluator::new(model),
        step: Evaluator::new(model),
    };
    for row in 0..last {
        if let Some(error) = checker.enter(row)? {
            return Err(Mismatch::unexpected(row, &error));
        }
    }
    let error = checker.enter(last)?;
    if let Some(start) = trace.loop_start
        && (start >= last || !ends_in_state_of(model, trace, start))
    {
        return Err(Mismatch::new(last, None, "the loop does not close"));
    }
    Ok(error)
}

/// Whether the last row agrees with an earlier one on all but the inputs and what is left out.
fn ends_in_state_of(model: &Model, trace: &Trace, row: usize) -> bool {
    let earlier = &trace.states[row];
    let last = &trace.states[trace.states.len() - 1];
    model
        .var_ids()
        .filter(|&id| model.var(id).kind != VarKind::Input && !trace.leaves_out(id))
        .all(|id| earlier[id.index()] == last[id.index()])
}

/// Checks that each row is an initial state, or a successor of the row before.
struct RowChecker<'a> {
    model: &'a Model,
    rows: &'a [Vec<Value>],
    /// On the row being entered.
    state: Evaluator<'a>,
    /// On the step into it.
    step: Evaluator<'a>,
}

/// What the assignments make of a row.
#[derive(Default)]
struct Assigned {
    /// The variables whose assignment has no value.
    undefined: Vec<VarId>,
    /// The first run-time error in an assignment.
    error: Option<RuntimeError>,
    /// The first variable whose value its assignment does not allow.
    mismatch: Option<Mismatch>,
}

impl RowChecker<'_> {
    /// Checks one row, and returns the run-time error on the way into it, if there is one.
    fn enter(&mut self, row: usize) -> Result<Option<RuntimeError>, Mismatch> {
        // Types come first, since operators cannot be applied to values of the wrong one.
        self.check_values(row, |_, var, value| has_type(value, var.domain.ty()))?;
        // A failed variable holds an arbitrary value, which must neither cause nor hide another
        // failure. Assignments form no cycle, so each round settles one more level of them.
        let mut assigned = self.assign(row, &[]);
        let mut hidden = Vec::new();
        while assigned.undefined != hidden {
            hidden = assigned.undefined;
            assigned = self.assign(row, &hidden);
        }
        if let Some(mismatch) = assigned.mismatch {
            return Err(mismatch);
        }
        self.check_values(row, |id, var, value| {
            var.domain.contains(value) || hidden.contains(&id)
        })?;
        let error = match self.check_constraints(row) {
            Ok(error) => error,
            // What is false may only have read the arbitrary value that a failed equation left.
            Err(mismatch) => {
                let error = self
                    .hide_failed_equations(row, &mut hidden)
                    .ok_or(mismatch)?;
                self.check_constraints(row)?;
                Some(error)
            }
        };
        Ok(assigned.error.or(error).map(|error| RuntimeError {
            undefined: hidden,
            ..error
        }))
    }

    /// Adds the variables whose equation has no value in `row` to the `hidden` ones, with all that
    /// depends on them. Returns the first run-time error in such an equation.
    fn hide_failed_equations(
        &mut self,
        row: usize,
        hidden: &mut Vec<VarId>,
    ) -> Option<RuntimeError> {
        let model = self.model;
        let mut of_state = equations(&model.exprs, &model.invar, false);
        let mut of_step = Vec::new();
        match row {
            0 => of_state.extend(equations(&model.exprs, &model.init, false)),
            _ => of_step = equations(&model.exprs, &model.trans, true),
        }
        let mut error = None;
        loop {
            let known = hidden.len();
            let mut undefined = self.assign(row, hidden).undefined;
            for (equations, eval) in [(&of_state, &mut self.state), (&of_step, &mut self.step)] {
                for equation in equations {
                    let value = eval.value(equation.value);
                    if let Err(NoValue::Failed(failure)) = value {
                        error = error.or(Some(RuntimeError::of(model, failure)));
                    }
                    undefined.extend(value.is_err().then_some(equation.var));
                }
            }
            hidden.extend(undefined);
            hidden.sort_unstable();
            hidden.dedup();
            if hidden.len() == known {
                return error;
            }
        }
    }

    /// Checks the values that entering `row` settles: its state, and the inputs of the row before.
    fn check_values(
        &self,
        row: usize,
        fits: impl Fn(VarId, &Variable, &Value) -> bool,
    ) -> Result<(), Mismatch> {
        for (id, var) in self.model.var_ids().zip(&self.model.vars) {
            let Some(row) = row.checked_sub(usize::from(var.kind == VarKind::Input)) else {
                continue;
            };
            if !fits(id, var, &self.rows[row][id.index()]) {
                return Err(Mismatch::new(
                    row,
                    var.span,
                    format!("`{}` is outside its type", var.name),
                ));
            }
        }
        Ok(())
    }

    /// Checks `row` against the assignments, with the values of the `hidden` variables unknown.
    fn assign(&mut self, row: usize, hidden: &[VarId]) -> Assigned {
        let model = self.model;
        let now = &self.rows[row];
        self.state.at(now, None).hide(hidden.iter().copied());
        if row > 0 {
            self.step
                .at_row(self.rows, row - 1)
                .hide(hidden.iter().copied());
        }
        let mut result = Assigned::default();
        for (id, var) in model.var_ids().zip(&model.vars) {
            let (assignment, eval) = match (var.always, row) {
                (Some(always), _) => (Some(always), &mut self.state),
                (None, 0) => (var.init, &mut self.state),
                (None, _) => (var.next, &mut self.step),
            };
            let value = &now[id.index()];
            let broken = if let Some(assignment) = assignment {
                match check_assignment(model, eval, var, assignment, value) {
                    AssignmentCheck::Allows => None,
                    AssignmentCheck::Forbids => Some((assignment.span, "breaks its assignment")),
                    AssignmentCheck::Undefined(error) => {
                        result.undefined.push(id);
                        result.error = result.error.or(error);
                        None
                    }
                }
            } else if var.kind == VarKind::Frozen
                && row > 0
                && *value != self.rows[row - 1][id.index()]
            {
                Some((var.span, "is frozen, but changes"))
            } else {
                None
            };
            if let Some((span, how)) = broken
                && result.mismatch.is_none()
            {
                result.mismatch = Some(Mismatch::new(row, span, format!("`{}` {how}", var.name)));
            }
        }
        result
    }

    /// Checks `INIT` or `TRANS`, and `INVAR`, where [`Self::assign`] left the evaluators. Returns
    /// the first run-time error in them.
    fn check_constraints(&mut self, row: usize) -> Result<Option<RuntimeError>, Mismatch> {
        let model = self.model;
        let entry = if row == 0 {
            ("INIT", &model.init)
        } else {
            ("TRANS", &model.trans)
        };
        let mut error = None;
        for (keyword, constraints) in [entry, ("INVAR", &model.invar)] {
            let eval = if keyword == "TRANS" {
                &mut self.step
            } else {
                &mut self.state
            };
            for constraint in constraints {
                match eval.truth(constraint.holds) {
                    Ok(false) => {
                        return Err(Mismatch::new(
                            row,
                            constraint.span,
                            format!("{keyword} is false"),
                        ));
                    }
                    Err(NoValue::Failed(failure)) => {
                        error = error.or(Some(RuntimeError::of(model, failure)))
                    }
                    Ok(true) | Err(NoValue::Unknown) => {}
                }
            }
        }
        Ok(error)
    }
}

fn has_type(value: &Value, ty: Type) -> bool {
    match ty {
        Type::Int { .. } => matches!(value, Value::Int(_)),
        Type::Mixed { .. } => matches!(value, Value::Int(_) | Value::Symbol(_)),
        _ => Type::of(value) == ty,
    }
}

/// What an assignment says of the value that a trace gives its variable.
enum AssignmentCheck {
    Allows,
    Forbids,
    /// The assignment fails. It has no error of its own if it reads a variable that failed.
    Undefined(Option<RuntimeError>),
}

fn check_assignment(
    model: &Model,
    eval: &mut Evaluator,
    var: &Variable,
    assignment: Assignment,
    value: &Value,
) -> AssignmentCheck {
    let members = match eval.members(assignment.value) {
        Ok(members) => members,
        Err(NoValue::Failed(failure)) => {
            return AssignmentCheck::Undefined(Some(RuntimeError::of(model, failure)));
        }
        Err(NoValue::Unknown) => return AssignmentCheck::Undefined(None),
    };
    let outside = members
        .iter()
        .find_map(|member| member.outside(&var.domain));
    if let Some(outside) = outside {
        let text = outside.to_text(&model.symbols);
        return AssignmentCheck::Undefined(Some(RuntimeError {
            cause: format!("the value {text} is out of range for `{}`", var.name),
            span: assignment.span,
            value: Some(outside),
            undefined: Vec::new(),
        }));
    }
    if members.iter().any(|member| member.contains(value)) {
        AssignmentCheck::Allows
    } else {
        AssignmentCheck::Forbids
    }
}
