//! Why a run gave no result.

use std::sync::Arc;

use orbcheck_model::{Diagnostic, Sources};
use orbcheck_portfolio::Halt;
use orbcheck_report::{ErrorReport, diagnostic, text};

/// A run-time error, with a run that reaches it.
#[derive(Clone, Debug, thiserror::Error)]
#[error("{quoted}\n{}", text::error_trace(report))]
pub struct ReachedError {
    /// The message with its source line.
    pub(crate) quoted: String,
    /// The error and the run, as results hold them.
    pub report: ErrorReport,
}

/// What ends a command without a result. Each kind has its exit code.
#[derive(Clone, Debug, thiserror::Error)]
pub enum Error {
    /// Bad input or usage, as a finished message.
    #[error("{0}")]
    Input(String),
    /// A run-time error in the model's own behaviour, which leaves no verdict any meaning.
    #[error("{0}")]
    Runtime(Arc<ReachedError>),
    /// A limit was reached.
    #[error("error: {0}")]
    Halted(#[from] Halt),
    /// A bug in orbcheck.
    #[error("internal error: {0}")]
    Internal(String),
}

impl Error {
    /// Bad input or usage that has no place in a source file.
    pub fn usage(message: impl std::fmt::Display) -> Self {
        Self::Input(format!("error: {message}"))
    }

    /// Bad input, with the line of `sources` that the diagnostic points to.
    pub fn at(sources: &Sources, diagnostic: &Diagnostic) -> Self {
        Self::Input(diagnostic::render(sources, diagnostic))
    }
}

impl From<orbcheck_portfolio::Error> for Error {
    fn from(error: orbcheck_portfolio::Error) -> Self {
        match error {
            orbcheck_portfolio::Error::Halted(halt) => Self::Halted(halt),
            orbcheck_portfolio::Error::Internal(message) => Self::Internal(message),
        }
    }
}

/// Why files make no model.
pub struct Refusal {
    /// The text that the diagnostic points into.
    pub sources: Sources,
    /// The cause.
    pub diagnostic: Diagnostic,
}

impl From<Refusal> for Error {
    fn from(refusal: Refusal) -> Self {
        Self::at(&refusal.sources, &refusal.diagnostic)
    }
}
