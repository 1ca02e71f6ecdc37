//! Resolves the names in expressions and statements, checks their types and folds constants.

use orbcheck_model::{Span, deep};

use super::Elaborator;
use super::symbols::{Scope, Symbol};
use crate::syntax::ast::{Data, Dialect, Expr, ExprKind, Name, Statement};
use crate::system::{Action, DataType, Op, Phase, SlotId, Term};
use crate::{Result, refuse};

/// A term, and the type that was inferred for it.
struct TypedTerm {
    term: Term,
    ty: DataType,
}

impl TypedTerm {
    fn constant(value: i128, ty: DataType) -> Self {
        Self {
            term: Term::Const(value),
            ty,
        }
    }
}

/// A binary term, folded if both operands are constants. A run-time error is not folded, since it
/// counts only if it is reached.
fn fold_binary(op: Op, left: Term, right: Term, span: Span) -> Term {
    if let (&Term::Const(a), &Term::Const(b)) = (&left, &right)
        && let Some(value) = op.apply(a, b)
    {
        return Term::Const(value);
    }
    Term::Binary(op, Box::new([left, right]), span)
}

/// The type that `ty` names. If it cannot be modelled, the error blames `owner`, which has it.
pub fn data_type(ty: &Name, owner: &Name) -> Result<DataType> {
    match ty.text.as_str() {
        "bool" => Ok(DataType::Bool),
        "int" => Ok(DataType::Int),
        _ => refuse(
            owner.span,
            format!("`{owner}` has the type `{ty}`, which cannot be modelled"),
        ),
    }
}

