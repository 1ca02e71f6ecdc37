//! The properties that are to be explained.

use orbcheck_driver::{Decision, Verdict};
use orbcheck_model::{Model, Spec, Trace};

use super::claim::{Claim, Ctl};

/// A CTL property.
#[derive(Clone)]
pub(super) struct Subject {
    pub index: usize,
    pub ctl: Ctl,
}

impl Subject {
    pub fn of(model: &Model, decision: &Decision, verdict: Verdict) -> Option<Self> {
        match &model.properties[decision.index].spec {
            Spec::Ctl(formula) if decision.result.verdict == verdict => Some(Self {
                index: decision.index,
                ctl: Ctl::new(&model.exprs, formula),
            }),
            _ => None,
        }
    }
}

pub(super) struct Violation<'a> {
    pub subject: Subject,
    pub counterexample: &'a Trace,
}

impl Violation<'_> {
    pub fn trunk(&self) -> Trunk {
        Trunk {
            subject: self.subject.clone(),
            claim: self.subject.ctl.whole(false),
            trace: self.counterexample.clone(),
        }
    }
}

pub(super) fn violations<'a>(model: &Model, decisions: &'a [Decision]) -> Vec<Violation<'a>> {
    let violation = |decision: &'a Decision| {
        Some(Violation {
            subject: Subject::of(model, decision, Verdict::Violated)?,
            counterexample: decision.result.trace.as_ref()?,
        })
    };
    decisions.iter().filter_map(violation).collect()
}

/// A counterexample or a witness that may be only the first path of a tree.
pub(super) struct Trunk {
    pub subject: Subject,
    /// What the tree shows in the first state.
    pub claim: Claim,
    pub trace: Trace,
}
