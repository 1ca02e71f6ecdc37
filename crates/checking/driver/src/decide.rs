//! A model's properties to verdicts.

use std::collections::BTreeSet;
use std::time::{Duration, Instant};

use orbcheck_engine::GoalId;
use orbcheck_model::{Diagnostic, Finding, Model, Spec};
use orbcheck_portfolio::{Event, Halt, PortfolioRun, Settings};
use orbcheck_report::OpenQuestion;

use crate::answers::Answers;
use crate::decision::Decision;
use crate::error::Error;
use crate::phase::{Phase, supervise};
use crate::plan::{Checks, Plan, Unsupported};
use crate::project::Project;
use crate::replay::Replayer;
use crate::role::Role;
use crate::sanity::{Caveats, SanityCheck};
use crate::size::SizeRefusal;

/// Properties by their place in the model's list.
#[derive(Clone, Copy, Debug, Default)]
pub struct Questions<'a> {
    /// The run lasts until these are decided.
    pub wanted: &'a [usize],
    /// These are checked in the same run, so that they share the engines' work.
    pub advisory: &'a [usize],
    /// How long the advisory ones may hold up the run after the last wanted one.
    pub advisory_grace: Duration,
    /// The same for the sanity checks, if it is more than they get anyway.
    pub sanity_grace: Duration,
    /// Whether to look for the model's run-time errors even where the settings have no sanity checks.
    pub runtime_errors: bool,
}

/// What one run has found.
#[derive(Clone, Debug, Default)]
pub struct Outcome {
    /// One for each wanted property, by rising index.
    pub decisions: Vec<Decision>,
    /// One for each advisory property, by rising index.
    pub advisory: Vec<Decision>,
    /// Those of the check. The model has its own.
    pub warnings: Vec<Diagnostic>,
    /// What the sanity checks have found.
    pub findings: Vec<Finding>,
    /// The sanity checks that stayed undecided.
    pub open_questions: Vec<OpenQuestion>,
    /// The limit that ended the run before every wanted property was settled.
    pub halt: Option<Halt>,
}

/// Sees the decisions so far. An error ends the run.
type Progress<'a> = dyn FnMut(&[Decision]) -> Result<(), Error> + 'a;

/// Decides the properties with these indices.
///
/// Reaching a limit is no error: it leaves verdicts unknown. Nor is a run-time error inside a
/// property, which is part of that property's decision. One in the model is an [`Error::Runtime`].
pub fn decide(project: &Project, wanted: &[usize], settings: &Settings) -> Result<Outcome, Error> {
    let questions = Questions {
        wanted,
        ..Questions::default()
    };
    decide_with(project, questions, settings, &mut |_| Ok(()))
}

/// Like [`decide`]. `progress` sees the wanted properties settled so far, oldest first, when one is
/// added and a hundred times a second.
pub fn decide_with(
    project: &Project,
    questions: Questions<'_>,
    settings: &Settings,
    progress: &mut Progress<'_>,
) -> Result<Outcome, Error> {
    let mut answers = Answers::new(project, questions.wanted);
    let mut halt = None;
    let mut caveats = Caveats::default();
    match plan(project, questions, settings) {
        Ok(Plan {
            job,
            roles,
            unsupported,
            failure_sites,
        }) => {
            answers.expect(&roles);
            for Unsupported { index, reason } in unsupported {
                answers.give_up(index, reason);
            }
            if !roles.is_empty() {
                let refusal = SizeRefusal::for_task(&job.circuit_task, settings);
                let run = PortfolioRun::new(job, settings);
                halt = collect_answers(run, &roles, questions, &mut answers, progress)?;
                if let Some(refusal) = refusal {
                    refusal.check(&answers.wanted, halt)?;
                }
            }
            if settings.sanity_checks || questions.runtime_errors {
                caveats = answers.caveats(&failure_sites);
            }
        }
        Err(Error::Halted(limit)) => {
            for &index in questions.wanted.iter().chain(questions.advisory) {
                answers.give_up(index, limit.to_string());
            }
            let message = format!("{limit} before any question was asked");
            caveats
                .open_questions
                .push(OpenQuestion::of_runtime_error(message));
            halt = Some(limit);
        }
        Err(error) => return Err(error),
    }
    caveats
        .warnings
        .extend(ignored_compassion(&project.model, questions.wanted));
    answers.wanted.sort_by_key(|decision| decision.index);
    answers.advisory.sort_by_key(|decision| decision.index);
    Ok(Outcome {
        decisions: answers.wanted,
        advisory: answers.advisory,
        warnings: caveats.warnings,
        findings: caveats.findings,
        open_questions: caveats.open_questions,
        halt,
    })
}

