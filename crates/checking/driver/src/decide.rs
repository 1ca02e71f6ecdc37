//! A model's properties to verdicts.

use std::collections::BTreeSet;
use std::time::{Duration, Instant};

use orbcheck_engine::GoalId;
use orbcheck_model::{Diagnostic, Model, Spec};

use crate::answers::Answers;
use crate::plan::{Plan, Role};
use crate::schedule::{Event, Race, portfolio};
use crate::side::Side;
use crate::size::SizeRefusal;
use crate::{Decision, Error, Halt, Project, Settings};

/// Properties by their place in the model's list.
#[derive(Clone, Copy, Debug, Default)]
pub struct Questions<'a> {
    pub wanted: &'a [usize],
    /// These are checked in the same run, and hold it up for `advisory_grace` at most.
    pub advisory: &'a [usize],
    pub advisory_grace: Duration,
}

#[derive(Clone, Debug, Default)]
pub struct Outcome {
    /// One for each wanted property, by rising index.
    pub decisions: Vec<Decision>,
    /// One for each advisory property, by rising index.
    pub advisory: Vec<Decision>,
    /// Those of the check. The model has its own.
    pub warnings: Vec<Diagnostic>,
    /// The limit that ended the run before every wanted property was settled.
    pub halt: Option<Halt>,
}

/// Decides the properties with these indices.
///
/// Reaching a limit is no error: it leaves verdicts unknown. Nor is a run-time error inside a
/// property, which is part of that property's decision. One in the model is an [`Error::Runtime`].
pub fn decide(project: &Project, wanted: &[usize], settings: &Settings) -> Result<Outcome, Error> {
    decide_with(
        project,
        Questions {
            wanted,
            ..Questions::default()
        },
        settings,
        &mut |_| Ok(()),
    )
}

/// Like [`decide`]. `progress` sees the wanted properties settled so far, oldest first, when one is
/// added and a hundred times a second.
pub fn decide_with(
    project: &Project,
    questions: Questions<'_>,
    settings: &Settings,
    progress: &mut dyn FnMut(&[Decision]) -> Result<(), Error>,
) -> Result<Outcome, Error> {
    let mut answers = Answers::new(project, questions.wanted);
    let mut halt = None;
    let mut warnings = Vec::new();
    match plan(project, questions, settings) {
        Ok(Plan {
            job,
            roles,
            unsupported,
            sites,
        }) => {
            answers.expect(&roles);
            unsupported
                .into_iter()
                .for_each(|(index, reason)| answers.give_up(index, reason));
            if !roles.is_empty() {
                let refusal = SizeRefusal::for_task(&job.task, settings);
                let race = Race::new(job, portfolio::entries(settings), settings);
                halt = follow(race, &roles, questions, &mut answers, progress)?;
                refusal.map_or(Ok(()), |refusal| refusal.check(&answers.wanted, halt))?;
            }
            if settings.side_questions {
                warnings = answers.warnings(&sites);
            }
        }
        Err(Error::Halted(limit)) => {
            let asked = questions.wanted.iter().chain(questions.advisory);
            asked.for_each(|&index| answers.give_up(index, limit.to_string()));
            halt = Some(limit);
        }
        Err(error) => return Err(error),
    }
    warnings.extend(ignored_compassion(&project.model, questions.wanted));
    let mut outcome = Outcome {
        decisions: answers.wanted,
        advisory: answers.advisory,
        warnings,
        halt,
    };
    outcome.decisions.sort_by_key(|decision| decision.index);
    outcome.advisory.sort_by_key(|decision| decision.index);
    Ok(outcome)
}

fn plan(project: &Project, questions: Questions<'_>, settings: &Settings) -> Result<Plan, Error> {
    let project = project.clone();
    let wanted = questions.wanted.to_vec();
    let advisory = questions.advisory.to_vec();
    let side_questions = settings.side_questions;
    settings.supervise("encode", move |_| {
        Plan::new(&project, &wanted, &advisory, side_questions)
    })?
}

fn ignored_compassion(model: &Model, wanted: &[usize]) -> Option<Diagnostic> {
    let is_ctl = |&index: &usize| {
        matches!(
            model.properties[index].spec,
            Spec::Ctl(_) | Spec::Shortest(..) | Spec::Longest(..)
        )
    };
    let (constraint, _) = model
        .compassion
        .first()
        .filter(|_| wanted.iter().any(is_ctl))?;
    Some(Diagnostic::warning(
        constraint.span,
        "COMPASSION is ignored for CTL and COMPUTE, as in NuSMV",
    ))
}

/// Runs the race until the wanted properties are answered and the other goals have had their grace.
/// Returns the limit that ended it sooner, if one did.
fn follow(
    mut race: Race,
    roles: &[Role],
    questions: Questions<'_>,
    answers: &mut Answers<'_>,
    progress: &mut dyn FnMut(&[Decision]) -> Result<(), Error>,
) -> Result<Option<Halt>, Error> {
    let started = Instant::now();
    let has_properties = !questions.wanted.is_empty();
    let mut open: BTreeSet<GoalId> = (0..roles.len()).collect();
    let mut time_for_wanted = None;
    let reason = loop {
        if answers.has_all_wanted() {
            let used = *time_for_wanted.get_or_insert_with(|| started.elapsed());
            let grace = |&goal: &GoalId| match roles[goal] {
                Role::Side(side) if answers.has_shown(side) => Duration::ZERO,
                Role::Side(side) => side.grace(used, has_properties),
                Role::NoErrorIn(_) => Side::RuntimeError.grace(used, has_properties),
                Role::Property(_) => questions.advisory_grace,
            };
            if open
                .iter()
                .all(|goal| grace(goal) <= started.elapsed() - used)
            {
                break Halt::Timeout;
            }
        }
        match race.next_event() {
            Event::Settled(goal, decision) => {
                open.remove(&goal);
                for pointless in answers.record(&roles[goal], decision)? {
                    open.remove(&pointless);
                    race.cancel(pointless);
                }
            }
            Event::Tick => {}
            Event::Halted(halt) => break halt,
            Event::Failed(error) => return Err(error),
        }
        progress(&answers.wanted)?;
    };
    for (goal, decision) in race.finish(&reason.to_string())? {
        answers.record(&roles[goal], decision)?;
    }
    Ok(time_for_wanted.is_none().then_some(reason))
}
