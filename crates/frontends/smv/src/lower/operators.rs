//! The binary operators: their types, and the run-time errors that they can raise.

use num_bigint::BigInt;
use orbcheck_model::{BinaryOp, Diagnostic, Expr, ExprId, Span, Type, UnaryOp, Value, Word};

use super::term::{Scalar, Sort, Term, as_scalar, type_error};
use super::{Lowerer, Result};
use crate::limits;
use crate::syntax::ast::Operator;

fn well_typed(op: Operator, left: Scalar, right: Scalar) -> bool {
    use Operator::*;
    let a = left.sort;
    let b = right.sort;
    let comparable = a.accepts(b) || b.accepts(a);
    match op {
        In | Union => comparable && !a.is_word(),
        _ if left.is_set || right.is_set => false,
        Equal | NotEqual => comparable,
        Implies | Iff | Or | Xor | Xnor | And => a == b && (a == Sort::Bool || a.is_word()),
        Less | Greater | AtMost | AtLeast | Add | Subtract | Multiply | Divide | Remainder => {
            a == b && (a == Sort::Int || a.is_word())
        }
        ShiftLeft | ShiftRight => {
            a.is_word() && matches!(b, Sort::Int | Sort::Word { signed: false, .. })
        }
        Concat => a.is_word() && b.is_word(),
    }
}

/// The type error for operands that are not [`well_typed`].
fn mismatch(op: Operator, left: Scalar, right: Scalar, span: Span) -> Diagnostic {
    use Operator::*;
    let sorts = match (op, left.sort, right.sort) {
        (Implies | Iff | Or | Xor | Xnor | And, Sort::Int, Sort::Int)
        | (Add | Subtract, Sort::Bool, Sort::Bool) => [Sort::Bool, Sort::Int],
        (_, a, b) => [a, b],
    };
    let error = type_error(
        span,
        format!("`{}` cannot be applied to {left} and {right}", op.text()),
        sorts,
    );
    if op == Equal && right.is_set {
        error.with_help("test membership of a set with `in`")
    } else {
        error
    }
}

