//! Why a workbook is refused.

use std::fmt;

/// The error is the cause, as the user is told it.
pub type Result<T> = std::result::Result<T, String>;

/// The error for a file that breaks the rules of its format.
pub fn unreadable(cause: impl fmt::Display) -> String {
    format!("this is no readable workbook: it is damaged, encrypted or of another format ({cause})")
}
