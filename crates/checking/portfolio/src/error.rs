//! Why work ended without a result.

/// A limit that ended the work.
#[derive(Clone, Copy, Debug, PartialEq, Eq, thiserror::Error)]
pub enum Halt {
    /// The deadline has passed.
    #[error("time limit reached")]
    Timeout,
    /// The process holds more memory than it may, or the system has denied it some.
    #[error("out of memory")]
    OutOfMemory,
    /// A signal or a caller has set the interrupt flag.
    #[error("interrupted")]
    Interrupted,
}

/// A limit, or a bug.
#[derive(Clone, Debug, PartialEq, Eq, thiserror::Error)]
pub enum Error {
    /// A limit was reached.
    #[error(transparent)]
    Halted(#[from] Halt),
    /// A bug in orbcheck: a panic, a wrong proof, or engines that disagree.
    #[error("{0}")]
    Internal(String),
}
