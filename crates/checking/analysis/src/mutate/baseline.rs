//! What the check of the original leaves for the mutants.

use std::time::Duration;

use orbcheck_driver::{Error, Outcome, Project, Settings, Verdict};

use super::parts::Candidate;
use super::proofs::{Abstraction, Supports};
use super::tuning::{CHEAP_CHECK, SUPPORT_TIME_FACTOR};

pub(super) struct Baseline {
    /// The properties that hold on the original.
    pub held: Vec<usize>,
    /// How long its check took.
    pub check_time: Duration,
    /// Whether BDDs have found every proof.
    pub suits_bdds: bool,
    pub abstraction: Abstraction,
    supports: Supports,
}

impl Baseline {
    pub fn new(
        original: &Project,
        outcome: &Outcome,
        check_time: Duration,
        settings: &Settings,
    ) -> Result<Self, Error> {
        let holding = outcome
            .decisions
            .iter()
            .filter(|it| it.result.verdict == Verdict::Holds);
        let suits_bdds = holding.clone().all(|it| it.result.engine == Some("bdd"));
        let held: Vec<_> = holding.map(|decision| decision.index).collect();
        let abstraction = if check_time <= CHEAP_CHECK {
            Abstraction::default()
        } else {
            Abstraction::find(original, &held, check_time * SUPPORT_TIME_FACTOR, settings)?
        };
        Ok(Self {
            supports: Supports::new(&original.model, &held, &abstraction),
            held,
            check_time,
            suits_bdds,
            abstraction,
        })
    }

    /// Whether a plain check of each mutant costs less than the shortcuts would.
    pub fn is_cheap(&self) -> bool {
        self.check_time <= CHEAP_CHECK
    }

    /// The properties whose proofs do not carry over to a mutant.
    pub fn at_risk(&self, mutant: &Candidate) -> Vec<usize> {
        let is_at_risk = |&property: &usize| {
            mutant.widens_a_domain || !self.supports.survives(property, &mutant.changed)
        };
        self.held.iter().copied().filter(is_at_risk).collect()
    }
}
