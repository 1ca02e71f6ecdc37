//! Which mutants differ from the original in a state that it reaches: in the terms of mutation
//! testing, which can be *infected*. These are invariants of the original, so one run decides all.

use std::time::{Duration, Instant};

use orbcheck_driver::{
    Decision, Engine, Error, Halt, Project, Questions, Settings, Verdict, decide_with,
};
use orbcheck_model::{Changes, Schema, Trace};
use rustc_hash::FxHashMap;

use super::parallel::in_parallel;
use super::parts::{Candidate, Comparison};
use super::tuning::{SIMULATION_BATCH, SIMULATION_PATIENCE, UNTRACED_BATCH};

/// Whether one model does something that another does not.
pub(super) enum Difference {
    /// It has been proved not to.
    None,
    /// It does. The trace is a run of the first that ends so, if one was wanted and that is
    /// no run-time error.
    Found(Option<Trace>),
    Unknown,
}

/// A search for what one model of a schema does, and others do not.
#[derive(Clone, Copy)]
pub(super) struct DifferenceSearch<'a> {
    pub project: &'a Project,
    pub schema: &'a Schema,
    /// What makes the one model of the schema.
    pub own: &'a Changes,
    /// The search ends once it has gone for this long without an answer.
    pub patience: Duration,
    pub settings: &'a Settings,
}

impl DifferenceSearch<'_> {
    /// One answer for each of the `others`, from one run of the engines.
    pub fn run(&self, others: &[&Candidate]) -> Result<Vec<Difference>, Error> {
        let mut comparison = Comparison::new(self.schema, self.own);
        let ask = |other: &&Candidate| comparison.ask(&other.changed, &other.changes);
        let questions: Vec<_> = others.iter().map(ask).collect();
        let compared = self.project.with_model(comparison.own.model);
        let decisions = decide_patiently(&compared, self.patience, self.settings)?;
        let mut decisions: FxHashMap<_, _> =
            decisions.into_iter().map(|it| (it.index, it)).collect();
        let var_count = self.schema.model().vars.len();
        let conclude = |questions: Vec<usize>| {
            let answers = questions.iter().map(|question| decisions.remove(question));
            difference(answers.collect(), var_count)
        };
        Ok(questions.into_iter().map(conclude).collect())
    }

    /// The same, but random simulation goes first, which finds most differences. It takes them in
    /// batches, since the cost of each trace grows with the number of questions in the circuit, and
    /// gives a trace only where `needs_trace` says so.
    pub fn simulate_and_run(
        &self,
        others: &[&Candidate],
        needs_trace: impl Fn(&Candidate) -> bool,
    ) -> Result<Vec<Difference>, Error> {
        let (traced, untraced): (Vec<_>, Vec<_>) =
            (0..others.len()).partition(|&place| needs_trace(others[place]));
        let batches: Vec<_> = traced
            .chunks(SIMULATION_BATCH)
            .chain(untraced.chunks(UNTRACED_BATCH))
            .collect();
        let traced_batches = traced.len().div_ceil(SIMULATION_BATCH);
        let found = in_parallel(batches.len(), self.settings.jobs, |batch| {
            let simulation = DifferenceSearch {
                patience: SIMULATION_PATIENCE,
                settings: &Settings {
                    engine: Engine::Explore,
                    // A false difference could only turn an equivalent mutant into a survivor.
                    traces: batch < traced_batches,
                    ..self.settings.clone()
                },
                ..*self
            };
            simulation.run(&Vec::from_iter(
                batches[batch].iter().map(|&place| others[place]),
            ))
        })?;
        let mut differences = Vec::from_iter(others.iter().map(|_| Difference::Unknown));
        for (&place, difference) in batches
            .into_iter()
            .flatten()
            .zip(found.into_iter().flatten())
        {
            differences[place] = difference;
        }
        let (open, rest): (Vec<_>, Vec<&Candidate>) = differences
            .iter_mut()
            .zip(others)
            .filter(|(difference, _)| matches!(difference, Difference::Unknown))
            .unzip();
        for (difference, answer) in open.into_iter().zip(self.run(&rest)?) {
            *difference = answer;
        }
        Ok(differences)
    }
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