impl Lowerer<'_> {
    pub(super) fn binary(
        &mut self,
        op: Operator,
        left: Term,
        right: Term,
        span: Span,
    ) -> Result<Term> {
        if let (Operator::Equal | Operator::NotEqual, Term::Array(_)) = (op, left) {
            let equal = self.arrays_equal(left, right, span)?;
            let id = if op == Operator::Equal {
                equal
            } else {
                self.model.exprs.not(equal)
            };
            return Ok(self.term_for(id));
        }
        let left = as_scalar(left, span)?;
        let right = as_scalar(right, span)?;
        if !well_typed(op, left, right) {
            return Err(mismatch(op, left, right, span));
        }
        self.check_product_width(op, left, right, span)?;
        let a = left.id;
        let b = right.id;
        let words = left.sort.is_word();
        let exprs = &mut self.model.exprs;
        let id = match op {
            Operator::And if words => exprs.binary(BinaryOp::BitAnd, a, b),
            Operator::Or if words => exprs.binary(BinaryOp::BitOr, a, b),
            Operator::Xor if words => exprs.binary(BinaryOp::BitXor, a, b),
            Operator::Implies | Operator::Iff | Operator::Xnor if words => {
                // `a -> b` is `!a | b`, and `a <-> b` is `!a xor b`.
                let bitwise = if op == Operator::Implies {
                    BinaryOp::BitOr
                } else {
                    BinaryOp::BitXor
                };
                let negated = exprs.not(a);
                exprs.binary(bitwise, negated, b)
            }
            Operator::And => exprs.and([a, b]),
            Operator::Or => exprs.or([a, b]),
            Operator::Implies => exprs.implies(a, b),
            Operator::Equal | Operator::Iff | Operator::Xnor => exprs.equal(a, b),
            Operator::NotEqual | Operator::Xor => {
                let equal = exprs.equal(a, b);
                exprs.not(equal)
            }
            Operator::Less => exprs.less(a, b),
            Operator::Greater => exprs.less(b, a),
            Operator::AtMost => exprs.at_most(a, b),
            Operator::AtLeast => exprs.at_most(b, a),
            Operator::In => self.subset(a, b, span)?,
            Operator::Union => exprs.union([a, b]),
            Operator::Add => exprs.binary(BinaryOp::Add, a, b),
            Operator::Subtract => exprs.binary(BinaryOp::Subtract, a, b),
            Operator::Multiply => exprs.binary(BinaryOp::Multiply, a, b),
            Operator::Concat => exprs.binary(BinaryOp::Concat, a, b),
            Operator::Divide => self.divide(BinaryOp::Divide, a, right, span),
            Operator::Remainder => self.divide(BinaryOp::Remainder, a, right, span),
            Operator::ShiftLeft => self.shift(BinaryOp::ShiftLeft, left, right, span),
            Operator::ShiftRight => self.shift(BinaryOp::ShiftRight, left, right, span),
        };
        self.within_limits(id, span)
    }

    fn check_product_width(
        &self,
        op: Operator,
        left: Scalar,
        right: Scalar,
        span: Span,
    ) -> Result<()> {
        let varies = |operand: Scalar| self.model.exprs.as_const(operand.id).is_none();
        let is_quadratic = match op {
            Operator::Multiply => varies(left) && varies(right),
            Operator::Divide | Operator::Remainder => varies(right),
            _ => false,
        };
        match left.sort {
            Sort::Word { width, .. } if is_quadratic => {
                limits::PRODUCT_WIDTH.check(width, span).map(drop)
            }
            _ => Ok(()),
        }
    }

    /// Refuses a result whose type is past the limits.
    pub(super) fn within_limits(&mut self, id: ExprId, span: Span) -> Result<Term> {
        let ty = self.model.exprs.ty(id);
        if let Type::Word { width, .. } = ty {
            let width = limits::WORD_WIDTH.check(width, span)?;
            // A wide constant takes memory in proportion to its width.
            let is_constant = self.model.exprs.as_const(id).is_some();
            self.spend(if is_constant { width / 64 } else { 0 }, span)?;
        } else if !ty.within_limit() {
            return Err(
                Diagnostic::error(span, "this integer can pass the limit of 2^120")
                    .with_help("use words, whose arithmetic wraps"),
            );
        }
        Ok(self.term_for(id))
    }

    /// `number` as an integer, or as a word if `sort` is one.
    pub(super) fn number(&mut self, number: i128, sort: Sort) -> ExprId {
        self.model.exprs.constant(match sort {
            Sort::Word { width, signed } => {
                Value::Word(Word::wrapping(&BigInt::from(number), width, signed))
            }
            _ => Value::Int(number),
        })
    }

    /// The condition `low <= value <= high`.
    pub(super) fn between(&mut self, low: i128, value: ExprId, high: i128) -> ExprId {
        let exprs = &mut self.model.exprs;
        let low = exprs.int(low);
        let high = exprs.int(high);
        let sides = [exprs.at_most(low, value), exprs.at_most(value, high)];
        exprs.and(sides)
    }

    fn divide(&mut self, op: BinaryOp, dividend: ExprId, divisor: Scalar, span: Span) -> ExprId {
        let zero = self.number(0, divisor.sort);
        let exprs = &mut self.model.exprs;
        let by_zero = exprs.equal(divisor.id, zero);
        let safe = exprs.not(by_zero);
        let value = exprs.binary(op, dividend, divisor.id);
        self.guarded(safe, value, "division by zero", span)
    }

    /// A shift, which is a run-time error unless `by` is between 0 and the width of `word`.
    fn shift(&mut self, op: BinaryOp, word: Scalar, by: Scalar, span: Span) -> ExprId {
        let Sort::Word { width, .. } = word.sort else {
            unreachable!("only words pass the type check")
        };
        let needed = width.ilog2() + 1;
        let (safe, amount) = match by.sort {
            Sort::Word { width: bits, .. } if bits < needed => (self.model.exprs.bool(true), by.id),
            Sort::Word { .. } => {
                let most = self.number(width.into(), by.sort);
                (self.model.exprs.at_most(by.id, most), by.id)
            }
            _ => {
                let amount = self.model.exprs.unary(
                    UnaryOp::ToWord {
                        width: needed,
                        signed: false,
                    },
                    by.id,
                );
                (self.between(0, by.id, width.into()), amount)
            }
        };
        let value = self.model.exprs.binary(op, word.id, amount);
        self.guarded(
            safe,
            value,
            &format!("shift by an amount outside 0..{width}"),
            span,
        )
    }

    /// Whether every value of `part`, a value or a set, is in `whole`.
    pub(super) fn subset(&mut self, part: ExprId, whole: ExprId, span: Span) -> Result<ExprId> {
        if !self.model.exprs.facts(part).is_set {
            return Ok(self.model.exprs.member(part, whole));
        }
        let inner =
            |this: &mut Self, part| this.nested(span, |this| this.subset(part, whole, span));
        let each: Result<Vec<_>> = match (
            self.model.exprs.get(part).clone(),
            self.model.exprs.get(whole),
        ) {
            (Expr::Range(low, high), &Expr::Range(least, most)) => {
                return Ok(self.model.exprs.bool(least <= low && high <= most));
            }
            (Expr::Range(low, high), _) => (low..=high)
                .map(|number| {
                    let value = self.model.exprs.int(number);
                    inner(self, value)
                })
                .collect(),
            (Expr::Union(members), _) => members
                .into_iter()
                .map(|member| inner(self, member))
                .collect(),
            (Expr::Case(branches, default), _) => {
                let branches = branches
                    .into_iter()
                    .map(|(when, then)| Ok((when, inner(self, then)?)));
                let branches = branches.collect::<Result<Vec<_>>>()?;
                let default = inner(self, default)?;
                return Ok(self.model.exprs.case(branches, default));
            }
            _ => unreachable!("a set is a range, a union or a case"),
        };
        Ok(self.model.exprs.and(each?))
    }
}
