//! What is known of one goal.

use std::sync::Arc;
use std::time::Duration;

use orbcheck_circuit::Answer;
use orbcheck_engine::Distance;
use orbcheck_model::Trace;

use super::portfolio::Family;
use crate::ReachedError;

#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub enum Verdict {
    Holds,
    Violated,
    Computed(Distance),
    #[default]
    Unknown,
}

impl Verdict {
    pub(super) fn of(answer: &Answer) -> Self {
        match answer {
            Answer::Holds(_) => Self::Holds,
            Answer::Violated(_) => Self::Violated,
            &Answer::Computed(distance) => Self::Computed(distance),
        }
    }
}

#[derive(Clone, Debug, Default)]
pub struct Decision {
    /// The property's place in the model's list.
    pub index: usize,
    pub verdict: Verdict,
    pub engine: Option<&'static str>,
    /// From the start of the engines.
    pub time: Duration,
    /// No counterexample has this many steps or fewer.
    pub bound: Option<usize>,
    /// When BMC cleared each depth. Of the large ones only a sample is kept.
    pub bounds: Vec<(usize, Duration)>,
    /// A counterexample that has been replayed on the model.
    pub trace: Option<Trace>,
    /// What the proof was checked against.
    pub certified: Option<String>,
    /// The engine of the other family that gave the same verdict.
    pub confirmed_by: Option<&'static str>,
    /// Why the verdict is unknown, the last straw first.
    pub reasons: Vec<String>,
    /// A run-time error inside the property. It leaves the verdict unknown.
    pub error: Option<Arc<ReachedError>>,
    /// It stayed undecided whether such an error is reachable.
    pub may_fail: bool,
}

#[derive(Default)]
pub(super) struct Ledger {
    pub decision: Decision,
    /// The first answer. It becomes the verdict once its trace has been replayed.
    pub claim: Option<(Verdict, &'static str, Family)>,
    /// How many answers are being replayed or certified.
    pub being_checked: usize,
    pub settled: bool,
    /// Each reason for giving up, with the engines that gave it.
    reasons: Vec<(String, Vec<&'static str>)>,
}

impl Ledger {
    /// Notes why an engine gave up. A limit names none, since it is the same for all.
    pub fn note(&mut self, engine: Option<&'static str>, reason: &str) {
        match self.reasons.iter_mut().find(|(known, _)| known == reason) {
            Some((_, engines)) => engines.extend(engine),
            None => self
                .reasons
                .push((reason.to_owned(), engine.into_iter().collect())),
        }
    }

    pub fn clear(&mut self, depth: usize, now: Duration) {
        let Decision { bound, bounds, .. } = &mut self.decision;
        *bound = Some(depth).max(*bound);
        if bounds
            .last()
            .is_none_or(|&(last, _)| depth > last + last / 50)
        {
            bounds.push((depth, now));
        }
    }

    pub fn settle(&mut self, now: Duration) -> Decision {
        self.settled = true;
        let mut decision = std::mem::take(&mut self.decision);
        if decision.verdict == Verdict::Unknown {
            let text = |(reason, engines): (String, Vec<_>)| {
                if engines.is_empty() {
                    reason
                } else {
                    format!("{}: {reason}", engines.join(", "))
                }
            };
            decision.time = now;
            decision.reasons = self.reasons.drain(..).rev().map(text).collect();
        }
        decision
    }
}
