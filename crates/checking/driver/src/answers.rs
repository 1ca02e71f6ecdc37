//! Joins the results for a plan's goals into one decision for each property.
//!
//! The engines read a failed atom as an arbitrary value. So a property's verdict is held back until
//! it is known whether a run-time error inside it is reachable, and such an error takes the
//! verdict's place.

use orbcheck_circuit::encode::FailureSite;
use orbcheck_engine::GoalId;
use orbcheck_portfolio::{GoalResult, Verdict};
use orbcheck_report::OpenQuestion;
use rustc_hash::{FxHashMap, FxHashSet};

use crate::decision::Decision;
use crate::error::Error;
use crate::project::Project;
use crate::role::Role;
use crate::runtime_error::{self, Reachability};
use crate::sanity::{self, Caveats, SanityCheck, SanityResult};

/// A property that has no final decision yet.
struct Pending {
    goal: GoalId,
    /// The engines' result for its own goal.
    result: Option<GoalResult>,
    /// Of a run-time error inside it. `None` while the engines look for one.
    error_reachability: Option<Reachability>,
}

/// Properties are named by their place in the model's list.
pub(crate) struct Answers<'a> {
    project: &'a Project,
    /// The final decisions for the wanted properties, oldest first.
    pub wanted: Vec<Decision>,
    /// The same for the advisory ones.
    pub advisory: Vec<Decision>,
    wanted_indices: FxHashSet<usize>,
    /// The wanted properties that have neither a result nor an error.
    unanswered: FxHashSet<usize>,
    pending: FxHashMap<usize, Pending>,
    /// The properties that fail in some state, reachable or not.
    fallible: FxHashSet<usize>,
    sanity_results: Vec<SanityResult>,
}

impl<'a> Answers<'a> {
    pub fn new(project: &'a Project, wanted: &[usize]) -> Self {
        let wanted_indices: FxHashSet<_> = wanted.iter().copied().collect();
        Self {
            project,
            wanted: Vec::new(),
            advisory: Vec::new(),
            unanswered: wanted_indices.clone(),
            wanted_indices,
            pending: FxHashMap::default(),
            fallible: FxHashSet::default(),
            sanity_results: Vec::new(),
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
                let error_reachability = if self.fallible.contains(&index) {
                    None
                } else {
                    Some(Reachability::Unreachable)
                };
                self.pending.insert(
                    index,
                    Pending {
                        goal,
                        result: None,
                        error_reachability,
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
        let result = GoalResult {
            reasons: vec![reason],
            ..GoalResult::default()
        };
        self.conclude(Decision::new(index, result));
    }

    /// Takes the result for a goal. Returns the goals that now need none.
    pub fn record(&mut self, role: &Role, result: GoalResult) -> Result<Vec<GoalId>, Error> {
        match *role {
            Role::Property(index) => self.record_verdict(index, result),
            Role::NoErrorIn(ref properties) => return self.record_errors(properties, &result),
            // With a trace, replay has ended the run already.
            Role::Sanity(SanityCheck::RuntimeError) if result.verdict == Verdict::Violated => {
                return Err(error_without_trace());
            }
            Role::Sanity(check) => self.sanity_results.push(SanityResult { check, result }),
        }
        Ok(Vec::new())
    }

    fn record_verdict(&mut self, index: usize, result: GoalResult) {
        let Some(pending) = self.pending.get_mut(&index) else {
            return;
        };
        if let Some(failed) = runtime_error::in_property(self.project, index, &result) {
            return self.conclude(failed);
        }
        pending.result = Some(result);
        self.unanswered.remove(&index);
        self.conclude_if_ready(index);
    }

    fn record_errors(
        &mut self,
        properties: &[usize],
        result: &GoalResult,
    ) -> Result<Vec<GoalId>, Error> {
        let mut needless_goals = Vec::new();
        for &index in properties {
            let Some(pending) = self.pending.get_mut(&index) else {
                continue;
            };
            if result.verdict == Verdict::Violated {
                needless_goals.push(pending.goal);
                let failed = runtime_error::in_property(self.project, index, result);
                self.conclude(failed.ok_or_else(error_without_trace)?);
            } else {
                pending.error_reachability = Some(match result.verdict {
                    Verdict::Holds => Reachability::Unreachable,
                    _ => Reachability::Undecided,
                });
                self.conclude_if_ready(index);
            }
        }
        Ok(needless_goals)
    }

    fn conclude_if_ready(&mut self, index: usize) {
        if let Some(pending) = self.pending.get_mut(&index)
            && let Some(reachability) = pending.error_reachability
            && let Some(result) = pending.result.take()
        {
            let may_fail = reachability == Reachability::Undecided;
            self.conclude(Decision {
                may_fail,
                ..Decision::new(index, result)
            });
        }
    }

    fn conclude(&mut self, decision: Decision) {
        self.pending.remove(&decision.index);
        self.unanswered.remove(&decision.index);
        if self.wanted_indices.contains(&decision.index) {
            self.wanted.push(decision);
        } else {
            self.advisory.push(decision);
        }
    }

    /// Whether a violated property has made a sanity check needless.
    pub fn has_shown(&self, check: SanityCheck) -> bool {
        let model = &self.project.model;
        self.wanted
            .iter()
            .chain(&self.advisory)
            .filter(|decision| decision.result.verdict == Verdict::Violated)
            .any(|decision| check.is_shown_by(&model.properties[decision.index].spec, model))
    }

    /// What the sanity checks and the search for errors have found.
    pub fn caveats(&self, failure_sites: &[FailureSite]) -> Caveats {
        let model = &self.project.model;
        let sanity_results: Vec<_> = self
            .sanity_results
            .iter()
            .filter(|found| !self.has_shown(found.check))
            .collect();
        let mut fallible: Vec<_> = self
            .wanted
            .iter()
            .filter(|decision| self.fallible.contains(&decision.index) && decision.error.is_none())
            .collect();
        fallible.sort_by_key(|decision| decision.index);
        let mut caveats = sanity::caveats(model, failure_sites, &sanity_results);
        let warnings = runtime_error::property_warnings(model, &fallible);
        caveats.warnings.extend(warnings);
        for decision in fallible.iter().filter(|decision| decision.may_fail) {
            let index = decision.index;
            let message = format!("undecided whether property {index} has a run-time error");
            caveats
                .open_questions
                .push(OpenQuestion::of_runtime_error(message));
        }
        caveats
    }
}

fn error_without_trace() -> Error {
    Error::Internal("an engine found a run-time error, and gave no trace of it".into())
}
