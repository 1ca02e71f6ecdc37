//! Results to text, JSON, JUnit and HTML, and traces to files.
//!
//! Internal to orbcheck: only the `orbcheck` crate has a stable API.

pub mod diagnostic;
pub mod escape;
pub mod faults;
pub mod html;
pub mod junit;
pub mod merge;
pub mod table;
pub mod text;
pub mod trace_file;
pub mod wording;

mod report;
mod trace;

pub use report::{
    Coverage, ErrorReport, Figure, Kind, PropertyReport, Report, SCHEMA, Shard, StateShare, Verdict,
};
pub use trace::{Cause, Role, Signal, Subformula, TraceReport};

/// Appends a line to a `String`, which cannot fail.
macro_rules! push_line {
    ($out:expr, $($format:tt)*) => {{
        _ = std::fmt::Write::write_fmt(&mut $out, format_args!($($format)*));
        $out.push('\n');
    }};
}
pub(crate) use push_line;