impl Elaborator<'_> {
    /// A `provided` clause. A missing one is true.
    pub fn guard(&mut self, scope: &Scope, guard: Option<&Expr>) -> Result<Term> {
        match guard {
            Some(guard) => self.check_expr(scope, guard, DataType::Bool, Phase::Guard),
            None => Ok(Term::Const(1)),
        }
    }

    /// Resolves an expression that must have the type `expected`.
    pub fn check_expr(
        &mut self,
        scope: &Scope,
        expr: &Expr,
        expected: DataType,
        phase: Phase,
    ) -> Result<Term> {
        let typed = self.infer_expr(scope, expr, phase)?;
        self.coerce(scope, typed, expected, expr.span)
    }

    /// BIP1's expressions are C's, in which booleans and integers mix. BIP2 keeps them apart.
    fn coerce(
        &self,
        scope: &Scope,
        typed: TypedTerm,
        expected: DataType,
        span: Span,
    ) -> Result<Term> {
        if typed.ty == expected {
            return Ok(typed.term);
        }
        match (self.dialect(scope), expected) {
            (Dialect::Bip1, DataType::Int) => Ok(typed.term),
            (Dialect::Bip1, DataType::Bool) => {
                Ok(fold_binary(Op::Unequal, typed.term, Term::Const(0), span))
            }
            (Dialect::Bip2, DataType::Bool) => refuse(span, "expected a boolean, found an integer"),
            (Dialect::Bip2, DataType::Int) => refuse(span, "expected an integer, found a boolean"),
        }
    }

    /// Resolves an expression, and finds its type.
    fn infer_expr(&mut self, scope: &Scope, expr: &Expr, phase: Phase) -> Result<TypedTerm> {
        let span = expr.span;
        self.budget.spend(2, span)?;
        let refuse_opaque = |what: &str| refuse(span, format!("{what} cannot be modelled"));
        deep(|| match &expr.kind {
            &ExprKind::Int(value) => Ok(TypedTerm::constant(value, DataType::Int)),
            &ExprKind::Bool(truth) => Ok(TypedTerm::constant(truth.into(), DataType::Bool)),
            ExprKind::Opaque(what) => refuse_opaque(what),
            ExprKind::Name(name) => match self.resolve(scope, &Name::new(name, span))? {
                Symbol::Const { value, ty } => Ok(TypedTerm::constant(value, ty)),
                Symbol::Slot(slot) => Ok(self.slot_term(slot)),
                Symbol::Opaque(what) => refuse_opaque(&what),
            },
            ExprKind::Call(name, arguments) => {
                let result = self.call(scope, name, arguments, phase)?;
                Ok(self.slot_term(result))
            }
            ExprKind::Not(operand) => {
                let operand = self.check_expr(scope, operand, DataType::Bool, phase)?;
                Ok(TypedTerm {
                    term: fold_binary(Op::Equal, operand, Term::Const(0), span),
                    ty: DataType::Bool,
                })
            }
            ExprKind::Binary(op, operands) => self.infer_binary(scope, *op, operands, span, phase),
            ExprKind::Conditional(operands) => {
                let [condition, then, otherwise] = &**operands;
                let condition = self.check_expr(scope, condition, DataType::Bool, phase)?;
                let ([then, otherwise], ty) = self.unify(scope, then, otherwise, phase)?;
                let term = match condition {
                    Term::Const(0) => otherwise,
                    Term::Const(_) => then,
                    _ => Term::Conditional(Box::new([condition, then, otherwise])),
                };
                Ok(TypedTerm { term, ty })
            }
        })
    }

    fn slot_term(&self, slot: SlotId) -> TypedTerm {
        TypedTerm {
            term: Term::Slot(slot),
            ty: self.system.slots[slot].ty,
        }
    }

    /// Resolves two expressions to their common type, which is `int` unless both are booleans.
    fn unify(
        &mut self,
        scope: &Scope,
        a: &Expr,
        b: &Expr,
        phase: Phase,
    ) -> Result<([Term; 2], DataType)> {
        let left = self.infer_expr(scope, a, phase)?;
        let right = self.infer_expr(scope, b, phase)?;
        let ty = if left.ty == right.ty {
            left.ty
        } else {
            DataType::Int
        };
        let left = self.coerce(scope, left, ty, a.span)?;
        let right = self.coerce(scope, right, ty, b.span)?;
        Ok(([left, right], ty))
    }

    fn infer_binary(
        &mut self,
        scope: &Scope,
        op: Op,
        [a, b]: &[Expr; 2],
        span: Span,
        phase: Phase,
    ) -> Result<TypedTerm> {
        let [left, right] = if matches!(op, Op::Equal | Op::Unequal) {
            let (operands, _) = self.unify(scope, a, b, phase)?;
            operands
        } else {
            let expected = if op.is_logical() {
                DataType::Bool
            } else {
                DataType::Int
            };
            [
                self.check_expr(scope, a, expected, phase)?,
                self.check_expr(scope, b, expected, phase)?,
            ]
        };
        let ty = if op.is_logical() || op.is_comparison() {
            DataType::Bool
        } else {
            DataType::Int
        };
        // `f() % 6` is the usual way to make a random choice.
        if op == Op::Remainder
            && matches!(a.kind, ExprKind::Call(..))
            && let (&Term::Slot(result), &Term::Const(divisor)) = (&left, &right)
            && self.absorb_remainder(result, divisor)
        {
            return Ok(TypedTerm { term: left, ty });
        }
        let term = fold_binary(op, left, right, span);
        Ok(TypedTerm { term, ty })
    }

    /// The assignments that declarations such as `data int x = 1` stand for.
    pub fn initialisers(
        &mut self,
        scope: &Scope,
        data: &[Data],
        phase: Phase,
    ) -> Result<Vec<Action>> {
        let mut actions = Vec::new();
        for variable in data {
            if let Some(value) = &variable.value {
                actions.push(self.assignment(scope, &variable.name, value, phase)?);
            }
        }
        Ok(actions)
    }

    fn assignment(
        &mut self,
        scope: &Scope,
        name: &Name,
        value: &Expr,
        phase: Phase,
    ) -> Result<Action> {
        let Symbol::Slot(slot) = self.resolve(scope, name)? else {
            return refuse(name.span, format!("`{name}` is a constant"));
        };
        // Only `up` assigns in this phase, and there a name with a dot is a field of a port.
        if phase == Phase::Guard && name.text.contains('.') {
            return refuse(
                name.span,
                format!("`up` may assign only the connector's own data, not `{name}`"),
            );
        }
        let term = self.check_expr(scope, value, self.system.slots[slot].ty, phase)?;
        Ok(Action::Assign(slot, term, name.span))
    }

    /// Resolves a block of statements. Calls are left out.
    pub fn actions(
        &mut self,
        scope: &Scope,
        statements: &[Statement],
        phase: Phase,
    ) -> Result<Vec<Action>> {
        let mut actions = Vec::new();
        for statement in statements {
            match statement {
                Statement::Assign(name, value) => {
                    actions.push(self.assignment(scope, name, value, phase)?);
                }
                Statement::Call(name, arguments) => self.ignore_call(scope, name, arguments)?,
                Statement::If(condition, then, otherwise) => {
                    let condition = self.check_expr(scope, condition, DataType::Bool, phase)?;
                    let then = deep(|| self.actions(scope, then, phase))?;
                    let otherwise = deep(|| self.actions(scope, otherwise, phase))?;
                    actions.push(Action::If(condition, then, otherwise));
                }
            }
        }
        Ok(actions)
    }
}
