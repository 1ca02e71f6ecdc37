//! Runs benchmark suites, and writes their tables and plots.
//!
//! A [`Suite`] is planned into [`Job`]s, each job is one process, and their runs make up the
//! [`Results`].
//!
//! Internal to orbcheck: only the `orbcheck` crate has a stable API.

#![warn(missing_docs)]

mod csv_table;
mod distinct;
mod engine;
mod failures;
mod hash;
mod markdown;
mod plan;
mod plot;
mod process;
mod results;
mod run;
mod suite;
mod suite_file;
mod tool;

pub use engine::Logic;
pub use markdown::{markdown, progress_line};
pub use plan::{Job, LoadedCase, plan};
pub use results::Results;
pub use run::Run;
pub use suite::{Case, Limits, Suite};
pub use tool::Tools;

/// The files of a report, by name. A plot that would be empty has no text.
pub fn report_files(results: &Results) -> [(&'static str, Option<String>); 5] {
    [
        ("results.json", Some(results.to_json())),
        ("results.md", Some(markdown(results))),
        ("results.csv", Some(csv_table::csv(results))),
        ("cactus.svg", plot::cactus(results)),
        ("bounds.svg", plot::bounds(results)),
    ]
}
