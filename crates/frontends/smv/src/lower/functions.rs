//! The built-in functions and the selection of bits.

use num_bigint::BigInt;
use orbcheck_model::{BinaryOp, ExprId, Span, UnaryOp, Value, Word};

use super::scope::EntityId;
use super::term::{Scalar, Sort, Term, type_error};
use super::{Lowerer, Result, error};
use crate::limits;
use crate::syntax::ast::{Function, NodeId};

const BIT: Sort = Sort::Word {
    width: 1,
    signed: false,
};

/// An argument that is known to be a word.
struct WordOperand {
    id: ExprId,
    width: u32,
    signed: bool,
}

/// The number of arguments, unless any number will do.
fn arity(function: Function) -> Option<usize> {
    use Function::*;
    match function {
        Count => None,
        Abs | ToInt | Bool | Word1 | Sign { .. } | SizeOf => Some(1),
        Min | Max | WordConstant { .. } | Extend | Resize | Read => Some(2),
        Write => Some(3),
    }
}

impl Lowerer<'_> {
    pub(super) fn call(
        &mut self,
        function: Function,
        arguments: &[NodeId],
        instance: EntityId,
        span: Span,
    ) -> Result<Term> {
        if let Some(wanted) = arity(function).filter(|&wanted| wanted != arguments.len()) {
            let plural = if wanted == 1 { "" } else { "s" };
            return error(
                span,
                format!(
                    "this function takes {wanted} argument{plural}, not {}",
                    arguments.len()
                ),
            );
        }
        let id = match function {
            Function::Read | Function::Write => {
                return self.word_array_access(arguments, instance, span);
            }
            Function::Count => self.count(arguments, instance, span),
            Function::Min | Function::Max => self.min_or_max(function, arguments, instance, span),
            Function::WordConstant { signed } => {
                self.word_constant(arguments, signed, instance, span)
            }
            Function::Extend | Function::Resize => self.resize(function, arguments, instance, span),
            _ => self
                .single_value(arguments[0], instance)
                .and_then(|value| self.convert(function, value, span)),
        }?;
        self.within_limits(id, span)
    }

    /// The functions of one argument.
    fn convert(&mut self, function: Function, value: Scalar, span: Span) -> Result<ExprId> {
        let id = value.id;
        let zero = self.number(0, value.sort);
        let exprs = &mut self.model.exprs;
        let wanted = match (function, value.sort) {
            (Function::ToInt, Sort::Int) | (Function::Bool, Sort::Bool) => return Ok(id),
            (Function::ToInt, Sort::Bool | Sort::Word { .. }) => {
                return Ok(exprs.unary(UnaryOp::ToInt, id));
            }
            (Function::Bool, Sort::Int | BIT) => {
                let is_zero = exprs.equal(id, zero);
                return Ok(exprs.not(is_zero));
            }
            (Function::Abs, Sort::Int | Sort::Word { signed: true, .. }) => {
                let negative = exprs.less(id, zero);
                let negated = exprs.unary(UnaryOp::Negate, id);
                return Ok(exprs.ite(negative, negated, id));
            }
            (Function::Word1, Sort::Bool) => {
                return Ok(exprs.unary(
                    UnaryOp::ToWord {
                        width: 1,
                        signed: false,
                    },
                    id,
                ));
            }
            (Function::Sign { signed }, Sort::Word { width, signed: was }) if signed != was => {
                return Ok(exprs.unary(UnaryOp::ToWord { width, signed }, id));
            }
            (Function::SizeOf, Sort::Word { width, .. }) => return Ok(exprs.int(width.into())),
            (Function::ToInt, _) => "a boolean, an integer or a word",
            (Function::Bool, _) => "a boolean, an integer or an unsigned word[1]",
            (Function::Abs, _) => "an integer or a signed word",
            (Function::Word1, _) => "a boolean",
            (Function::Sign { signed: true }, _) => "an unsigned word",
            (Function::Sign { signed: false }, _) => "a signed word",
            _ => "a word",
        };
        error(span, format!("this function needs {wanted}, not {value}"))
    }

    /// A balanced sum, which keeps the adders narrow.
    fn count(&mut self, arguments: &[NodeId], instance: EntityId, span: Span) -> Result<ExprId> {
        if let &[only] = arguments {
            let truth = self.boolean(only, instance)?;
            return Ok(self.model.exprs.unary(UnaryOp::ToInt, truth));
        }
        let (left, right) = arguments.split_at(arguments.len() / 2);
        let mut half = |half| self.nested(span, |this| this.count(half, instance, span));
        let left = half(left)?;
        let right = half(right)?;
        Ok(self.model.exprs.binary(BinaryOp::Add, left, right))
    }

    fn min_or_max(
        &mut self,
        function: Function,
        arguments: &[NodeId],
        instance: EntityId,
        span: Span,
    ) -> Result<ExprId> {
        let a = self.single_value(arguments[0], instance)?;
        let b = self.single_value(arguments[1], instance)?;
        if a.sort != b.sort || !(a.sort == Sort::Int || a.sort.is_word()) {
            return Err(type_error(
                span,
                format!("cannot order {a} and {b}"),
                [a.sort, b.sort],
            ));
        }
        let less = self.model.exprs.less(a.id, b.id);
        let (then, otherwise) = if function == Function::Min {
            (a.id, b.id)
        } else {
            (b.id, a.id)
        };
        Ok(self.model.exprs.ite(less, then, otherwise))
    }

    /// `uwconst(number, width)` and `swconst(number, width)`.
    fn word_constant(
        &mut self,
        arguments: &[NodeId],
        signed: bool,
        instance: EntityId,
        span: Span,
    ) -> Result<ExprId> {
        let number = BigInt::from(self.constant_int(arguments[0], instance)?);
        let width = self.width(arguments[1], instance)?;
        let word = Word::wrapping(&number, width, signed);
        // NuSMV also takes a negative number for an unsigned word, and any other for a single
        // signed bit.
        let wraps = if signed {
            width == 1 && number > BigInt::ZERO
        } else {
            Word::wrapping(&number, width, true).number() == number
        };
        if word.number() != number && !wraps {
            let sign = if signed { "a signed" } else { "an unsigned" };
            return error(
                span,
                format!("{number} does not fit in {sign} word[{width}]"),
            );
        }
        Ok(self.model.exprs.constant(Value::Word(word)))
    }

    fn word(&mut self, node: NodeId, instance: EntityId) -> Result<WordOperand> {
        match self.single_value(node, instance)? {
            Scalar {
                id,
                sort: Sort::Word { width, signed },
                ..
            } => Ok(WordOperand { id, width, signed }),
            other => error(
                self.ast[node].span,
                format!("expected a word, found {other}"),
            ),
        }
    }

    /// `resize(word, width)` and `extend(word, extra)`.
    fn resize(
        &mut self,
        function: Function,
        arguments: &[NodeId],
        instance: EntityId,
        span: Span,
    ) -> Result<ExprId> {
        let WordOperand {
            mut id,
            width: old,
            signed,
        } = self.word(arguments[0], instance)?;
        let width = if function == Function::Resize {
            self.width(arguments[1], instance)?
        } else {
            match self.constant_int(arguments[1], instance)? {
                ..0 => {
                    return error(
                        span,
                        "a word cannot be extended by a negative number of bits",
                    );
                }
                extra => limits::WORD_WIDTH.check(extra.saturating_add(old.into()), span)? as u32,
            }
        };
        let exprs = &mut self.model.exprs;
        // A signed word that shrinks keeps its sign bit.
        if signed && width < old {
            let mut bits = |high, low| exprs.unary(UnaryOp::Slice { high, low }, id);
            let sign = bits(old - 1, old - 1);
            id = if width > 1 {
                let rest = bits(width - 2, 0);
                exprs.binary(BinaryOp::Concat, sign, rest)
            } else {
                sign
            };
        }
        Ok(if width == old {
            id
        } else {
            exprs.unary(UnaryOp::ToWord { width, signed }, id)
        })
    }

    /// The bit selection `word[high:low]`.
    pub(super) fn slice(
        &mut self,
        word: NodeId,
        high: NodeId,
        low: NodeId,
        instance: EntityId,
        span: Span,
    ) -> Result<Term> {
        let WordOperand { id, width, .. } = self.word(word, instance)?;
        let high = self.constant_int(high, instance)?;
        let low = self.constant_int(low, instance)?;
        if !(0 <= low && low <= high && high < width.into()) {
            return error(
                span,
                format!("cannot select bits {high} down to {low} of a word of {width} bits"),
            );
        }
        let id = self.model.exprs.unary(
            UnaryOp::Slice {
                high: high as u32,
                low: low as u32,
            },
            id,
        );
        self.within_limits(id, span)
    }
}
