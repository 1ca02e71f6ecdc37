//! Why a run gave no result.

use std::sync::Arc;

use orbcheck_model::{Diagnostic, Sources};
use orbcheck_report::{ErrorReport, text};

/// A limit that ended the work.
#[derive(Clone, Copy, Debug, PartialEq, Eq, thiserror::Error)]
pub enum Halt {
    #[error("time limit reached")]
    Timeout,
    #[error("out of memory")]
    OutOfMemory,
    #[error("interrupted")]
    Interrupted,
}

/// A run-time error, with a run that reaches it.
#[derive(Clone, Debug, thiserror::Error)]
#[error("{quoted}\n{}", text::run_to_error(report))]
pub struct ReachedError {
    /// The message with its source line.
    pub(crate) quoted: String,
    pub report: ErrorReport,
}

#[derive(Clone, Debug, thiserror::Error)]
pub enum Error {
    /// Bad input or usage, as a finished message.
    #[error("{0}")]
    Input(String),
    /// A run-time error in the model's own behaviour, which leaves no verdict any meaning.
    #[error("{0}")]
    Runtime(Arc<ReachedError>),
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

    pub fn at(sources: &Sources, diagnostic: &Diagnostic) -> Self {
        Self::Input(orbcheck_report::diagnostic::render(sources, diagnostic))
    }
}
