//! What makes a benchmark fail: verdicts that disagree, and checkers that crash.

use std::collections::BTreeMap;

use orbcheck_report::Verdict;

use crate::results::Results;
use crate::run::{Entry, Outcome, Run};

/// For each answer to one property, who gave it: engines, or the suite with its `expect`.
type Answers<'a> = BTreeMap<&'a str, Vec<&'a str>>;

impl Results {
    /// Verdicts that differ from each other or from the suite's, and checkers that failed. One line
    /// each.
    pub fn failures(&self) -> Vec<String> {
        let mut lines = disagreements(self);
        lines.extend(self.runs.iter().filter_map(crash));
        lines
    }
}

fn disagreements(results: &Results) -> Vec<String> {
    let mut by_property = BTreeMap::new();
    for (run, entry) in results.entries() {
        if entry.outcome.is_decided() {
            let answers = by_property
                .entry((&run.case, &entry.property))
                .or_insert_with(|| expected_answer(run));
            answers
                .entry(answer(run, entry))
                .or_default()
                .push(&run.engine);
        }
    }
    let mut lines = Vec::new();
    for ((case, property), answers) in by_property {
        if answers.len() > 1 {
            let sides: Vec<_> = answers
                .iter()
                .map(|(answer, sources)| format!("{answer} for {}", sources.join(", ")))
                .collect();
            let sides = sides.join("; ");
            lines.push(format!(
                "{case}, {property}: the verdicts disagree: {sides}"
            ));
        }
    }
    lines
}

fn expected_answer(run: &Run) -> Answers<'_> {
    let expected = run
        .expect
        .map(|verdict| (verdict.name(), vec!["the suite"]));
    expected.into_iter().collect()
}

/// The verdict, or the value of a `COMPUTE`.
fn answer<'a>(run: &Run, entry: &'a Entry) -> &'a str {
    match &entry.value {
        Some(value) if run.expect != Some(Verdict::Computed) => value,
        _ => entry.outcome.name(),
    }
}

/// One line for a run that failed, however many properties it had.
fn crash(run: &Run) -> Option<String> {
    let entry = run
        .entries
        .iter()
        .find(|entry| entry.outcome == Outcome::Error)?;
    let note = entry.note.as_deref()?;
    Some(format!(
        "{}, {}: {} failed with {note}",
        run.case, entry.property, run.engine
    ))
}
