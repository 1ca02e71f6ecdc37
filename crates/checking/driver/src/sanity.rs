//! Sanity checks: what is asked of every model beside its properties, and the warnings and
//! findings that come of it.

use std::time::Duration;

use orbcheck_circuit::encode::FailureSite;
use orbcheck_circuit::{Encoding, Goal, Lit};
use orbcheck_model::{
    Constraint, Diagnostic, Finding, FindingKind, Formula, Model, Span, Spec, Trace, VarKind,
};
use orbcheck_portfolio::{GoalResult, Verdict};
use orbcheck_report::OpenQuestion;
use orbcheck_report::escape::shortened;
use orbcheck_report::wording::counted;

use crate::runtime_error::{Reachability, site_warnings};

/// The least time that a check may take after the last verdict.
const LEAST_GRACE: Duration = Duration::from_millis(50);
/// The same for run-time errors, which decide whether the verdicts mean anything.
const LEAST_GRACE_FOR_ERRORS: Duration = Duration::from_secs(1);
/// The same where the checks are all that a run is for.
const LEAST_GRACE_WITHOUT_PROPERTIES: Duration = Duration::from_secs(2);
/// The most characters of a dead end's state that a warning shows.
const STATE_TEXT_LIMIT: usize = 1000;

/// Something to look for in a model. The goal says that the model has none, so a violation is an
/// example of one: good news for an initial state or a fair path, and bad news for the others.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum SanityCheck {
    InitialState,
    FairPath,
    DeadEnd,
    RuntimeError,
}

/// A check with the engines' result for its goal.
pub(crate) struct SanityResult {
    pub check: SanityCheck,
    pub result: GoalResult,
}

/// What the user should know beside the verdicts.
#[derive(Default)]
pub(crate) struct Caveats {
    pub warnings: Vec<Diagnostic>,
    pub findings: Vec<Finding>,
    pub open_questions: Vec<OpenQuestion>,
}

impl Caveats {
    fn add(&mut self, finding: Finding) {
        let warning = Diagnostic::warning(None, &finding.message);
        self.warnings.push(warning);
        self.findings.push(finding);
    }
}

impl SanityCheck {
    /// What is left to say if it is undecided.
    fn open_question(self) -> OpenQuestion {
        let message = format!("undecided whether the model has {}", self.subject());
        match self {
            Self::InitialState => OpenQuestion::new(FindingKind::NoInitialState, message),
            Self::FairPath => OpenQuestion::new(FindingKind::NoFairPath, message),
            Self::DeadEnd => OpenQuestion::new(FindingKind::DeadEnd, message),
            Self::RuntimeError => OpenQuestion::of_runtime_error(message),
        }
    }

    /// What it looks for.
    pub fn subject(self) -> &'static str {
        match self {
            Self::InitialState => "an initial state",
            Self::FairPath => "a fair path",
            Self::DeadEnd => "a dead end",
            Self::RuntimeError => "a run-time error",
        }
    }

    /// How long it may hold up a run whose `wanted` properties took `time_used` to decide.
    pub fn grace(self, wanted: &[usize], time_used: Duration) -> Duration {
        let least = match self {
            _ if wanted.is_empty() => LEAST_GRACE_WITHOUT_PROPERTIES,
            Self::RuntimeError => LEAST_GRACE_FOR_ERRORS,
            _ => LEAST_GRACE,
        };
        least.max(time_used / 4)
    }

    /// Whether a counterexample to `spec` is an example of what it looks for.
    pub fn is_shown_by(self, spec: &Spec, model: &Model) -> bool {
        match (self, spec) {
            (Self::InitialState, _) | (Self::FairPath, Spec::Ltl(_)) => true,
            (Self::FairPath, Spec::Ctl(_)) => model.compassion.is_empty(),
            _ => false,
        }
    }
}

/// The checks that the circuit does not pass by construction, each with its goal.
pub(crate) fn goals(
    encoding: &Encoding,
    specs: &[&Spec],
    failure_sites: &[FailureSite],
) -> Vec<(SanityCheck, Goal)> {
    let circuit = &encoding.circuit;
    let mut goals = Vec::new();
    let error_occurs = encoding.failures.in_model.occurs;
    if !failure_sites.is_empty() && error_occurs != Lit::FALSE {
        goals.push((SanityCheck::RuntimeError, Goal::Unreachable(error_occurs)));
    }
    let counts = encoding.state_counts;
    if !circuit.init.is_empty() || !circuit.invar.is_empty() || counts != Lit::TRUE {
        goals.push((SanityCheck::InitialState, Goal::Unreachable(counts)));
    }
    if !circuit.is_total() {
        goals.push((SanityCheck::DeadEnd, Goal::NoDeadEnd));
    }
    let has_ltl = specs.iter().any(|spec| matches!(spec, Spec::Ltl(_)));
    let has_ctl = specs.iter().any(|spec| matches!(spec, Spec::Ctl(_)));
    if (has_ltl || has_ctl) && !circuit.every_path_is_fair() {
        // `FALSE` holds only where there is no fair path. For CTL, compassion does not count.
        let falsehood = Formula::with(|formula| formula.not(Formula::<Lit>::TRUE));
        let goal = if has_ltl || circuit.compassion.is_empty() {
            Goal::Ltl(falsehood)
        } else {
            Goal::Ctl(falsehood)
        };
        goals.push((SanityCheck::FairPath, goal));
    }
    goals
}

