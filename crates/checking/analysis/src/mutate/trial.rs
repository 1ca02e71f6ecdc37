//! From differences and verdicts to the status of each mutant.

use std::sync::{Arc, Mutex};
use std::time::Duration;

use orbcheck_driver::{Error, Project, Settings, lock};
use orbcheck_model::{Changes, Mutant, Schema};
use orbcheck_report::mutation::Status;

use super::baseline::Baseline;
use super::difference::{Difference, DifferenceSearch};
use super::judge::{Judge, Verdicts};
use super::parallel::in_parallel;
use super::parts::{Candidate, inclusion_is_equivalence};
use super::tuning::{SEARCH_TIME_FACTOR, SIMULATION_BATCH};

/// What has become of one mutant.
pub struct Fate {
    /// The change.
    pub mutant: Mutant,
    /// Whether it was killed.
    pub status: Status,
    /// The properties that it was seen to violate, in order.
    pub violated: Vec<usize>,
    /// Those that were not decided on it.
    pub open: Vec<usize>,
    /// Whether it reaches a run-time error.
    pub fails: bool,
}

/// What the checks of all mutants share.
pub(super) struct Trial<'a> {
    pub project: &'a Project,
    pub schema: &'a Schema,
    pub baseline: Baseline,
    /// The variable order that sifting has found for the original, once it has been compared.
    pub order: Arc<Mutex<Vec<String>>>,
    pub time_for_each: Duration,
    pub settings: &'a Settings,
}

impl Trial<'_> {
    /// Mutants are checked side by side, so each gets one processor.
    fn settings_for_one(&self) -> Settings {
        Settings {
            jobs: 1,
            ..self.settings.within(self.time_for_each)
        }
    }

    /// For each mutant, whether the original does something that it does not.
    pub fn compare_with_original(&self, mutants: &[Candidate]) -> Result<Vec<Difference>, Error> {
        let search = DifferenceSearch {
            project: self.project,
            schema: self.schema,
            own: &Changes::default(),
            patience: self.time_for_each,
            settings: &Settings {
                final_order: Some(self.order.clone()),
                ..self.settings.clone()
            },
        };
        let mutants = Vec::from_iter(mutants);
        let is_simulated = |mutant: &Candidate| {
            !self.baseline.is_cheap() && !self.baseline.at_risk(mutant).is_empty()
        };
        if mutants.len() > SIMULATION_BATCH {
            search.simulate_and_run(&mutants, is_simulated)
        } else {
            search.run(&mutants)
        }
    }

    pub fn fate(
        &self,
        mutant: &Mutant,
        candidate: &Candidate,
        difference: &Difference,
    ) -> Result<Fate, Error> {
        let Candidate {
            changes, changed, ..
        } = candidate;
        let fate = |status, mut verdicts: Verdicts| {
            verdicts.violated.sort_unstable();
            Ok(Fate {
                mutant: mutant.clone(),
                status,
                violated: verdicts.violated,
                open: verdicts.open,
                fails: verdicts.fails == Some(true),
            })
        };
        let allows_original = matches!(difference, Difference::None);
        if allows_original
            && (changed.is_empty() || inclusion_is_equivalence(self.schema, changes, changed))
        {
            return fate(Status::Equivalent, Verdicts::default());
        }
        let open = self.baseline.at_risk(candidate);
        let verdicts = self.judge(candidate, difference, open)?;
        if verdicts.is_killed() {
            return fate(Status::Killed, verdicts);
        }
        if verdicts.fails.is_none() {
            return fate(Status::Unknown, verdicts);
        }
        let converse;
        let difference = if allows_original {
            converse = self.converse_difference(candidate)?;
            &converse
        } else {
            difference
        };
        match difference {
            Difference::None => fate(Status::Equivalent, Verdicts::default()),
            Difference::Found(_) if verdicts.open.is_empty() => fate(Status::Survived, verdicts),
            Difference::Found(_) | Difference::Unknown => fate(Status::Unknown, verdicts),
        }
    }

    /// Checks the `open` properties on a mutant, until one fails.
    fn judge(
        &self,
        candidate: &Candidate,
        difference: &Difference,
        open: Vec<usize>,
    ) -> Result<Verdicts, Error> {
        let verdicts = Verdicts {
            open,
            ..Verdicts::default()
        };
        let settings = self.settings_for_one();
        if settings.check_time().is_err() {
            return Ok(verdicts);
        }
        let mutant = self
            .project
            .with_model(self.schema.extract(&candidate.changes).model);
        let mut judge = Judge {
            mutant: &mutant,
            settings: &settings,
            verdicts,
        };
        let Baseline {
            abstraction,
            check_time,
            ..
        } = &self.baseline;
        if !self.baseline.is_cheap() {
            let run = match difference {
                Difference::Found(run) => run.as_ref(),
                _ => None,
            };
            judge.try_shortcuts(abstraction, run, *check_time)?;
        }
        if !self.baseline.is_cheap() && self.baseline.suits_bdds {
            let order = lock(&self.order).clone();
            judge.search_forward(&order, *check_time * SEARCH_TIME_FACTOR)?;
        }
        if !judge.verdicts.is_killed() {
            judge.check()?;
        }
        Ok(judge.verdicts)
    }

    /// Whether a mutant does something that the original does not.
    fn converse_difference(&self, mutant: &Candidate) -> Result<Difference, Error> {
        let original = Candidate {
            changes: Changes::default(),
            changed: mutant.changed.clone(),
            widens_a_domain: false,
        };
        let search = DifferenceSearch {
            project: self.project,
            schema: self.schema,
            own: &mutant.changes,
            patience: self.time_for_each,
            settings: &self.settings_for_one(),
        };
        Ok(search.run(&[&original])?.remove(0))
    }

    /// A mutant's check ends with its first killer. So a property that has killed nothing is tried
    /// on the mutants where it was left open, until it kills one.
    pub fn try_idle_properties(
        &self,
        candidates: &[Candidate],
        fates: &mut [Fate],
    ) -> Result<(), Error> {
        let kills = |property: &usize| fates.iter().any(|fate| fate.violated.contains(property));
        let idle = Mutex::new(Vec::from_iter(
            self.baseline.held.iter().copied().filter(|it| !kills(it)),
        ));
        let results = in_parallel(fates.len(), self.settings.jobs, |place| {
            let fate = &fates[place];
            let mut asked = lock(&idle).clone();
            asked.retain(|property| fate.open.contains(property));
            if asked.is_empty() || fate.status != Status::Killed || fate.fails {
                return Ok(None);
            }
            let verdicts = self.judge(&candidates[place], &Difference::Unknown, asked.clone())?;
            lock(&idle).retain(|property| !verdicts.violated.contains(property));
            asked.retain(|property| !verdicts.open.contains(property));
            Ok(Some((asked, verdicts.violated)))
        })?;
        for (fate, result) in fates.iter_mut().zip(results) {
            let (decided, violated) = result.unwrap_or_default();
            fate.open.retain(|property| !decided.contains(property));
            fate.violated.extend(violated);
            fate.violated.sort_unstable();
        }
        Ok(())
    }
}
