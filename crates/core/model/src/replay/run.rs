//! Follows a trace through the model's assignments and constraints.

use super::{Mismatch, RuntimeError};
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
    let mut walk = Walk {
        model,
        rows,
        state: Evaluator::new(model),
        step: Evaluator::new(model),
    };
    for row in 0..last {
        if let Some(error) = walk.enter(row)? {
            return Err(unexpected(row, &error));
        }
    }
    let error = walk.enter(last)?;
    if let Some(start) = trace.loop_start {
        let same = |(var, (a, b)): (&Variable, _)| var.kind == VarKind::Input || Value::eq(a, b);
        if start >= last
            || !model
                .vars
                .iter()
                .zip(rows[start].iter().zip(&rows[last]))
                .all(same)
        {
            return Err(Mismatch::new(last, None, "the loop does not close"));
        }
    }
    Ok(error)
}

pub(super) fn unexpected(row: usize, error: &RuntimeError) -> Mismatch {
    Mismatch::new(
        row,
        error.span,
        format!("there is a run-time error: {}", error.cause),
    )
}

struct Walk<'a> {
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
    undefined: Vec<VarId>,
    error: Option<RuntimeError>,
    mismatch: Option<Mismatch>,
}

impl Walk<'_> {
    fn enter(&mut self, row: usize) -> Result<Option<RuntimeError>, Mismatch> {
        // Types come first, since operators cannot be applied to values of the wrong one.
        self.check_values(row, |_, var, value| has_type(value, var.domain.ty()))?;
        // A failed variable holds an arbitrary value, which must neither cause nor hide another
        // failure. Assignments form no circle, so each round settles one more level of them.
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
        let error = self.check_constraints(row)?;
        Ok(assigned.error.or(error).map(|error| RuntimeError {
            undefined: hidden,
            ..error
        }))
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

    fn assign(&mut self, row: usize, hidden: &[VarId]) -> Assigned {
        let (model, now) = (self.model, &self.rows[row]);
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
            let broken = match assignment {
                Some(assignment) => match permits(model, eval, var, assignment, value) {
                    Ok(permitted) => {
                        (!permitted).then_some((assignment.span, "breaks its assignment"))
                    }
                    Err(error) => {
                        result.undefined.push(id);
                        result.error = result.error.or(error);
                        None
                    }
                },
                None if var.kind == VarKind::Frozen && row > 0 => (*value
                    != self.rows[row - 1][id.index()])
                .then_some((var.span, "is frozen, but changes")),
                None => None,
            };
            if let Some((span, how)) = broken {
                result.mismatch.get_or_insert_with(|| {
                    Mismatch::new(row, span, format!("`{}` {how}", var.name))
                });
            }
        }
        result
    }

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

/// Whether `assignment` can give `value`. It fails with no error if it reads a variable that
/// failed.
fn permits(
    model: &Model,
    eval: &mut Evaluator,
    var: &Variable,
    assignment: Assignment,
    value: &Value,
) -> Result<bool, Option<RuntimeError>> {
    let members = eval.members(assignment.value).map_err(|why| match why {
        NoValue::Failed(failure) => Some(RuntimeError::of(model, failure)),
        NoValue::Unknown => None,
    })?;
    if let Some(outside) = members
        .iter()
        .find_map(|member| member.outside(&var.domain))
    {
        let text = outside.to_text(&model.symbols);
        let cause = format!("the value {text} is out of range for `{}`", var.name);
        return Err(Some(RuntimeError {
            cause,
            span: assignment.span,
            value: Some(outside),
            undefined: Vec::new(),
        }));
    }
    Ok(members.iter().any(|member| member.contains(value)))
}
