//! The flat, typed, word-level transition system and its evaluator.
//!
//! Internal to orbcheck: only the `orbcheck` crate has a stable API.

#![warn(missing_docs)]

pub mod eval;
pub mod expr;
pub mod formula;
pub mod ops;
pub mod replay;
pub mod source;
pub mod system;
pub mod trace;
pub mod value;

mod build;
mod cut_point;
mod domain;
mod finding;
mod instrument;
mod mutation;
mod schema;
mod splice;
mod substitute;
mod tuning;

pub use cut_point::{CutPoint, CutPointRequest, HEALTHY_PREFIX, Splice};
pub use expr::{BinaryOp, Expr, ExprId, Exprs, FailureId, Type, UnaryOp, VarId};
pub use finding::{Finding, FindingKind};
pub use formula::{Formula, FormulaId, Temporal};
pub use instrument::{Component, CoverPoint, Coverage, Instrumentation};
pub use mutation::{Edit, Mutant, Mutations, VarRange};
pub use schema::{Changes, Extract, Schema};
pub use source::{Diagnostic, FileId, Severity, Sources, Span};
pub use system::{
    Assignment, Constraint, Define, Domain, Failure, Invariant, Model, Property, PropertyKind,
    Spec, VarKind, Variable,
};
pub use trace::Trace;
pub use value::{SymbolId, Symbols, Value, Word};

/// Runs `work`, on a fresh stack segment if this one is nearly full.
///
/// Every function that recurses over user input goes through this, since generated models nest
/// deeply.
#[inline]
pub fn deep<R>(work: impl FnOnce() -> R) -> R {
    stacker::maybe_grow(tuning::STACK_RED_ZONE, tuning::STACK_SEGMENT, work)
}
