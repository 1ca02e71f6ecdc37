//! The values of expressions on the rows of a trace.
//!
//! This is the reference for the meaning of expressions: it shares no code with the bit-level
//! encoding.

use rustc_hash::FxHashSet;

use crate::deep;
use crate::expr::{Expr, ExprId, Exprs, FailureId, VarId};
use crate::system::{Domain, Model};
use crate::value::Value;

/// Why an expression has no value.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum NoValue {
    /// It is a run-time error.
    Failed(FailureId),
    /// It depends on something that was not given: a step out of the last state, or a hidden
    /// variable.
    Unknown,
}

/// A part of a set.
#[derive(Clone, Debug, PartialEq, Eq)]
pub enum Member {
    /// A single value.
    One(Value),
    /// The integers `low..=high`.
    Range(i128, i128),
}

impl Member {
    /// Whether `value` is this value, or lies in this range.
    pub fn contains(&self, value: &Value) -> bool {
        match (self, value) {
            (Self::One(only), _) => only == value,
            (Self::Range(low, high), Value::Int(number)) => (low..=high).contains(&number),
            (Self::Range(..), _) => false,
        }
    }

    /// One of its values that `domain` lacks.
    pub fn outside(&self, domain: &Domain) -> Option<Value> {
        let lacks = |value: &Value| !domain.contains(value);
        match (self, domain) {
            (Self::One(value), _) => lacks(value).then(|| value.clone()),
            (&Self::Range(low, high), Domain::Range { .. }) => {
                [low, high].map(Value::Int).into_iter().find(lacks)
            }
            // An enumeration is short, so a long range leaves it soon.
            (&Self::Range(low, high), _) => (low..=high).map(Value::Int).find(lacks),
        }
    }
}

/// Evaluates expressions on one state or step at a time. Keep one for a whole trace: moving it is
/// free.
pub struct Evaluator<'a> {
    exprs: &'a Exprs,
    current: &'a [Value],
    next: Option<&'a [Value]>,
    hidden: FxHashSet<VarId>,
    /// By expression. An entry counts only if it bears the current `stamp`, so that a move to
    /// another row clears them all at once.
    memo: Vec<MemoEntry>,
    stamp: u64,
}

#[derive(Clone)]
struct MemoEntry {
    stamp: u64,
    value: Result<Value, NoValue>,
}

impl<'a> Evaluator<'a> {
    /// An evaluator that knows the value of no variable yet.
    pub fn new(model: &'a Model) -> Self {
        let stale = MemoEntry {
            stamp: 0,
            value: Err(NoValue::Unknown),
        };
        let memo = vec![stale; model.exprs.len()];
        Self {
            exprs: &model.exprs,
            current: &[],
            next: None,
            hidden: FxHashSet::default(),
            memo,
            stamp: 1,
        }
    }

    /// Moves to the step from `current` to `next`. With no `next` there is no step, so inputs are
    /// unknown.
    pub fn at(&mut self, current: &'a [Value], next: Option<&'a [Value]>) -> &mut Self {
        self.current = current;
        self.next = next;
        self.hidden.clear();
        self.stamp += 1;
        self
    }

    /// Moves to row `index` of a trace, and to the step that leaves it if there is one.
    ///
    /// # Panics
    ///
    /// If there is no such row.
    pub fn at_row(&mut self, rows: &'a [Vec<Value>], index: usize) -> &mut Self {
        self.at(&rows[index], rows.get(index + 1).map(Vec::as_slice))
    }

    /// Makes `vars` unknown in the last row given, until the next move.
    pub fn hide(&mut self, vars: impl IntoIterator<Item = VarId>) -> &mut Self {
        self.hidden.extend(vars);
        self.stamp += 1;
        self
    }

    /// The value of a boolean expression.
    pub fn truth(&mut self, expr: ExprId) -> Result<bool, NoValue> {
        Ok(self.value(expr)? == Value::Bool(true))
    }

