//! Lowers and type-checks expressions.

use orbcheck_model::{Diagnostic, ExprId, Span, UnaryOp, Value};

use super::scope::EntityId;
use super::term::{Scalar, Shape, Sort, Term, as_scalar, common_sort, type_error};
use super::{Lowerer, MayRead, Result, error};
use crate::limits;
use crate::syntax::ast::{Dimension, NodeId, NodeKind, Operator};

pub fn misplaced_temporal(span: Span) -> Diagnostic {
    Diagnostic::error(span, "a temporal operator cannot stand here").with_help(
        "temporal operators belong in `SPEC` and `LTLSPEC`, under nothing but each other and \
         boolean connectives",
    )
}

/// An operator in a left-leaning chain, with its right operand.
#[derive(Clone, Copy)]
pub(super) struct Link {
    pub op: Operator,
    /// The chain before it.
    pub left: NodeId,
    pub right: NodeId,
    /// From the start of the chain to the end of `right`.
    pub span: Span,
}

impl Lowerer<'_> {
    /// Lowers an expression of any type, with its names read in `instance`.
    pub(super) fn term(&mut self, node: NodeId, instance: EntityId) -> Result<Term> {
        let term = self.nested(self.ast[node].span, |this| this.lower(node, instance))?;
        Ok(self.mutate_node(node, term))
    }

    /// A value or a set.
    pub(super) fn scalar(&mut self, node: NodeId, instance: EntityId) -> Result<Scalar> {
        as_scalar(self.term(node, instance)?, self.ast[node].span)
    }

    /// A value that is no set.
    pub(super) fn single_value(&mut self, node: NodeId, instance: EntityId) -> Result<Scalar> {
        match self.scalar(node, instance)? {
            set if set.is_set => error(
                self.ast[node].span,
                format!("expected one value, found {set}"),
            ),
            value => Ok(value),
        }
    }

    pub(super) fn boolean(&mut self, node: NodeId, instance: EntityId) -> Result<ExprId> {
        let value = self.scalar(node, instance)?;
        if value.is(Sort::Bool) {
            return Ok(value.id);
        }
        Err(type_error(
            self.ast[node].span,
            format!("expected a boolean, found {value}"),
            [Sort::Bool, value.sort],
        ))
    }

    pub(super) fn constant_int(&mut self, node: NodeId, instance: EntityId) -> Result<i64> {
        let value = self.single_value(node, instance)?;
        let span = self.ast[node].span;
        let id = self.pinned(value.id);
        match self.model.exprs.as_const(id) {
            Some(&Value::Int(number)) => number
                .try_into()
                .or_else(|_| error(span, "this constant is too large")),
            _ if value.sort == Sort::Int => {
                error(span, "a constant is needed here, and this can vary or fail")
            }
            _ => error(span, format!("expected a constant integer, found {value}")),
        }
    }

    /// The constant bounds of `first..last`, which must not be empty.
    pub(super) fn range(
        &mut self,
        first: NodeId,
        last: NodeId,
        instance: EntityId,
    ) -> Result<(i64, i64)> {
        let low = self.constant_int(first, instance)?;
        let high = self.constant_int(last, instance)?;
        let span = Span {
            end: self.ast[last].span.end,
            ..self.ast[first].span
        };
        if low <= high {
            Ok((low, high))
        } else {
            error(span, format!("the range {low}..{high} is empty"))
        }
    }

    pub(super) fn width(&mut self, node: NodeId, instance: EntityId) -> Result<u32> {
        match self.constant_int(node, instance)? {
            ..=0 => error(self.ast[node].span, "a word needs at least one bit"),
            width => Ok(limits::WORD_WIDTH.check(width, self.ast[node].span)? as u32),
        }
    }

    /// `id` as a term, for an expression whose type in the model is its type as written.
    pub(super) fn term_for(&self, id: ExprId) -> Term {
        Term::Scalar(Scalar::of(id, &self.model.exprs))
    }

    /// Only dispatches, so that its stack frame stays small.
    fn lower(&mut self, node: NodeId, instance: EntityId) -> Result<Term> {
        let ast = self.ast;
        let span = ast[node].span;
        match ast[node].kind {
            NodeKind::Bool(truth) => self.literal(Value::Bool(truth), span),
            NodeKind::Int(number) => self.literal(Value::Int(number.into()), span),
            NodeKind::Word(index) => {
                self.literal(Value::Word(ast.words[index as usize].clone()), span)
            }
            NodeKind::Name(_) | NodeKind::This | NodeKind::Field(..) | NodeKind::Index(..) => self
                .resolve(node, instance)
                .and_then(|resolved| self.term_of(resolved, span)),
            NodeKind::Slice(word, high, low) => self.slice(word, high, low, instance, span),
            NodeKind::Not(operand) => self.unary(UnaryOp::Not, operand, instance, span),
            NodeKind::Negate(operand) => self.unary(UnaryOp::Negate, operand, instance, span),
            NodeKind::Next(operand) => self.next(operand, instance, span),
            NodeKind::Binary(..) => self.chain(node, instance),
            NodeKind::Range(first, last) => self.range_set(first, last, instance),
            NodeKind::Set(members) => self
                .terms(&ast[members], instance)
                .and_then(|members| self.union(&members, span)),
            NodeKind::Array(cells) => self.array_literal(&ast[cells], instance, span),
            NodeKind::ConstArrayLike(like, value) => {
                self.const_array_like(like, value, instance, span)
            }
            NodeKind::ConstArray(width, value) => self
                .shape(Dimension::Word(width), instance)
                .and_then(|shape| self.const_array(shape, value, instance, span)),
            NodeKind::Conditional(..) => self.conditional(node, instance),
            NodeKind::Case(parts) => self.case(&ast[parts], None, instance, span),
            NodeKind::Call(function, arguments) => {
                self.call(function, &ast[arguments], instance, span)
            }
            NodeKind::ForAll(index, values, body) => {
                self.conjunction_over(index, values, body, instance, span)
            }
            NodeKind::Prefix(..) | NodeKind::Infix(..) => Err(misplaced_temporal(span)),
        }
    }

    fn range_set(&mut self, first: NodeId, last: NodeId, instance: EntityId) -> Result<Term> {
        let (low, high) = self.range(first, last, instance)?;
        let id = self.model.exprs.range(low.into(), high.into());
        Ok(Term::Scalar(Scalar {
            id,
            sort: Sort::Int,
            is_set: true,
        }))
    }

    fn array_literal(&mut self, cells: &[NodeId], instance: EntityId, span: Span) -> Result<Term> {
        let shape = Shape {
            low: 0,
            len: cells.len(),
        };
        let cells = self.terms(cells, instance)?;
        self.array(shape, cells, span)
    }

    fn terms(&mut self, nodes: &[NodeId], instance: EntityId) -> Result<Vec<Term>> {
        nodes
            .iter()
            .map(|&node| self.term(node, instance))
            .collect()
    }

    fn literal(&mut self, value: Value, span: Span) -> Result<Term> {
        let id = self.model.exprs.constant(value);
        self.within_limits(id, span)
    }

    fn unary(
        &mut self,
        op: UnaryOp,
        operand: NodeId,
        instance: EntityId,
        span: Span,
    ) -> Result<Term> {
        let value = self.single_value(operand, instance)?;
        let (sign, sort, wanted) = if op == UnaryOp::Not {
            ('!', Sort::Bool, "a boolean")
        } else {
            ('-', Sort::Int, "an integer")
        };
        if value.sort != sort && !value.sort.is_word() {
            let message = format!("`{sign}` needs {wanted} or a word, not {value}");
            return Err(type_error(span, message, [sort, value.sort]));
        }
        let id = self.model.exprs.unary(op, value.id);
        self.within_limits(id, span)
    }

    fn next(&mut self, operand: NodeId, instance: EntityId, span: Span) -> Result<Term> {
        let term = self.in_every_state(|this| this.term(operand, instance))?;
        self.map_cells(term, span, &mut |this, cell| {
            this.check_reads(cell, span, MayRead::State, "the operand of `next`")?;
            Ok(this.model.exprs.next(cell))
        })
    }

    /// Binary operators. A chain that leans left is walked in a loop, and a run of one of `&`, `|`
    /// and `union` becomes one node.
    fn chain(&mut self, node: NodeId, instance: EntityId) -> Result<Term> {
        let mut links = Vec::new();
        let mut first = node;
        while let NodeKind::Binary(op, left, right) = self.ast[first].kind {
            let span = self.ast[first].span;
            links.push(Link {
                op,
                left,
                right,
                span,
            });
            first = left;
        }
        links.reverse();
        let mut result = self.term(first, instance)?;
        for run in links.chunk_by(|a, b| a.op == b.op) {
            let Link {
                op, span: whole, ..
            } = run[run.len() - 1];
            result = match (op, result) {
                (Operator::And | Operator::Or, Term::Scalar(left)) if left.is(Sort::Bool) => {
                    let mut operands = vec![left.id];
                    for link in run {
                        operands.push(self.boolean(link.right, instance)?);
                    }
                    let id = self.junction(run, operands);
                    self.term_for(id)
                }
                (Operator::Union, _) => {
                    let mut members = vec![result];
                    for link in run {
                        members.push(self.term(link.right, instance)?);
                    }
                    self.union(&members, whole)?
                }
                _ => run.iter().try_fold(result, |left, link| {
                    let right = self.term(link.right, instance)?;
                    let result = self.binary(op, left, right, link.span)?;
                    Ok(self.mutate_operator(link, [left, right], result))
                })?,
            };
        }
        Ok(result)
    }

    fn union(&mut self, members: &[Term], span: Span) -> Result<Term> {
        if let &[only] = members {
            return Ok(only);
        }
        let members = members
            .iter()
            .map(|&member| as_scalar(member, span))
            .collect::<Result<Vec<_>>>()?;
        let sort = common_sort(&members, "members of a set", span)?;
        if sort.is_word() {
            return Err(Diagnostic::error(span, "there are no sets of words")
                .with_help("choose between words with `case` and an input variable"));
        }
        let id = self
            .model
            .exprs
            .union(members.iter().map(|member| member.id));
        Ok(Term::Scalar(Scalar {
            id,
            sort,
            is_set: true,
        }))
    }

    /// `a ? x : b ? y : z`, as one `case`.
    fn conditional(&mut self, node: NodeId, instance: EntityId) -> Result<Term> {
        let mut parts = Vec::new();
        let mut rest = node;
        while let NodeKind::Conditional(when, then, otherwise) = self.ast[rest].kind {
            parts.extend([when, then]);
            rest = otherwise;
        }
        self.case(&parts, Some(rest), instance, self.ast[node].span)
    }

    fn case(
        &mut self,
        parts: &[NodeId],
        default: Option<NodeId>,
        instance: EntityId,
        span: Span,
    ) -> Result<Term> {
        let mut conditions = Vec::new();
        let mut values = Vec::new();
        let mut paths = Vec::new();
        let outer_path = self.path;
        for &[when, then] in parts.as_chunks().0 {
            let condition = self.boolean(when, instance)?;
            let [taken, passed] = self.fork(condition);
            conditions.push(condition);
            paths.extend(taken);
            self.path = taken;
            values.push(self.term(then, instance)?);
            self.path = passed;
        }
        if let Some(default) = default {
            values.push(self.term(default, instance)?);
        }
        self.path = outer_path;
        self.mutate_branches(parts, default, &mut conditions, &mut values);
        let result = self.choose(&conditions, &values, span)?;
        // Only `? :` has a default that is no branch.
        if default.is_none() {
            self.record_branches(parts, &paths, result);
        }
        Ok(result)
    }

    /// The value of the first true condition. If none is true, it is the extra value at the end, or
    /// else a run-time error.
    pub(super) fn choose(
        &mut self,
        conditions: &[ExprId],
        values: &[Term],
        span: Span,
    ) -> Result<Term> {
        if let Term::Array(_) = values[0] {
            return self.cellwise(values, span, &mut |this, cells| {
                this.choose(conditions, cells, span)
            });
        }
        let values = values
            .iter()
            .map(|&value| as_scalar(value, span))
            .collect::<Result<Vec<_>>>()?;
        let sort = common_sort(&values, "branches", span)?;
        let taken = conditions
            .iter()
            .position(|&when| self.model.exprs.as_bool(when) == Some(true));
        let default = match values.get(taken.unwrap_or(conditions.len())) {
            Some(value) => value.id,
            None => self.failure("no branch of this `case` applies", span, values[0].id),
        };
        let branches = conditions
            .iter()
            .zip(&values)
            .map(|(&when, then)| (when, then.id));
        let id = self.model.exprs.case(branches, default);
        Ok(Term::Scalar(Scalar {
            id,
            sort,
            is_set: values.iter().any(|value| value.is_set),
        }))
    }
}
