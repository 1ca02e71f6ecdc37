//! A model's properties to verdicts.

use std::collections::BTreeSet;
use std::time::{Duration, Instant};

use orbcheck_circuit::encode::FailureSite;
use orbcheck_circuit::{Encoding, Goal, GoalId, Task, Witness, encode};
use orbcheck_model::{Diagnostic, Model, Spec, Trace, replay};

use crate::schedule::{Event, Job, Race, portfolio};
use crate::side::{self, Side};
use crate::size::Refusal;
use crate::{Decision, Error, Halt, Project, Settings, Verdict, prefix, runtime_error};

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

/// Decides the properties with these indices. Reaching a limit is no error: it leaves verdicts unknown.
pub fn decide(project: &Project, wanted: &[usize], settings: &Settings) -> Result<Outcome, Error> {
    decide_with(project, Questions { wanted, ..Questions::default() }, settings, &mut |_| Ok(()))
}

/// Like [`decide`]. `progress` sees the wanted properties settled so far, oldest first, when one is added
/// and a hundred times a second.
pub fn decide_with(
    project: &Project,
    questions: Questions<'_>,
    settings: &Settings,
    progress: &mut dyn FnMut(&[Decision]) -> Result<(), Error>,
) -> Result<Outcome, Error> {
    let roles = questions.wanted.iter().map(|&index| Role::Wanted(index));
    let roles: Vec<_> = roles.chain(questions.advisory.iter().map(|&index| Role::Advisory(index))).collect();
    let mut run = Run { project, outcome: Outcome::default(), side_answers: Vec::new() };
    let (owned, asked, side_questions) = (project.clone(), roles.clone(), settings.side_questions);
    match settings.supervise("encode", move |_| prepare(&owned, &asked, side_questions)) {
        Ok(plan) => {
            let Plan { job, roles, unsupported, sites } = plan?;
            unsupported.into_iter().for_each(|(role, reason)| run.record(role, unknown(reason)));
            if !roles.is_empty() {
                let refusal = Refusal::for_task(&job.task, settings);
                let race = Race::new(job, portfolio::entries(settings), settings);
                run.follow(race, &roles, questions, progress)?;
                refusal.map_or(Ok(()), |refusal| refusal.check(&run.outcome))?;
            }
            run.outcome.warnings = side::warnings(&project.model, &sites, &run.side_answers);
        }
        Err(Error::Halted(halt)) => {
            roles.into_iter().for_each(|role| run.record(role, unknown(halt.to_string())));
            run.outcome.halt = Some(halt);
        }
        Err(error) => return Err(error),
    }
    let mut outcome = run.outcome;
    outcome.warnings.extend(ignored_compassion(&project.model, questions.wanted));
    outcome.decisions.sort_by_key(|decision| decision.index);
    outcome.advisory.sort_by_key(|decision| decision.index);
    Ok(outcome)
}

fn unknown(reason: String) -> Decision {
    Decision { reasons: vec![reason], ..Decision::default() }
}

fn ignored_compassion(model: &Model, wanted: &[usize]) -> Option<Diagnostic> {
    let is_ctl = |&index: &usize| {
        matches!(model.properties[index].spec, Spec::Ctl(_) | Spec::Shortest(..) | Spec::Longest(..))
    };
    let (constraint, _) = model.compassion.first().filter(|_| wanted.iter().any(is_ctl))?;
    Some(Diagnostic::warning(constraint.span, "COMPASSION is ignored for CTL and COMPUTE, as in NuSMV"))
}

/// What a goal is for.
#[derive(Clone, Copy, Debug)]
enum Role {
    Wanted(usize),
    Advisory(usize),
    Side(Side),
}

impl Role {
    fn name(self) -> String {
        match self {
            Self::Wanted(index) | Self::Advisory(index) => format!("property {index}"),
            Self::Side(side) => format!("the absence of {}", side.name()),
        }
    }
}

struct Plan {
    job: Job,
    /// One for each of the job's goals.
    roles: Vec<Role>,
    unsupported: Vec<(Role, String)>,
    sites: Vec<FailureSite>,
}

fn prepare(project: &Project, asked: &[Role], side_questions: bool) -> Result<Plan, Error> {
    let model = &project.model;
    let mut encoding = encode(model);
    let (mut goals, mut specs, mut unsupported) = (Vec::<(Role, Goal)>::new(), Vec::new(), Vec::new());
    for &role in asked {
        let (Role::Wanted(index) | Role::Advisory(index)) = role else { continue };
        match &model.properties[index].spec {
            Spec::Unsupported(reason) => unsupported.push((role, reason.clone())),
            spec => specs.push(spec),
        }
        goals.extend(encoding.goals[index].clone().map(|goal| (role, goal)));
    }
    let properties = goals.iter().filter(|(role, _)| matches!(role, Role::Wanted(_))).count();
    let mut sites = Vec::new();
    if side_questions {
        sites = runtime_error::possible_sites(&mut encoding);
        if !sites.is_empty() {
            runtime_error::check_initial_states(project, &encoding)?;
        }
        let questions = side::questions(&encoding, &specs, !sites.is_empty());
        goals.extend(questions.into_iter().map(|(side, goal)| (Role::Side(side), goal)));
    }
    let (roles, goals): (Vec<_>, _) = goals.into_iter().unzip();
    let (project, named, replayed) = (project.clone(), roles.clone(), roles.clone());
    let job = Job {
        task: Task { circuit: encoding.circuit.clone(), goals },
        properties,
        name: Box::new(move |goal| named[goal].name()),
        replay: Box::new(move |goal, witness| replay(&project, &encoding, replayed[goal], witness)),
    };
    Ok(Plan { job, roles, unsupported, sites })
}

