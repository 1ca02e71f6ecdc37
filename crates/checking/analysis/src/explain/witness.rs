//! Paths from an initial state in which a property is true.

use orbcheck_driver::{Decision, Error, Verdict};

use super::Explainer;
use super::claim::Evidence;
use super::queries::{Answer, ask_of_initial_states};
use super::subject::{Subject, Trunk};
use crate::describe::trace_report;

/// The result of a search for an initial state in which a property is true.
pub(super) struct Example {
    /// The property, or the stronger formula that the answer is about.
    pub subject: Subject,
    pub answer: Answer,
}

impl Explainer<'_> {
    /// For each subject, a path from an initial state in which it is true: if possible, from one in
    /// which a path is what makes it so.
    pub(super) fn examples(&self, subjects: &[&Subject]) -> Result<Vec<Example>, Error> {
        let Some(first) = subjects.first() else {
            return Ok(Vec::new());
        };
        // For each property, the stronger formula comes first.
        let mut candidates = Vec::new();
        for &subject in subjects {
            let stronger = subject.ctl.non_vacuous().map(|ctl| Subject {
                index: subject.index,
                ctl,
            });
            candidates.extend(stronger);
            candidates.push(subject.clone());
        }
        let formulas = candidates.iter().map(|subject| subject.ctl.graph.clone());
        let span = self.property(first).span;
        let answers =
            ask_of_initial_states(self.project, formulas.collect(), span, &self.settings)?;
        let mut examples: Vec<Example> = Vec::new();
        for (subject, answer) in candidates.into_iter().zip(answers) {
            let example = Example { subject, answer };
            match examples.last_mut() {
                Some(earlier) if earlier.subject.index == example.subject.index => {
                    if !matches!(earlier.answer, Answer::Yes(Some(_))) {
                        *earlier = example;
                    }
                }
                _ => examples.push(example),
            }
        }
        Ok(examples)
    }

    /// Returns the witnesses that may need branches.
    pub(super) fn add_witnesses(&mut self, decisions: &[Decision]) -> Result<Vec<Trunk>, Error> {
        let subjects: Vec<_> = decisions
            .iter()
            .filter_map(|decision| Subject::of(self.model, decision, Verdict::Holds))
            .filter(|subject| subject.ctl.is_existential())
            .collect();
        let mut trunks = Vec::new();
        for Example { subject, answer } in self.examples(&subjects.iter().collect::<Vec<_>>())? {
            let why_not = match answer {
                Answer::Yes(Some(trace)) => {
                    let spec = &self.property(&subject).spec;
                    let witness = trace_report(self.model, spec, &trace, 0, self.detail);
                    self.explanation(subject.index).witness = Some(witness);
                    let claim = subject.ctl.whole(true);
                    if subject.ctl.evidence(claim) == Evidence::Tree {
                        trunks.push(Trunk {
                            subject,
                            claim,
                            trace,
                        });
                    }
                    continue;
                }
                Answer::Yes(None) => "it is too long to show",
                Answer::No => "no initial state starts a fair path",
                Answer::Unknown => "the search ended early: see --analysis-timeout",
            };
            self.explanation(subject.index).unexplained = Some(format!("no witness: {why_not}"));
        }
        Ok(trunks)
    }
}
