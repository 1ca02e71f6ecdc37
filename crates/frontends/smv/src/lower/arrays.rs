//! Arrays, which exist only while lowering: each is a list of expressions, one for each cell.

use orbcheck_model::{ExprId, Span, UnaryOp, Value};

use super::scope::EntityId;
use super::term::{ArrayId, Scalar, Shape, Sort, Term, as_scalar, common_sort};
use super::{Lowerer, Result, error};
use crate::syntax::ast::{NodeId, Operator};

impl Lowerer<'_> {
    /// An array of at least one cell. The cells must agree in shape and type.
    pub(super) fn array(&mut self, shape: Shape, mut cells: Vec<Term>, span: Span) -> Result<Term> {
        self.spend(4 + 2 * cells.len(), span)?;
        // Each row was checked when it was made, so its first cell stands for all of it.
        let mut firsts = cells.clone();
        while let Term::Array(_) = firsts[0] {
            self.spend(firsts.len(), span)?;
            firsts = self
                .same_shape(&firsts, span)?
                .into_iter()
                .map(|row| self.arrays[row].cells[0])
                .collect();
        }
        let firsts = firsts
            .into_iter()
            .map(|first| as_scalar(first, span))
            .collect::<Result<Vec<_>>>()?;
        let sort = common_sort(&firsts, "cells of an array", span)?;
        // Integers beside symbolic constants make every cell a mixed value.
        if firsts.iter().any(|first| first.sort != sort) {
            cells = cells
                .into_iter()
                .map(|cell| self.widened(cell, sort, span))
                .collect::<Result<_>>()?;
        }
        Ok(Term::Array(self.arrays.add(shape, cells)))
    }

    fn widened(&mut self, term: Term, sort: Sort, span: Span) -> Result<Term> {
        match term {
            Term::Scalar(scalar) => Ok(Term::Scalar(Scalar { sort, ..scalar })),
            Term::Array(_) => self.cellwise(&[term], span, &mut |this, cell| {
                this.widened(cell[0], sort, span)
            }),
        }
    }

    /// `terms` as arrays of one shape.
    fn same_shape(&self, terms: &[Term], span: Span) -> Result<Vec<ArrayId>> {
        let array = |&term| match (terms[0], term) {
            (Term::Array(first), Term::Array(other)) => {
                let a = self.arrays[first].shape;
                let b = self.arrays[other].shape;
                if a == b {
                    return Ok(other);
                }
                error(
                    span,
                    format!(
                        "these arrays differ in bounds: {}..{} and {}..{}",
                        a.low,
                        a.high(),
                        b.low,
                        b.high()
                    ),
                )
            }
            _ => error(span, "an array and a single value do not go together"),
        };
        terms.iter().map(array).collect()
    }

    /// The array that `combine` makes from the cells of `arrays` at each index.
    pub(super) fn cellwise(
        &mut self,
        arrays: &[Term],
        span: Span,
        combine: &mut dyn FnMut(&mut Self, &[Term]) -> Result<Term>,
    ) -> Result<Term> {
        let arrays = self.same_shape(arrays, span)?;
        let shape = self.arrays[arrays[0]].shape;
        self.spend(shape.len * arrays.len(), span)?;
        let cells = (0..shape.len).map(|offset| {
            let column: Vec<_> = arrays
                .iter()
                .map(|&array| self.arrays[array].cells[offset])
                .collect();
            self.nested(span, |this| combine(this, &column))
        });
        let cells = cells.collect::<Result<_>>()?;
        self.array(shape, cells, span)
    }

    /// `term` with `change`, which keeps types, applied to each of its scalars.
    pub(super) fn map_cells(
        &mut self,
        term: Term,
        span: Span,
        change: &mut dyn FnMut(&mut Self, ExprId) -> Result<ExprId>,
    ) -> Result<Term> {
        match term {
            Term::Scalar(scalar) => Ok(Term::Scalar(Scalar {
                id: change(self, scalar.id)?,
                ..scalar
            })),
            Term::Array(_) => self.cellwise(&[term], span, &mut |this, cell| {
                this.map_cells(cell[0], span, change)
            }),
        }
    }

    pub(super) fn arrays_equal(&mut self, left: Term, right: Term, span: Span) -> Result<ExprId> {
        let mut each = Vec::new();
        self.cellwise(&[left, right], span, &mut |this, pair| {
            let equal = this.binary(Operator::Equal, pair[0], pair[1], span)?;
            each.push(as_scalar(equal, span)?.id);
            Ok(equal)
        })?;
        Ok(self.model.exprs.and(each))
    }

    /// An index as an integer.
    pub(super) fn array_index(&mut self, index: Scalar, span: Span) -> Result<ExprId> {
        match index.sort {
            Sort::Int => Ok(index.id),
            Sort::Word { .. } => {
                let id = self.model.exprs.unary(UnaryOp::ToInt, index.id);
                self.within_limits(id, span)?;
                Ok(id)
            }
            _ => error(
                span,
                format!("an index is an integer or a word, not {index}"),
            ),
        }
    }

    /// `array[index]`. The check on the bounds is kept apart from the choice of a cell, so that all
    /// uses of one subscript share that choice.
    pub(super) fn subscript(&mut self, array: ArrayId, index: ExprId, span: Span) -> Result<Term> {
        let shape = self.arrays[array].shape;
        let cell = self.select(array, index, span)?;
        let safe = self.between(shape.low.into(), index, shape.high().into());
        if self.model.exprs.as_bool(safe) == Some(true) {
            return Ok(cell);
        }
        let cause = format!("array index outside {}..{}", shape.low, shape.high());
        self.map_cells(cell, span, &mut |this, value| {
            Ok(this.guarded(safe, value, &cause, span))
        })
    }

    /// A multiplexer over the cells, for an index that is taken to be within bounds.
    fn select(&mut self, array: ArrayId, index: ExprId, span: Span) -> Result<Term> {
        let shape = self.arrays[array].shape;
        if let Some(&Value::Int(number)) = self.model.exprs.as_const(index) {
            let offset = (number - i128::from(shape.low)).clamp(0, shape.len as i128 - 1);
            return Ok(self.arrays[array].cells[offset as usize]);
        } else if let Some(&known) = self.arrays.selected.get(&(array, index)) {
            return Ok(known);
        }
        let hits = self.index_conditions(shape, index, span)?;
        let cells = self.arrays[array].cells.clone();
        let cell = self.choose(&hits[..shape.len - 1], &cells, span)?;
        self.arrays.selected.insert((array, index), cell);
        Ok(cell)
    }

    /// For each index of `shape`, whether `index` equals it.
    fn index_conditions(&mut self, shape: Shape, index: ExprId, span: Span) -> Result<Vec<ExprId>> {
        let hit = |number: i64| {
            self.spend(2, span)?;
            let number = self.model.exprs.int(number.into());
            Ok(self.model.exprs.equal(index, number))
        };
        shape.indices().map(hit).collect()
    }

    /// `READ(array, index)` and `WRITE(array, index, value)`.
    pub(super) fn word_array_access(
        &mut self,
        arguments: &[NodeId],
        instance: EntityId,
        span: Span,
    ) -> Result<Term> {
        let array = self.word_array(arguments[0], instance)?;
        let index = self.single_value(arguments[1], instance)?;
        let shape = self.arrays[array].shape;
        let wanted = Scalar {
            sort: Sort::Word {
                width: shape.len.ilog2(),
                signed: false,
            },
            ..index
        };
        if index.sort != wanted.sort {
            return error(
                span,
                format!("the index of this array is {wanted}, not {index}"),
            );
        }
        let index = self.array_index(index, span)?;
        let Some(&value) = arguments.get(2) else {
            return self.select(array, index, span);
        };
        let value = self.term(value, instance)?;
        let old = self.arrays[array].cells.clone();
        let hits = self.index_conditions(shape, index, span)?;
        let cells = hits
            .into_iter()
            .zip(old)
            .map(|(hit, old)| self.choose(&[hit], &[value, old], span));
        let cells = cells.collect::<Result<_>>()?;
        self.array(shape, cells, span)
    }

    fn word_array(&mut self, node: NodeId, instance: EntityId) -> Result<ArrayId> {
        let fits = |shape: Shape| shape.low == 0 && shape.len.is_power_of_two();
        match self.term(node, instance)? {
            Term::Array(array) if fits(self.arrays[array].shape) => Ok(array),
            _ => error(
                self.ast[node].span,
                "expected an array declared `array word[..] of ..`",
            ),
        }
    }

    pub(super) fn const_array_like(
        &mut self,
        like: NodeId,
        value: NodeId,
        instance: EntityId,
        span: Span,
    ) -> Result<Term> {
        let like = self.word_array(like, instance)?;
        self.const_array(self.arrays[like].shape, value, instance, span)
    }

    pub(super) fn const_array(
        &mut self,
        shape: Shape,
        value: NodeId,
        instance: EntityId,
        span: Span,
    ) -> Result<Term> {
        let value = self.term(value, instance)?;
        self.array(shape, vec![value; shape.len], span)
    }
}