/// Turns a witness into a trace, and checks that on the model.
fn replay(
    project: &Project,
    encoding: &Encoding,
    role: Role,
    witness: &Witness,
) -> Result<Option<Trace>, Error> {
    let model = &project.model;
    let (trace, spec) = match role {
        Role::Wanted(index) | Role::Advisory(index) => {
            (encoding.trace(model, index, witness), Some(&model.properties[index].spec))
        }
        Role::Side(Side::DeadEnd) => (encoding.plain_trace(witness), None),
        Role::Side(Side::InitialState | Side::FairPath) => (None, None),
        Role::Side(Side::RuntimeError) => {
            return Err(runtime_error::at_end_of(project, &encoding.failure_trace(witness)));
        }
    };
    let Some(trace) = trace else { return Ok(None) };
    match spec
        .map_or_else(|| replay::check_run(model, &trace), |spec| replay::check_violation(model, spec, &trace))
    {
        Ok(()) => Ok(Some(trace)),
        Err(mismatch) => {
            if let Role::Wanted(index) | Role::Advisory(index) = role
                && let Some(longer) = prefix::replayed_with_last_step(model, encoding, index, witness)
            {
                return Ok(Some(longer));
            }
            Err(runtime_error::explain_mismatch(project, &trace, &role.name(), &mismatch))
        }
    }
}

struct Run<'a> {
    project: &'a Project,
    outcome: Outcome,
    side_answers: Vec<(Side, Decision)>,
}

impl Run<'_> {
    fn record(&mut self, role: Role, decision: Decision) {
        match role {
            Role::Wanted(index) => self.outcome.decisions.push(Decision { index, ..decision }),
            Role::Advisory(index) => self.outcome.advisory.push(Decision { index, ..decision }),
            Role::Side(side) => self.side_answers.push((side, decision)),
        }
    }

    /// Whether a violated property has answered a side question.
    fn has_shown(&self, side: Side) -> bool {
        let model = &self.project.model;
        let settled = self.outcome.decisions.iter().chain(&self.outcome.advisory);
        let mut violated = settled.filter(|it| it.verdict == Verdict::Violated);
        violated.any(|decision| side.is_shown_by(&model.properties[decision.index].spec, model))
    }

    /// Runs the race until the wanted properties are settled and the other goals have had their grace.
    fn follow(
        &mut self,
        mut race: Race,
        roles: &[Role],
        questions: Questions<'_>,
        progress: &mut dyn FnMut(&[Decision]) -> Result<(), Error>,
    ) -> Result<(), Error> {
        let started = Instant::now();
        let mut open: BTreeSet<GoalId> = (0..roles.len()).collect();
        let mut time_for_wanted = None;
        let reason = loop {
            if self.outcome.decisions.len() == questions.wanted.len() {
                let used = *time_for_wanted.get_or_insert_with(|| started.elapsed());
                let grace = |&goal: &GoalId| match roles[goal] {
                    Role::Side(side) if self.has_shown(side) => Duration::ZERO,
                    Role::Side(side) => side.grace(used, !questions.wanted.is_empty()),
                    _ => questions.advisory_grace,
                };
                if open.iter().all(|goal| grace(goal) <= started.elapsed() - used) {
                    break Halt::Timeout;
                }
            }
            match race.next_event() {
                Event::Settled(goal, decision) => {
                    open.remove(&goal);
                    self.record(roles[goal], decision);
                }
                Event::Tick => {}
                Event::Halted(halt) => {
                    self.outcome.halt = time_for_wanted.is_none().then_some(halt);
                    break halt;
                }
                Event::Failed(error) => return Err(error),
            }
            progress(&self.outcome.decisions)?;
        };
        for (goal, decision) in race.finish(&reason.to_string())? {
            self.record(roles[goal], decision);
        }
        let mut answers = std::mem::take(&mut self.side_answers);
        answers.retain(|&(side, _)| !self.has_shown(side));
        self.side_answers = answers;
        if self
            .side_answers
            .iter()
            .any(|(side, it)| (*side, it.verdict) == (Side::RuntimeError, Verdict::Violated))
        {
            return Err(Error::Internal("an engine found a run-time error, and gave no trace".into()));
        }
        Ok(())
    }
}
