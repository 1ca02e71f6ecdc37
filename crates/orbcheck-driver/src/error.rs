//! Why a run gave no result.

use orbcheck_model::{Diagnostic, Sources};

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

#[derive(Clone, Debug, thiserror::Error)]
pub enum Error {
    /// Bad input or usage, as a finished message.
    #[error("{0}")]
    Input(String),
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
