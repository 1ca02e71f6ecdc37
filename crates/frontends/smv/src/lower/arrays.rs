//! Arrays, which exist only while lowering: each is a list of expressions, one for each cell.

use orbcheck_model::{ExprId, Span, UnaryOp, Value};
use rustc_hash::FxHashMap;

use super::expr::{as_scalar, common_sort};
use super::scope::EntityId;
use super::term::{Scalar, Sort, Term};
use super::{Lowerer, Result, error};
use crate::syntax::ast::{NodeId, Operator};

#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub struct ArrayId(u32);

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Shape {
    pub low: i64,
    pub len: usize,
}

impl Shape {
    fn high(self) -> i64 {
        self.low + (self.len as i64 - 1)
    }

    pub fn indices(self) -> impl DoubleEndedIterator<Item = i64> + ExactSizeIterator {
        (0..self.len).map(move |offset| self.low + offset as i64)
    }
}

pub struct Array {
    pub shape: Shape,
    pub cells: Vec<Term>,
}

impl Array {
    pub fn indexed_cells(&self) -> impl DoubleEndedIterator<Item = (i64, Term)> {
        self.shape.indices().zip(self.cells.iter().copied())
    }
}

#[derive(Default)]
pub struct Arrays {
    all: Vec<Array>,
    /// The cell of an array at an index that is taken to be within bounds.
    selected: FxHashMap<(ArrayId, ExprId), Term>,
}

impl std::ops::Index<ArrayId> for Arrays {
    type Output = Array;

    fn index(&self, id: ArrayId) -> &Array {
        &self.all[id.0 as usize]
    }
}

impl Lowerer<'_> {
    /// An array of at least one cell. The cells must agree in shape and type.
    pub(super) fn array(&mut self, shape: Shape, mut cells: Vec<Term>, span: Span) -> Result<Term> {
        self.spend(4 + 2 * cells.len(), span)?;
        let mut firsts = cells.clone();
        while let Term::Array(_) = firsts[0] {
            self.spend(firsts.len(), span)?;
            firsts = self
                .alike(&firsts, span)?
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
        self.arrays.all.push(Array { shape, cells });
        Ok(Term::Array(ArrayId(self.arrays.all.len() as u32 - 1)))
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
    fn alike(&self, terms: &[Term], span: Span) -> Result<Vec<ArrayId>> {
        let array = |&term| match (terms[0], term) {
            (Term::Array(first), Term::Array(other)) => {
                let (a, b) = (self.arrays[first].shape, self.arrays[other].shape);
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
        let arrays = self.alike(arrays, span)?;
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
                self.checked(id, span).map(|_| id)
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
        let (shape, cell) = (self.arrays[array].shape, self.select(array, index, span)?);
        let safe = self.between(shape.low.into(), index, shape.high().into());
        if self.model.exprs.as_bool(safe) == Some(true) {
            return Ok(cell);
        }
        let cause = format!("array index outside {}..{}", shape.low, shape.high());
        self.map_cells(cell, span, &mut |this, value| {
            Ok(this.guarded(safe, value, &cause, span))
        })
    }

    fn select(&mut self, array: ArrayId, index: ExprId, span: Span) -> Result<Term> {
        let shape = self.arrays[array].shape;
        if let Some(&Value::Int(number)) = self.model.exprs.as_const(index) {
            let offset = (number - i128::from(shape.low)).clamp(0, shape.len as i128 - 1);
            return Ok(self.arrays[array].cells[offset as usize]);
        } else if let Some(&known) = self.arrays.selected.get(&(array, index)) {
            return Ok(known);
        }
        let hits = self.hits(shape, index, span)?;
        let cells = self.arrays[array].cells.clone();
        let cell = self.choose(&hits[..shape.len - 1], &cells, span)?;
        self.arrays.selected.insert((array, index), cell);
        Ok(cell)
    }

    /// For each index of `shape`, whether `index` equals it.
    fn hits(&mut self, shape: Shape, index: ExprId, span: Span) -> Result<Vec<ExprId>> {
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
        at: EntityId,
        span: Span,
    ) -> Result<Term> {
        let (array, index) = (
            self.word_array(arguments[0], at)?,
            self.single(arguments[1], at)?,
        );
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
        let (value, old) = (self.term(value, at)?, self.arrays[array].cells.clone());
        let hits = self.hits(shape, index, span)?;
        let cells = hits
            .into_iter()
            .zip(old)
            .map(|(hit, old)| self.choose(&[hit], &[value, old], span));
        let cells = cells.collect::<Result<_>>()?;
        self.array(shape, cells, span)
    }

    fn word_array(&mut self, node: NodeId, at: EntityId) -> Result<ArrayId> {
        let fits = |shape: Shape| shape.low == 0 && shape.len.is_power_of_two();
        match self.term(node, at)? {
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
        at: EntityId,
        span: Span,
    ) -> Result<Term> {
        let like = self.word_array(like, at)?;
        self.const_array(self.arrays[like].shape, value, at, span)
    }

    pub(super) fn const_array(
        &mut self,
        shape: Shape,
        value: NodeId,
        at: EntityId,
        span: Span,
    ) -> Result<Term> {
        let value = self.term(value, at)?;
        self.array(shape, vec![value; shape.len], span)
    }
}
