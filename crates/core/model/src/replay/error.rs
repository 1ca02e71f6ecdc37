//! What replay can find: a trace that is wrong, or a run-time error of the model.

use std::fmt;

use crate::expr::{FailureId, VarId};
use crate::source::Span;
use crate::system::Model;
use crate::value::Value;

/// Why a trace is not what it is said to be.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Mismatch {
    /// The row at fault, counted from 0.
    pub state: usize,
    /// What is wrong there, as in "TRANS is false".
    pub reason: String,
    /// The part of the model that the row contradicts, if there is one.
    pub span: Option<Span>,
}

impl Mismatch {
    pub(super) fn new(
        state: usize,
        span: impl Into<Option<Span>>,
        reason: impl Into<String>,
    ) -> Self {
        Self {
            state,
            reason: reason.into(),
            span: span.into(),
        }
    }

    /// For a run-time error in a row that should have none.
    pub(super) fn unexpected(state: usize, error: &RuntimeError) -> Self {
        let reason = format!("there is a run-time error: {}", error.cause);
        Self::new(state, error.span, reason)
    }
}

impl fmt::Display for Mismatch {
    fn fmt(&self, out: &mut fmt::Formatter) -> fmt::Result {
        let number = self.state + 1;
        write!(out, "in state {number} of the trace, {}", self.reason)
    }
}

impl std::error::Error for Mismatch {}

/// A failed expression, or an assignment out of range, that a trace runs into.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct RuntimeError {
    /// As in "division by zero".
    pub cause: String,
    /// The expression or assignment that fails.
    pub span: Span,
    /// The value that an assignment gave outside its variable's domain.
    pub value: Option<Value>,
    /// The variables whose values in the last row mean nothing, since they could not be computed.
    pub undefined: Vec<VarId>,
}

impl RuntimeError {
    pub(super) fn of(model: &Model, failure: FailureId) -> Self {
        let failure = &model.failures[failure.index()];
        Self {
            cause: failure.cause.clone(),
            span: failure.span,
            value: None,
            undefined: Vec::new(),
        }
    }
}
