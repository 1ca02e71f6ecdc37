//! Exit codes. They are a contract: scripts depend on them.

use orbcheck_driver::Error;
use orbcheck_report::{Report, Verdict};

/// How a command ends.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Exit {
    /// Every property holds.
    Success = 0,
    /// A property is violated, or a strict run has a finding.
    Violated = 1,
    /// Bad input or usage, or a run-time error in the model or a property.
    BadInput = 2,
    /// No property is violated, but one is undecided, or a strict run has an open question.
    Undecided = 3,
    /// A bug in orbcheck.
    Internal = 4,
}

impl Exit {
    /// Ends the process. Engines that lost may still be running, so no exit handler is allowed to
    /// run.
    #[allow(unsafe_code, reason = "std's `exit` runs the exit handlers")]
    pub fn now(self) -> ! {
        // SAFETY: `_exit` has no precondition. All output has been flushed where it was written.
        unsafe { libc::_exit(self as i32) }
    }
}

impl From<&Error> for Exit {
    fn from(error: &Error) -> Self {
        match error {
            Error::Input(_) | Error::Runtime(_) => Self::BadInput,
            Error::Halted(_) => Self::Undecided,
            Error::Internal(_) => Self::Internal,
        }
    }
}

impl From<&Report> for Exit {
    fn from(report: &Report) -> Self {
        if !report.errors().is_empty() {
            Self::BadInput
        } else if report.count(Verdict::Violated) + report.findings.failing().count() > 0 {
            Self::Violated
        } else if report.count(Verdict::Unknown) + report.findings.blocking().count() > 0 {
            Self::Undecided
        } else {
            Self::Success
        }
    }
}