fn plan(project: &Project, questions: Questions<'_>, settings: &Settings) -> Result<Plan, Error> {
    let project = project.clone();
    let wanted = questions.wanted.to_vec();
    let advisory = questions.advisory.to_vec();
    let checks = if settings.sanity_checks {
        Checks::All
    } else if questions.runtime_errors {
        Checks::RuntimeErrors
    } else {
        Checks::None
    };
    supervise(Phase::Encode, settings, move |_| {
        Plan::new(&project, &wanted, &advisory, checks)
    })?
}

/// Lets the engines run until the wanted properties are answered and the other goals have had their
/// grace. Returns the limit that came before the last wanted answer, if one did.
fn collect_answers(
    mut run: PortfolioRun<Replayer>,
    roles: &[Role],
    questions: Questions<'_>,
    answers: &mut Answers<'_>,
    progress: &mut Progress<'_>,
) -> Result<Option<Halt>, Error> {
    let started = Instant::now();
    let mut open: BTreeSet<GoalId> = (0..roles.len()).collect();
    let mut time_for_wanted = None;
    let reason = loop {
        if answers.has_all_wanted() {
            let time_used = *time_for_wanted.get_or_insert_with(|| started.elapsed());
            let overtime = started.elapsed() - time_used;
            if open
                .iter()
                .all(|&goal| grace(&roles[goal], questions, answers, time_used) <= overtime)
            {
                break Halt::Timeout;
            }
        }
        match run.next_event() {
            Event::Settled(goal, result) => {
                open.remove(&goal);
                for needless in answers.record(&roles[goal], result)? {
                    open.remove(&needless);
                    run.cancel(needless);
                }
            }
            Event::Tick => {}
            Event::Halted(halt) => break halt,
            Event::Failed(error) => return Err(error),
        }
        progress(&answers.wanted)?;
    };
    for (goal, result) in run.finish(&reason.to_string())? {
        answers.record(&roles[goal], result)?;
    }
    Ok(time_for_wanted.is_none().then_some(reason))
}

/// How long an open goal may hold up a run whose wanted properties took `time_used`.
fn grace(
    role: &Role,
    questions: Questions<'_>,
    answers: &Answers<'_>,
    time_used: Duration,
) -> Duration {
    let for_check = |check: SanityCheck| {
        let usual = check.grace(questions.wanted, time_used);
        usual.max(questions.sanity_grace)
    };
    match *role {
        Role::Property(_) => questions.advisory_grace,
        Role::NoErrorIn(_) => for_check(SanityCheck::RuntimeError),
        Role::Sanity(check) if answers.has_shown(check) => Duration::ZERO,
        Role::Sanity(check) => for_check(check),
    }
}

fn ignored_compassion(model: &Model, wanted: &[usize]) -> Option<Diagnostic> {
    let (constraint, _) = model.compassion.first()?;
    let is_ctl = |&index: &usize| {
        matches!(
            model.properties[index].spec,
            Spec::Ctl(_) | Spec::Shortest(..) | Spec::Longest(..)
        )
    };
    let message = "COMPASSION is ignored for CTL and COMPUTE, as in NuSMV";
    wanted
        .iter()
        .any(is_ctl)
        .then(|| Diagnostic::warning(constraint.span, message))
}
