//! What is known of one goal.

use std::time::Duration;

use orbcheck_engine::Distance;
use orbcheck_model::Trace;

use crate::registry::Family;
use crate::tuning::BOUND_SAMPLING;

/// The engines' answer to a goal.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub enum Verdict {
    /// It has been proved.
    Holds,
    /// It has been refuted.
    Violated,
    /// The value of a `COMPUTE`.
    Computed(Distance),
    /// Every engine has given up, or a limit was reached.
    #[default]
    Unknown,
}

/// A verdict, and how it came about.
#[derive(Clone, Debug, Default)]
pub struct GoalResult {
    /// The answer.
    pub verdict: Verdict,
    /// The engine that gave it first.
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
    /// Why the verdict is unknown, the latest reason first.
    pub reasons: Vec<String>,
}

/// An answer that has not been replayed or certified yet.
#[derive(Clone, Copy)]
pub(crate) struct Claim {
    pub verdict: Verdict,
    pub engine: &'static str,
    pub family: Family,
}

/// A reason for giving up, with the engines that gave it. A limit has none: it is the same for all.
struct Reason {
    text: String,
    engines: Vec<&'static str>,
}

impl Reason {
    fn into_text(self) -> String {
        if self.engines.is_empty() {
            self.text
        } else {
            format!("{}: {}", self.engines.join(", "), self.text)
        }
    }
}

#[derive(Default)]
pub(crate) struct GoalStatus {
    pub result: GoalResult,
    /// It becomes the verdict once its trace has been replayed. Later answers must agree with it.
    pub first_claim: Option<Claim>,
    /// How many answers are being replayed or certified.
    pub checks_under_way: usize,
    pub is_settled: bool,
    reasons: Vec<Reason>,
}

impl GoalStatus {
    /// Notes why an engine gave up, or with no engine, which limit ended the run.
    pub fn add_reason(&mut self, engine: Option<&'static str>, text: &str) {
        match self.reasons.iter_mut().find(|reason| reason.text == text) {
            Some(known) => known.engines.extend(engine),
            None => self.reasons.push(Reason {
                text: text.to_owned(),
                engines: engine.into_iter().collect(),
            }),
        }
    }

    /// Notes that there is no counterexample of up to `depth` steps.
    pub fn raise_bound(&mut self, depth: usize, now: Duration) {
        let GoalResult { bound, bounds, .. } = &mut self.result;
        *bound = Some(depth).max(*bound);
        let is_sampled = bounds
            .last()
            .is_none_or(|&(last, _)| depth > last + last / BOUND_SAMPLING);
        if is_sampled {
            bounds.push((depth, now));
        }
    }

    /// Takes the final result.
    pub fn settle(&mut self, now: Duration) -> GoalResult {
        self.is_settled = true;
        let mut result = std::mem::take(&mut self.result);
        if result.verdict == Verdict::Unknown {
            result.time = now;
            result.reasons = self
                .reasons
                .drain(..)
                .rev()
                .map(Reason::into_text)
                .collect();
        }
        result
    }
}
