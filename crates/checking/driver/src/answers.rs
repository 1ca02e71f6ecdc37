//! Joins the answers to a plan's goals into one decision for each property.
//!
//! The engines read a failed atom as an arbitrary value. So a property's verdict is held back until
//! it is known whether a run-time error inside it is reachable, and such an error takes the
//! verdict's place.

use orbcheck_circuit::encode::FailureSite;
use orbcheck_engine::GoalId;
use orbcheck_model::Diagnostic;
use rustc_hash::{FxHashMap, FxHashSet};

use crate::plan::Role;
use crate::side::{self, Side};
use crate::{Decision, Error, Project, Verdict, runtime_error};

/// A property that has no final decision yet.
struct Pending {
    goal: GoalId,
    /// The engines' answer to its own goal.
    answer: Option<Decision>,
    errors: Errors,
}

/// What is known of run-time errors inside a property.
#[derive(Clone, Copy, PartialEq, Eq)]
enum Errors {
    Unreachable,
    BeingSought,
    Undecided,
}

pub(crate) struct Answers<'a> {
    project: &'a Project,
    /// The final decisions, oldest first.
    pub wanted: Vec<Decision>,
    pub advisory: Vec<Decision>,
    is_wanted: FxHashSet<usize>,
    /// The wanted properties that have neither an answer nor an error.
    unanswered: FxHashSet<usize>,
    pending: FxHashMap<usize, Pending>,
    /// The properties that fail in some state, reachable or not.
    fallible: FxHashSet<usize>,
    side_answers: Vec<(Side, Decision)>,
}

impl<'a> Answers<'a> {
    pub fn new(project: &'a Project, wanted: &[usize]) -> Self {
        let is_wanted: FxHashSet<_> = wanted.iter().copied().collect();
        Self {
            project,
            wanted: Vec::new(),
            advisory: Vec::new(),
            unanswered: is_wanted.clone(),
            is_wanted,
            pending: FxHashMap::default(),
            fallible: FxHashSet::default(),
            side_answers: Vec::new(),
        }
    }

    /// Says which goals will be answered.
    pub fn expect(&mut self, roles: &[Role]) {
        for role in roles {
            if let Role::NoErrorIn(properties) = role {
                self.fallible.extend(properties);
            }
        }
        for (goal, role) in roles.iter().enumerate() {
            if let &Role::Property(index) = role {
                let errors = if self.fallible.contains(&index) {
                    Errors::BeingSought
                } else {
                    Errors::Unreachable
                };
                self.pending.insert(
                    index,
                    Pending {
                        goal,
                        answer: None,
                        errors,
                    },
                );
            }
        }
    }

    pub fn has_all_wanted(&self) -> bool {
        self.unanswered.is_empty()
    }

    /// Leaves a property unknown.
    pub fn give_up(&mut self, index: usize, reason: String) {
        self.conclude(
            index,
            Decision {
                reasons: vec![reason],
                ..Decision::default()
            },
        );
    }

    /// Takes the answer to a goal. Returns the goals that now need none.
    pub fn record(&mut self, role: &Role, answer: Decision) -> Result<Vec<GoalId>, Error> {
        match *role {
            Role::Property(index) => self.record_verdict(index, answer),
            Role::NoErrorIn(ref properties) => return self.record_errors(properties, &answer),
            Role::Side(Side::RuntimeError) if answer.verdict == Verdict::Violated => {
                return Err(error_without_trace());
            }
            Role::Side(side) => self.side_answers.push((side, answer)),
        }
        Ok(Vec::new())
    }

    fn record_verdict(&mut self, index: usize, answer: Decision) {
        let Some(pending) = self.pending.get_mut(&index) else {
            return;
        };
        if let Some(error) = runtime_error::in_property(self.project, index, &answer) {
            return self.conclude(index, error);
        }
        pending.answer = Some(answer);
        self.unanswered.remove(&index);
        self.conclude_if_ready(index);
    }

    fn record_errors(
        &mut self,
        properties: &[usize],
        answer: &Decision,
    ) -> Result<Vec<GoalId>, Error> {
        let mut pointless = Vec::new();
        for &index in properties {
            let Some(pending) = self.pending.get_mut(&index) else {
                continue;
            };
            if answer.verdict == Verdict::Violated {
                pointless.push(pending.goal);
                let error = runtime_error::in_property(self.project, index, answer);
                self.conclude(index, error.ok_or_else(error_without_trace)?);
            } else {
                pending.errors = if answer.verdict == Verdict::Holds {
                    Errors::Unreachable
                } else {
                    Errors::Undecided
                };
                self.conclude_if_ready(index);
            }
        }
        Ok(pointless)
    }

    fn conclude_if_ready(&mut self, index: usize) {
        let pending = self
            .pending
            .get_mut(&index)
            .filter(|it| it.errors != Errors::BeingSought);
        if let Some(Pending { answer, errors, .. }) = pending
            && let Some(answer) = answer.take()
        {
            let may_fail = *errors == Errors::Undecided;
            self.conclude(index, Decision { may_fail, ..answer });
        }
    }

    fn conclude(&mut self, index: usize, decision: Decision) {
        self.pending.remove(&index);
        self.unanswered.remove(&index);
        let list = if self.is_wanted.contains(&index) {
            &mut self.wanted
        } else {
            &mut self.advisory
        };
        list.push(Decision { index, ..decision });
    }

    /// Whether a violated property has answered a side question.
    pub fn has_shown(&self, side: Side) -> bool {
        let model = &self.project.model;
        let mut violated = self
            .wanted
            .iter()
            .chain(&self.advisory)
            .filter(|it| it.verdict == Verdict::Violated);
        violated.any(|decision| side.is_shown_by(&model.properties[decision.index].spec, model))
    }

    /// What the side questions and the search for errors have found. `sites` are those of the
    /// model.
    pub fn warnings(&self, sites: &[FailureSite]) -> Vec<Diagnostic> {
        let model = &self.project.model;
        let side_answers: Vec<_> = self
            .side_answers
            .iter()
            .filter(|&&(side, _)| !self.has_shown(side))
            .cloned()
            .collect();
        let mut fallible: Vec<_> = self
            .wanted
            .iter()
            .filter(|it| self.fallible.contains(&it.index) && it.error.is_none())
            .collect();
        fallible.sort_by_key(|decision| decision.index);
        let mut warnings = side::warnings(model, sites, &side_answers);
        warnings.extend(runtime_error::property_warnings(model, &fallible));
        warnings
    }
}

fn error_without_trace() -> Error {
    Error::Internal("an engine found a run-time error, and gave no trace of it".into())
}
