//! Shows that a bad prefix extends to an infinite fair path, without which it is no violation.
//!
//! The cheapest argument goes first: every path extends, or a random run finds a fair loop, or BMC
//! does.

use orbcheck_circuit::Lit;
use orbcheck_engine::{GoalId, Stop};
use orbcheck_model::Formula;

use super::job::{JobStatus, PrefixExtension};
use super::runner::JobRunner;
use crate::bmc::{Bmc, BmcSearch};
use crate::options::Options;
use crate::prover::{Progress, Prover, Target};
use crate::tuning::jobs::{MIN_EXTENSION_BOUND, RANDOM_EXTENSION_DIVISOR};

/// What one turn has shown of a bad prefix.
#[derive(Clone, Copy, PartialEq, Eq)]
enum Extends {
    Yes,
    NotWithinBound,
    OutOfBudget,
}

impl<'a, P: Prover> JobRunner<'a, P> {
    /// Takes one turn, and refutes the goal if the prefix extends.
    pub(super) fn extend_prefix(
        &mut self,
        goal: GoalId,
        extension: &mut PrefixExtension<'a>,
    ) -> Result<JobStatus, Stop> {
        let extends = self.find_fair_path(extension)?;
        if extends == Extends::Yes {
            self.refute(goal, std::mem::take(&mut extension.prefix));
            return Ok(JobStatus::Finished);
        }
        // Another prefix may extend where this one does not, and the liveness jobs cover them all.
        self.add_liveness_jobs(goal, extension.property.clone());
        if extends == Extends::NotWithinBound {
            Ok(JobStatus::Finished)
        } else {
            Ok(JobStatus::Unfinished)
        }
    }

    fn find_fair_path(&mut self, extension: &mut PrefixExtension<'a>) -> Result<Extends, Stop> {
        let budget = self.budget;
        let compassion = extension.property.compassion;
        let state = &extension.last_state;

        let always_extends = budget.attempt(self.slice, || {
            self.fair_paths
                .every_path_extends(&mut self.system, compassion)
        })?;
        if always_extends == Some(true) {
            return Ok(Extends::Yes);
        }

        let random_loop = budget.attempt(self.slice / RANDOM_EXTENSION_DIVISOR, || {
            self.fair_paths
                .simulate_to_fair_loop(&mut self.system, state, compassion)
        })?;
        if random_loop.is_some() {
            return Ok(Extends::Yes);
        }

        let (bmc, search) = extension
            .lasso_search
            .get_or_insert_with(|| self.start_lasso_search(state, compassion));
        let outcome = budget.attempt(self.slice, || {
            loop {
                match bmc.resume(&mut self.system, search)? {
                    Progress::Cleared(_) => {}
                    Progress::Reached(_) => return Ok(Extends::Yes),
                    _ => return Ok(Extends::NotWithinBound),
                }
            }
        })?;
        Ok(outcome.unwrap_or(Extends::OutOfBudget))
    }

    /// BMC for any fair lasso from a state, which is a counterexample to the formula `false`.
    fn start_lasso_search(&mut self, state: &[bool], compassion: bool) -> (Bmc<'a>, BmcSearch) {
        let never = Formula::with(|formula| formula.not(Formula::<Lit>::TRUE));
        let lasso = self
            .lassos
            .add(&mut self.system.source, &never, compassion, 0);
        let target = Target::new(&mut self.system, lasso.closed, Lit::TRUE);
        let options = Options {
            bound: self
                .options
                .bound
                .map(|bound| bound.max(MIN_EXTENSION_BOUND)),
            ..self.options
        };
        let mut bmc = Bmc::from_state(&self.system, self.budget, options, state.to_vec());
        let search = bmc.start(&mut self.system, target);
        (bmc, search)
    }
}
