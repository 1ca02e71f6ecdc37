//! Which mutants differ from the original in a state that it reaches: in the terms of mutation
//! testing, which can be *infected*. These are invariants of the original, so one run decides all.

use std::time::{Duration, Instant};

use orbcheck_driver::{Decision, Error, Halt, Project, Questions, Settings, Verdict, decide_with};
use orbcheck_model::{Changes, Schema, Trace};
use rustc_hash::FxHashMap;

use super::Candidate;
use super::parts::Comparison;

/// Whether one model does something that another does not.
pub(super) enum Difference {
    /// It has been proved not to.
    None,
    /// It does. The trace is a run of the first that ends so, unless that is a run-time error.
    Found(Option<Trace>),
    Unknown,
}

/// For each of the `others`, whether the model that `own` makes of the schema does something that it
/// does not. The search ends once it has gone for `patience` without an answer.
pub(super) fn differences(
    project: &Project,
    schema: &Schema,
    own: &Changes,
    others: &[&Candidate],
    patience: Duration,
    settings: &Settings,
) -> Result<Vec<Difference>, Error> {
    let mut comparison = Comparison::new(schema, own);
    let ask = |other: &&Candidate| comparison.ask(&other.changed, &other.changes);
    let questions: Vec<_> = others.iter().map(ask).collect();
    let compared = project.with_model(comparison.own.model);
    let decisions = decide_patiently(&compared, patience, settings)?;
    let mut decisions: FxHashMap<_, _> = decisions.into_iter().map(|it| (it.index, it)).collect();
    let var_count = schema.model().vars.len();
    let mut conclude = |questions: Vec<usize>| {
        let answers = questions.iter().map(|question| decisions.remove(question));
        difference(answers.collect(), var_count)
    };
    Ok(questions.into_iter().map(&mut conclude).collect())
}

fn decide_patiently(
    project: &Project,
    patience: Duration,
    settings: &Settings,
) -> Result<Vec<Decision>, Error> {
    let questions = Questions {
        wanted: &project.all_properties(),
        ..Questions::default()
    };
    let mut decisions = Vec::new();
    let mut last_answer = Instant::now();
    let outcome = decide_with(project, questions, settings, &mut |settled| {
        if settled.len() > decisions.len() {
            decisions.extend_from_slice(&settled[decisions.len()..]);
            last_answer = Instant::now();
        }
        if last_answer.elapsed() > patience {
            return Err(Halt::Timeout.into());
        }
        Ok(())
    });
    match outcome {
        Ok(outcome) => Ok(outcome.decisions),
        Err(Error::Halted(_)) => Ok(decisions),
        Err(error) => Err(error),
    }
}

/// A trace keeps only the first `var_count` variables, since the questions may have added one.
fn difference(answers: Vec<Option<Decision>>, var_count: usize) -> Difference {
    let mut difference = Difference::None;
    for answer in answers {
        match answer {
            Some(it) if it.result.verdict == Verdict::Violated || it.error.is_some() => {
                let mut trace = it.result.trace;
                for state in trace.iter_mut().flat_map(|trace| &mut trace.states) {
                    state.truncate(var_count);
                }
                return Difference::Found(trace);
            }
            Some(it) if it.result.verdict == Verdict::Holds && !it.may_fail => {}
            _ => difference = Difference::Unknown,
        }
    }
    difference
}
