//! Questions built on the driver: what a verdict means, what a search has covered, which rows of a
//! table fire, how many states there are, and single runs.
//!
//! Internal to orbcheck: only the `orbcheck` crate has a stable API.

#![warn(missing_docs)]

pub mod simulate;

mod audit;
mod causes;
mod coverage;
mod culprit;
mod describe;
mod explain;
mod lint;
mod mutate;
mod parts;
mod questions;
mod reach;
mod strengthen;
mod vacuity;

pub use audit::Audit;
pub use coverage::coverage;
pub use culprit::locate_findings;
pub use describe::{Detail, describe, distance_text};
pub use explain::{Extent, explain};
pub use lint::{Lint, LintResult};
pub use mutate::{Fate, MutationAnalysis, MutationOptions, mutate};
pub use reach::{Reached, reach};
pub use vacuity::{Vacuity, vacuity};
