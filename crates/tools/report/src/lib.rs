//! Results to text, JSON, JUnit and HTML, and traces to files.
//!
//! A [`Report`] is the result of a check as plain data, with names and text in place of the model's
//! ids. Its serde form is the JSON output, and [`text`], [`junit`] and [`html`] render it.
//!
//! Internal to orbcheck: only the `orbcheck` crate has a stable API.

#![warn(missing_docs)]

pub mod diagnostic;
pub mod escape;
pub mod faults;
pub mod html;
pub mod junit;
pub mod merge;
pub mod mutation;
pub mod table;
pub mod text;
pub mod trace_file;
pub mod wording;

mod explanation;
mod findings;
mod macros;
mod property;
mod report;
mod schema;
mod trace;
mod trace_json;

pub use explanation::{Branch, Explanation, InitialStates};
pub use findings::{FindingReport, Findings, OpenQuestion};
pub use property::{ErrorReport, PropertyReport, ReportedKind, Verdict};
pub use report::{Coverage, Figure, Report, Shard, StateShare};
pub use schema::SCHEMA;
pub use trace::{Cause, Role, Signal, Subformula, TraceReport};
