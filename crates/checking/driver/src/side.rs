//! The questions that are asked of every model beside its properties, and the warnings that come of
//! them.

use std::time::Duration;

use orbcheck_circuit::encode::FailureSite;
use orbcheck_circuit::{Encoding, Goal, Lit};
use orbcheck_model::{Diagnostic, Formula, Model, Spec, Trace, VarKind};
use orbcheck_report::escape::shortened;
use orbcheck_report::text::counted;

use crate::runtime_error::site_warnings;
use crate::{Decision, Verdict};

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Side {
    /// Its goal holds if there is none, and likewise for the others.
    InitialState,
    FairPath,
    DeadEnd,
    RuntimeError,
}

impl Side {
    pub fn name(self) -> &'static str {
        match self {
            Self::InitialState => "an initial state",
            Self::FairPath => "a fair path",
            Self::DeadEnd => "a dead end",
            Self::RuntimeError => "a run-time error",
        }
    }

    /// How long the question may hold up a run whose properties took `used` to decide.
    pub fn grace(self, used: Duration, has_properties: bool) -> Duration {
        let least = match self {
            _ if !has_properties => 2000,
            // This one decides whether the verdicts mean anything.
            Self::RuntimeError => 1000,
            _ => 50,
        };
        (used / 4).max(Duration::from_millis(least))
    }

    /// Whether a counterexample to `spec` is an example of this.
    pub fn is_shown_by(self, spec: &Spec, model: &Model) -> bool {
        match (self, spec) {
            (Self::InitialState, _) | (Self::FairPath, Spec::Ltl(_)) => true,
            (Self::FairPath, Spec::Ctl(_)) => model.compassion.is_empty(),
            _ => false,
        }
    }
}

/// The questions that the circuit does not answer by construction.
pub(crate) fn questions(encoding: &Encoding, specs: &[&Spec], can_fail: bool) -> Vec<(Side, Goal)> {
    let circuit = &encoding.circuit;
    let mut asked = Vec::new();
    if can_fail && encoding.failures.in_model.occurs != Lit::FALSE {
        asked.push((
            Side::RuntimeError,
            Goal::Unreachable(encoding.failures.in_model.occurs),
        ));
    }
    if !circuit.init.is_empty() || !circuit.invar.is_empty() {
        asked.push((Side::InitialState, Goal::Unreachable(Lit::TRUE)));
    }
    if !circuit.is_total() {
        asked.push((Side::DeadEnd, Goal::NoDeadEnd));
    }
    let never = Formula::with(|formula| formula.not(Formula::<Lit>::TRUE));
    let has_ltl = specs.iter().any(|spec| matches!(spec, Spec::Ltl(_)));
    let has_ctl = specs.iter().any(|spec| matches!(spec, Spec::Ctl(_)));
    if (has_ltl || has_ctl) && !circuit.every_path_is_fair() {
        let goal = if has_ltl || circuit.compassion.is_empty() {
            Goal::Ltl
        } else {
            Goal::Ctl
        };
        asked.push((Side::FairPath, goal(never)));
    }
    asked
}

fn dead_end(model: &Model, trace: Option<&Trace>) -> Diagnostic {
    let meaning = "LTL and CTL ignore the paths that end there";
    let Some((last, before)) = trace.and_then(|trace| trace.states.split_last()) else {
        return Diagnostic::warning(None, format!("a dead end is reachable; {meaning}"));
    };
    let values = model
        .vars
        .iter()
        .zip(last)
        .filter(|(var, _)| var.kind != VarKind::Input);
    let values: Vec<_> = values
        .map(|(var, value)| format!("{} = {}", var.name, value.to_text(&model.symbols)))
        .collect();
    Diagnostic::warning(
        None,
        format!(
            "a dead end is reachable in {}; {meaning}",
            counted(before.len(), "step")
        ),
    )
    .with_help(format!(
        "this state has no successor: {}",
        shortened(&values.join(", "), 1000)
    ))
}

pub(crate) fn warnings(
    model: &Model,
    sites: &[FailureSite],
    answers: &[(Side, Decision)],
) -> Vec<Diagnostic> {
    let warning = |message: &str| Diagnostic::warning(None, message);
    let is = |side, verdict| {
        answers
            .iter()
            .any(|(asked, answer)| (*asked, answer.verdict) == (side, verdict))
    };
    let sites = if model.failures_are_routine {
        &[]
    } else {
        sites
    };
    let places = sites
        .iter()
        .map(|site| Diagnostic::warning(site.span, &site.cause))
        .collect();
    let mut warnings = site_warnings(places, !is(Side::RuntimeError, Verdict::Unknown));
    if is(Side::InitialState, Verdict::Holds) {
        warnings.push(warning(
            "THE MODEL HAS NO INITIAL STATE, so every property holds vacuously",
        ));
        return warnings;
    }
    if is(Side::FairPath, Verdict::Holds) {
        warnings.push(warning(
            "THE MODEL HAS NO INFINITE FAIR PATH, so temporal properties hold vacuously",
        ));
    }
    let dead_ends = answers
        .iter()
        .filter(|(side, it)| (*side, it.verdict) == (Side::DeadEnd, Verdict::Violated));
    warnings.extend(dead_ends.map(|(_, found)| dead_end(model, found.trace.as_ref())));
    let undecided = answers
        .iter()
        .filter(|(_, answer)| answer.verdict == Verdict::Unknown);
    let undecided: Vec<_> = undecided.map(|(side, _)| side.name()).collect();
    if !undecided.is_empty() {
        warnings.push(warning(&format!(
            "undecided whether the model has {}",
            undecided.join(", or ")
        )));
    }
    warnings
}
