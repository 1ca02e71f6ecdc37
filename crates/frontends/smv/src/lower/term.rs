//! Lowered expressions with their types as SMV sees them.

use std::fmt;

use orbcheck_model::{Diagnostic, ExprId, Exprs, Span, Type};

use rustc_hash::FxHashMap;

use super::{Result, error};

/// The type of an expression as written. Folding may leave a narrower one in the model:
/// `TRUE ? 1 : off` becomes the integer 1, yet may still be compared with `off`.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Sort {
    Bool,
    Int,
    Symbol,
    Mixed,
    Word { width: u32, signed: bool },
}

impl Sort {
    pub fn of(ty: Type) -> Self {
        match ty {
            Type::Bool => Self::Bool,
            Type::Int { .. } => Self::Int,
            Type::Symbol => Self::Symbol,
            Type::Mixed { .. } => Self::Mixed,
            Type::Word { width, signed } => Self::Word { width, signed },
        }
    }

    /// The least common supertype. Integers and symbolic constants join to a mixed enumeration.
    pub fn join(self, other: Self) -> Option<Self> {
        let enumerated = |sort| matches!(sort, Self::Int | Self::Symbol | Self::Mixed);
        if self == other {
            Some(self)
        } else {
            (enumerated(self) && enumerated(other)).then_some(Self::Mixed)
        }
    }

    /// Whether `other` is a subtype of this sort.
    pub fn accepts(self, other: Self) -> bool {
        self.join(other) == Some(self)
    }

    pub fn is_word(self) -> bool {
        matches!(self, Self::Word { .. })
    }
}

/// A lowered expression that is no array: one value, or a set to choose from.
#[derive(Clone, Copy, Debug)]
pub struct Scalar {
    pub id: ExprId,
    pub sort: Sort,
    pub is_set: bool,
}

impl Scalar {
    /// An expression whose type in the model is its type as written.
    pub fn of(id: ExprId, exprs: &Exprs) -> Self {
        let facts = exprs.facts(id);
        Self {
            id,
            sort: Sort::of(facts.ty),
            is_set: facts.is_set,
        }
    }

    pub fn is(self, sort: Sort) -> bool {
        self.sort == sort && !self.is_set
    }
}

impl fmt::Display for Scalar {
    fn fmt(&self, out: &mut fmt::Formatter) -> fmt::Result {
        match (self.sort, self.is_set) {
            (Sort::Bool, false) => write!(out, "a boolean"),
            (Sort::Int, false) => write!(out, "an integer"),
            (Sort::Symbol, false) => write!(out, "a symbolic constant"),
            (Sort::Mixed, false) => write!(out, "a mixed enumeration value"),
            (
                Sort::Word {
                    width,
                    signed: true,
                },
                false,
            ) => write!(out, "a signed word[{width}]"),
            (
                Sort::Word {
                    width,
                    signed: false,
                },
                false,
            ) => write!(out, "an unsigned word[{width}]"),
            (Sort::Bool, true) => write!(out, "a set of booleans"),
            (Sort::Int, true) => write!(out, "a set of integers"),
            (Sort::Symbol, true) => write!(out, "a set of symbolic constants"),
            (Sort::Mixed, true) => write!(out, "a set of integers and symbolic constants"),
            (Sort::Word { .. }, true) => write!(out, "a set of words"),
        }
    }
}

/// A lowered expression of any type.
#[derive(Clone, Copy, Debug)]
pub enum Term {
    Scalar(Scalar),
    Array(ArrayId),
}

/// A type error between `sorts`, with advice on the usual causes.
pub fn type_error(span: Span, message: String, sorts: [Sort; 2]) -> Diagnostic {
    let error = Diagnostic::error(span, message);
    match sorts {
        [Sort::Bool, Sort::Int] | [Sort::Int, Sort::Bool] => error.with_help(
            "0 and 1 are not booleans, as they were before NuSMV 2.5.1: write `FALSE` and `TRUE` \
             (`TRUE :` for the last branch of a `case`), or convert with `bool(..)` and \
             `toint(..)`",
        ),
        [Sort::Word { .. }, Sort::Int] | [Sort::Int, Sort::Word { .. }] => {
            error.with_help("write a word constant such as `0ud8_1`, or convert with `toint(..)`")
        }
        [Sort::Word { .. }, Sort::Word { .. }] if sorts[0] != sorts[1] => {
            error.with_help("convert with `resize`, `extend`, `signed` or `unsigned`")
        }
        _ => error,
    }
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub struct ArrayId(u32);

/// The indices of an array: `len` of them, from `low` on.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Shape {
    pub low: i64,
    pub len: usize,
}

impl Shape {
    pub fn high(self) -> i64 {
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

/// The arena of array values.
#[derive(Default)]
pub struct Arrays {
    all: Vec<Array>,
    /// The cell of an array at an index that is taken to be within bounds.
    pub selected: FxHashMap<(ArrayId, ExprId), Term>,
}

impl Arrays {
    pub fn add(&mut self, shape: Shape, cells: Vec<Term>) -> ArrayId {
        self.all.push(Array { shape, cells });
        ArrayId(self.all.len() as u32 - 1)
    }
}

impl std::ops::Index<ArrayId> for Arrays {
    type Output = Array;

    fn index(&self, id: ArrayId) -> &Array {
        &self.all[id.0 as usize]
    }
}

pub fn as_scalar(term: Term, span: Span) -> Result<Scalar> {
    match term {
        Term::Scalar(scalar) => Ok(scalar),
        Term::Array(_) => error(span, "expected a single value, found an array"),
    }
}

/// The join of the sorts of `values`, which is not empty. `what` names them in the error.
pub fn common_sort(values: &[Scalar], what: &str, span: Span) -> Result<Sort> {
    values.iter().try_fold(values[0].sort, |sort, value| {
        sort.join(value.sort).ok_or_else(|| {
            let message = format!("the {what} differ in type: {} and {value}", values[0]);
            type_error(span, message, [sort, value.sort])
        })
    })
}