/// What follows from the results.
pub(crate) fn caveats(
    model: &Model,
    failure_sites: &[FailureSite],
    results: &[&SanityResult],
) -> Caveats {
    let find = |check, verdict| {
        results
            .iter()
            .find(|found| found.check == check && found.result.verdict == verdict)
    };
    let mut caveats = Caveats::default();
    if !model.failures_are_routine {
        let places = failure_sites
            .iter()
            .map(|site| Diagnostic::warning(site.span, &site.cause))
            .collect();
        let reachability = match find(SanityCheck::RuntimeError, Verdict::Unknown) {
            Some(_) => Reachability::Undecided,
            None => Reachability::Unreachable,
        };
        caveats.warnings = site_warnings(places, reachability);
    }
    if find(SanityCheck::InitialState, Verdict::Holds).is_some() {
        let message = if model.states_need_a_step {
            "NO INITIAL STATE MEETS THE CONSTRAINTS, so every property holds vacuously"
        } else {
            "THE MODEL HAS NO INITIAL STATE, so every property holds vacuously"
        };
        caveats.add(finding(model, FindingKind::NoInitialState, message));
        return caveats;
    }
    if find(SanityCheck::FairPath, Verdict::Holds).is_some() {
        let message = "THE MODEL HAS NO INFINITE FAIR PATH, so temporal properties hold vacuously";
        caveats.add(finding(model, FindingKind::NoFairPath, message));
    }
    if let Some(found) = find(SanityCheck::DeadEnd, Verdict::Violated) {
        let trace = found.result.trace.clone();
        let warning = dead_end_warning(model, trace.as_ref());
        let dead_end = finding(model, FindingKind::DeadEnd, &warning.message);
        caveats.findings.push(Finding { trace, ..dead_end });
        caveats.warnings.push(warning);
    }
    let undecided: Vec<_> = results
        .iter()
        .filter(|found| found.result.verdict == Verdict::Unknown)
        .map(|found| found.check)
        .collect();
    if !undecided.is_empty() {
        let subjects: Vec<_> = undecided.iter().map(|check| check.subject()).collect();
        let message = format!("undecided whether the model has {}", subjects.join(", or "));
        caveats.warnings.push(Diagnostic::warning(None, message));
    }
    caveats.open_questions = undecided
        .into_iter()
        .map(SanityCheck::open_question)
        .collect();
    caveats
}

/// It has a place if only one constraint can be its cause.
fn finding(model: &Model, kind: FindingKind, message: &str) -> Finding {
    let span = match suspects(model, kind)[..] {
        [only] => Some(only),
        _ => None,
    };
    Finding::new(kind, span, message)
}

/// Where the constraints are that can cause a finding of this kind, in the order of the source. The
/// instances of a module share a place.
pub fn suspects(model: &Model, kind: FindingKind) -> Vec<Span> {
    let on_steps = model.trans.iter().chain(&model.invar);
    let constraints: Vec<&Constraint> = match kind {
        FindingKind::NoInitialState if model.states_need_a_step => on_steps.collect(),
        FindingKind::NoInitialState => model.init.iter().chain(&model.invar).collect(),
        FindingKind::DeadEnd => on_steps.collect(),
        FindingKind::NoFairPath => {
            let responses = model.compassion.iter().map(|(_, response)| response);
            on_steps.chain(&model.justice).chain(responses).collect()
        }
        _ => Vec::new(),
    };
    let mut spans: Vec<_> = constraints.iter().map(|it| it.span).collect();
    spans.sort_unstable();
    spans.dedup();
    spans
}

fn dead_end_warning(model: &Model, trace: Option<&Trace>) -> Diagnostic {
    let meaning = "LTL and CTL ignore the paths that end there";
    let Some((last, before)) = trace.and_then(|trace| trace.states.split_last()) else {
        return Diagnostic::warning(None, format!("a dead end is reachable; {meaning}"));
    };
    let values: Vec<_> = std::iter::zip(&model.vars, last)
        .filter(|(var, _)| var.kind != VarKind::Input)
        .map(|(var, value)| format!("{} = {}", var.name, value.to_text(&model.symbols)))
        .collect();
    let steps = counted(before.len(), "step");
    let state = values.join(", ");
    let help = format!(
        "this state has no successor: {}",
        shortened(&state, STATE_TEXT_LIMIT)
    );
    Diagnostic::warning(
        None,
        format!("a dead end is reachable in {steps}; {meaning}"),
    )
    .with_help(help)
}