    /// The value of an expression. A set has none: see [`Self::members`].
    pub fn value(&mut self, expr: ExprId) -> Result<Value, NoValue> {
        match *self.exprs.get(expr) {
            Expr::Const(ref value) => Ok(value.clone()),
            Expr::Var(_) if self.next.is_none() && self.exprs.facts(expr).reads_input => {
                Err(NoValue::Unknown)
            }
            Expr::Var(var) => self.read(self.current, var, self.next.is_none()),
            Expr::Next(var) => self.read(self.next.unwrap_or_default(), var, true),
            _ => {
                if self.memo[expr.index()].stamp != self.stamp {
                    let value = deep(|| self.compute(expr));
                    self.memo[expr.index()] = MemoEntry {
                        stamp: self.stamp,
                        value,
                    };
                }
                self.memo[expr.index()].value.clone()
            }
        }
    }

    /// The parts of a set, which may overlap. A plain value is a set of one.
    pub fn members(&mut self, set: ExprId) -> Result<Vec<Member>, NoValue> {
        if !self.exprs.facts(set).is_set {
            return Ok(vec![Member::One(self.value(set)?)]);
        }
        let mut members = Vec::new();
        let mut pending = vec![set];
        let mut seen = FxHashSet::default();
        while let Some(part) = pending.pop() {
            match self.exprs.get(part) {
                _ if !self.exprs.facts(part).is_set => members.push(Member::One(self.value(part)?)),
                _ if !seen.insert(part) => {}
                &Expr::Range(low, high) => members.push(Member::Range(low, high)),
                Expr::Union(parts) => pending.extend(parts.iter().rev()),
                Expr::Case(branches, default) => pending.push(self.branch(branches, *default)?),
                other => unreachable!("{other:?} is no set"),
            }
        }
        Ok(members)
    }

    fn read(&self, row: &[Value], var: VarId, is_last_row: bool) -> Result<Value, NoValue> {
        if is_last_row && self.hidden.contains(&var) {
            return Err(NoValue::Unknown);
        }
        row.get(var.index()).cloned().ok_or(NoValue::Unknown)
    }

    fn compute(&mut self, expr: ExprId) -> Result<Value, NoValue> {
        match *self.exprs.get(expr) {
            Expr::Const(_) | Expr::Var(_) | Expr::Next(_) => self.value(expr),
            Expr::Unary(op, a) => Ok(op.apply(&self.value(a)?)),
            Expr::Binary(op, a, b) => Ok(op.apply(&self.value(a)?, &self.value(b)?)),
            Expr::And(ref all) => self.junction(all, false),
            Expr::Or(ref all) => self.junction(all, true),
            Expr::Case(ref branches, default) => {
                let taken = self.branch(branches, default)?;
                self.value(taken)
            }
            Expr::Fail(failure, _) => Err(NoValue::Failed(failure)),
            Expr::Union(_) | Expr::Range(..) => Err(NoValue::Unknown),
            Expr::In(value, set) => {
                let value = self.value(value)?;
                let members = self.members(set)?;
                Ok(Value::Bool(
                    members.iter().any(|member| member.contains(&value)),
                ))
            }
        }
    }

    /// A conjunction or disjunction. One operand with the `controlling` value (false for "and",
    /// true for "or") decides it, even if others fail.
    fn junction(&mut self, operands: &[ExprId], controlling: bool) -> Result<Value, NoValue> {
        let mut result = Ok(Value::Bool(!controlling));
        for &operand in operands {
            match self.truth(operand) {
                Ok(truth) if truth == controlling => return Ok(Value::Bool(controlling)),
                // An unknown operand might have decided the result, so it outranks a failure.
                Err(why) if result.is_ok() || why == NoValue::Unknown => result = Err(why),
                _ => {}
            }
        }
        result
    }

    /// The value expression of the branch that a `case` takes.
    fn branch(
        &mut self,
        branches: &[(ExprId, ExprId)],
        default: ExprId,
    ) -> Result<ExprId, NoValue> {
        for &(when, then) in branches {
            if self.truth(when)? {
                return Ok(then);
            }
        }
        Ok(default)
    }
}
