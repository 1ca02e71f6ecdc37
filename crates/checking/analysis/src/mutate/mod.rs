//! Mutation analysis: which small changes to a model no property notices.
//!
//! The frontend gives a mutant schema. The original is checked once, and compared with all mutants
//! in one run (`difference`). A mutant that changes nothing that a proof rests on keeps that proof
//! (`proofs`). Only the rest are checked one by one (`judge`), and `trial` joins all that into a status.

mod baseline;
mod difference;
mod judge;
mod parallel;
mod parts;
mod proofs;
mod trial;
mod tuning;

use std::sync::Arc;
use std::time::{Duration, Instant};

use orbcheck_driver::{Error, Outcome, Project, Settings, decide};
use orbcheck_model::{Changes, Model, Schema};

use self::baseline::Baseline;
use self::parallel::in_parallel;
use self::parts::Candidate;
pub use self::trial::Fate;
use self::trial::Trial;
use self::tuning::CHEAP_CHECK;

/// How much work a mutant gets.
#[derive(Clone, Copy, Debug)]
pub struct MutationOptions {
    /// The time limit for one mutant.
    pub time_for_each: Duration,
    /// Whether to take the shortcuts even on a model that is cheap to check.
    pub forces_shortcuts: bool,
}

/// The result of [`mutate`].
pub struct MutationAnalysis {
    /// The check of the original.
    pub original: Outcome,
    /// In the order of the source.
    pub fates: Vec<Fate>,
}

/// Judges each mutant of a schema by those of the `wanted` properties that hold on the original.
pub fn mutate(
    project: &Project,
    wanted: &[usize],
    options: MutationOptions,
    settings: &Settings,
) -> Result<MutationAnalysis, Error> {
    let mut schema = Schema::new(Model::clone(&project.model));
    let original = project.with_model(schema.extract(&Changes::default()).model);
    let started = Instant::now();
    let outcome = decide(&original, wanted, settings)?;
    let settings = &settings.for_follow_up();
    let mut check_time = started.elapsed();
    if options.forces_shortcuts {
        check_time += CHEAP_CHECK;
    }
    let baseline = Baseline::new(&original, &outcome, check_time, settings)?;

    let mut mutants: Vec<_> = project.model.mutations.iter().collect();
    mutants.sort_by_key(|(_, mutant)| mutant.span);
    let parts = parts::parts(schema.model(), &baseline.held);
    let candidate = |&(number, _): &(usize, _)| Candidate::new(&mut schema, number, &parts);
    let candidates: Vec<_> = mutants.iter().map(candidate).collect();

    let trial = Trial {
        project,
        schema: &schema,
        baseline,
        order: Arc::default(),
        time_for_each: options.time_for_each,
        settings,
    };
    let log = |step: &str| settings.statistics.log("mutate", format_args!("{step}"));
    let differences = trial.compare_with_original(&candidates)?;
    log("the mutants have been compared with the original");
    let mut fates = in_parallel(candidates.len(), settings.jobs, |place| {
        let started = Instant::now();
        let fate = trial.fate(mutants[place].1, &candidates[place], &differences[place])?;
        let status = fate.status.name();
        let seconds = started.elapsed().as_secs_f64();
        log(&format!(
            "{status} in {seconds:.3} s: {}",
            fate.mutant.change
        ));
        Ok(fate)
    })?;
    log("each mutant has been judged");
    trial.try_idle_properties(&candidates, &mut fates)?;
    Ok(MutationAnalysis {
        original: outcome,
        fates,
    })
}
