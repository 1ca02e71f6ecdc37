//! Mutation analysis: which small changes to a model no property notices.
//!
//! The frontend gives a mutant schema. The original is checked once, and compared with all mutants
//! in one run (`difference`). A mutant that changes nothing that a proof rests on keeps that proof
//! (`proofs`). Only the rest are checked one by one (`judge`).

mod difference;
mod judge;
mod parallel;
mod parts;
mod proofs;
mod tuning;

use std::sync::Mutex;
use std::time::{Duration, Instant};

use orbcheck_driver::{Error, Outcome, Project, Settings, Verdict, decide, lock};
use orbcheck_model::{Changes, Model, Mutant, Schema};
use orbcheck_report::mutation::Status;

use self::difference::{Difference, differences};
use self::judge::{Judge, Verdicts};
use self::parallel::in_parallel;
use self::parts::{Part, inclusion_is_equivalence};
use self::proofs::{Abstraction, Supports};
use self::tuning::{CHEAP_CHECK, SUPPORT_TIME_FACTOR};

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

/// The result of [`mutate`].
pub struct MutationAnalysis {
    /// The check of the original.
    pub original: Outcome,
    /// In the order of the source.
    pub fates: Vec<Fate>,
}

/// A model out of the schema, and the parts in which it differs from another.
struct Candidate {
    changes: Changes,
    changed: Vec<Part>,
}

/// Judges each mutant of a schema by those of the `wanted` properties that hold on the original.
/// `time_for_each` limits the work on one mutant.
pub fn mutate(
    project: &Project,
    wanted: &[usize],
    time_for_each: Duration,
    settings: &Settings,
) -> Result<MutationAnalysis, Error> {
    let mut schema = Schema::new(Model::clone(&project.model));
    let original = project.with_model(schema.extract(&Changes::default()).model);
    let started = Instant::now();
    let outcome = decide(&original, wanted, settings)?;
    let check_time = started.elapsed();
    let holding = outcome
        .decisions
        .iter()
        .filter(|it| it.result.verdict == Verdict::Holds);
    let held: Vec<_> = holding.map(|decision| decision.index).collect();

    let mut mutants: Vec<_> = project.model.mutations.iter().collect();
    mutants.sort_by_key(|(_, mutant)| mutant.span);
    let parts = parts::parts(schema.model(), &held);
    let mut candidates = Vec::new();
    for &(number, _) in &mutants {
        let changes = schema.changes(number);
        let changed = parts
            .iter()
            .filter(|part| changes.contains(part.expr))
            .copied()
            .collect();
        candidates.push(Candidate { changes, changed });
    }

    let settings = settings.for_follow_up();
    let all = Vec::from_iter(&candidates);
    let differences = differences(
        project,
        &schema,
        &Changes::default(),
        &all,
        time_for_each,
        &settings,
    )?;
    let log = |step: &str| settings.statistics.log("mutate", format_args!("{step}"));
    log("the mutants have been compared with the original");
    let is_cheap = check_time <= CHEAP_CHECK;
    let abstraction = if is_cheap {
        Abstraction::default()
    } else {
        Abstraction::find(
            &original,
            &held,
            check_time * SUPPORT_TIME_FACTOR,
            &settings,
        )?
    };
    log(&format!("an abstraction proves {} properties", abstraction.proves.len()));
    let trial = Trial {
        project,
        schema: &schema,
        supports: Supports::new(&original.model, &held, &abstraction),
        abstraction,
        held: &held,
        is_cheap,
        check_time,
        time_for_each,
        settings: &settings,
    };
    let mut fates = in_parallel(candidates.len(), settings.jobs, |place| {
        let started = Instant::now();
        let fate = trial.fate(mutants[place].1, &candidates[place], &differences[place])?;
        let status = fate.status.name();
        let seconds = started.elapsed().as_secs_f64();
        log(&format!("{status} in {seconds:.3} s: {}", fate.mutant.change));
        Ok(fate)
    })?;
    log("each mutant has been judged");
    trial.try_idle_properties(&candidates, &mut fates)?;
    Ok(MutationAnalysis {
        original: outcome,
        fates,
    })
}

/// What the checks of all mutants share.
struct Trial<'a> {
    project: &'a Project,
    schema: &'a Schema,
    abstraction: Abstraction,
    supports: Supports,
    /// The properties that hold on the original.
    held: &'a [usize],
    is_cheap: bool,
    /// How long the check of the original took.
    check_time: Duration,
    time_for_each: Duration,
    settings: &'a Settings,
}

impl Trial<'_> {
    /// Mutants are checked side by side, so each gets one processor.
    fn settings_for_one(&self) -> Settings {
        Settings {
            jobs: 1,
            ..self.settings.within(self.time_for_each)
        }
    }

    fn fate(
        &self,
        mutant: &Mutant,
        candidate: &Candidate,
        difference: &Difference,
    ) -> Result<Fate, Error> {
        let Candidate { changes, changed } = candidate;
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
        let mut open = self.held.to_vec();
        open.retain(|&property| !self.supports.survives(property, changed));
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
        if !self.is_cheap && !judge.verdicts.open.is_empty() {
            if let Difference::Found(Some(run)) = difference {
                judge.simulate_from(run)?;
            }
            if !judge.verdicts.is_killed() {
                judge.prove_on(&self.abstraction, self.check_time)?;
            }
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
        };
        let settings = self.settings_for_one();
        let mut found = differences(
            self.project,
            self.schema,
            &mutant.changes,
            &[&original],
            self.time_for_each,
            &settings,
        )?;
        Ok(found.remove(0))
    }

    /// A mutant's check ends with its first killer. So a property that has killed nothing is tried
    /// on the mutants where it was left open, until it kills one.
    fn try_idle_properties(
        &self,
        candidates: &[Candidate],
        fates: &mut [Fate],
    ) -> Result<(), Error> {
        let kills = |property: &usize| fates.iter().any(|fate| fate.violated.contains(property));
        let idle = Mutex::new(Vec::from_iter(
            self.held.iter().copied().filter(|it| !kills(it)),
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
