//! Runs benchmark suites, and writes their tables and plots.
//!
//! A [`Suite`] is planned into [`Job`]s, each job is one process, and their runs make up the
//! [`Results`].
//!
//! Internal to orbcheck: only the `orbcheck` crate has a stable API.

mod plan;
mod plot;
mod process;
mod results;
mod suite;
mod tables;
mod tool;

pub use plan::{Job, Loaded, plan};
pub use results::{Results, Run};
pub use suite::{Case, Limits, Logic, Suite};
pub use tables::{markdown, progress_line};
pub use tool::Tools;

/// The files of a report, by name. A plot that would be empty has no text.
pub fn report_files(results: &Results) -> [(&'static str, Option<String>); 5] {
    [
        ("results.json", Some(results.to_json())),
        ("results.md", Some(tables::markdown(results))),
        ("results.csv", Some(tables::csv(results))),
        ("cactus.svg", plot::cactus(results)),
        ("bounds.svg", plot::bounds(results)),
    ]
}

/// The distinct items, in the order in which they first come.
fn distinct<T: Clone + Eq + std::hash::Hash>(items: impl IntoIterator<Item = T>) -> Vec<T> {
    let mut seen = std::collections::HashSet::new();
    items
        .into_iter()
        .filter(|item| seen.insert(item.clone()))
        .collect()
}
