//! A naive explicit-state model checker. It shares nothing with the engines but the model.

mod ctl;
mod graph;
mod ltl;
mod state_space;
mod tableau;
mod valuation;

use std::collections::BTreeSet;

use orbcheck_model::{Invariant, Model, Sources, Spec};

use self::ctl::CtlChecker;
use self::state_space::StateSpace;
pub use self::valuation::values;
use crate::outcome::{Outcome, Reach, Verdict};

/// Like [`check`], for a model's SMV text.
pub fn check_text(text: &str) -> (Outcome, Option<Reach>) {
    let mut sources = Sources::default();
    let file = sources.add("model.smv", text);
    match orbcheck_smv::load(&sources, file, &[]) {
        Ok(model) => check(&model),
        Err(error) => {
            let line = error.span.map_or(0, |span| sources.line(span));
            let why = format!("line {line}: {}", error.message);
            (Outcome::Failed(why), None)
        }
    }
}

/// What an SMV model does, in a form that is equal for two models with the same declarations exactly
/// if they do the same. `None` if it is refused or has a run-time error.
pub fn behaviour(text: &str) -> Option<BTreeSet<String>> {
    let mut sources = Sources::default();
    let file = sources.add("model.smv", text);
    let model = orbcheck_smv::load(&sources, file, &[]).ok()?;
    Some(StateSpace::explore(&model)?.behaviour())
}

/// What a checker should say of the model. There is a [`Reach`] exactly if there are verdicts.
pub fn check(model: &Model) -> (Outcome, Option<Reach>) {
    let Some(space) = StateSpace::explore(model) else {
        return (Outcome::RuntimeError, None);
    };
    let ctl = CtlChecker::new(&space);
    let verdicts = model
        .properties
        .iter()
        .map(|property| decide(&space, &ctl, &property.spec))
        .collect();
    (Outcome::Verdicts(verdicts), Some(reach(&space)))
}

fn decide(space: &StateSpace, ctl: &CtlChecker, spec: &Spec) -> Verdict {
    if spec.atoms().into_iter().any(|atom| space.can_fail(atom)) {
        return Verdict::RuntimeError;
    }
    let verdict = |holds: bool| {
        if holds {
            Verdict::Holds
        } else {
            Verdict::Violated(None)
        }
    };
    match spec {
        &Spec::Invariant(invariant) => match shortest_counterexample(space, invariant) {
            Some(length) => Verdict::Violated(Some(length)),
            None => Verdict::Holds,
        },
        Spec::Ltl(formula) => ltl::holds(space, formula).map_or(Verdict::Unknown, verdict),
        Spec::Ctl(formula) => verdict(ctl.holds(formula)),
        Spec::Shortest(from, to) => Verdict::Computed(ctl.min_delay(from, to)),
        Spec::Longest(from, to) => Verdict::Computed(ctl.max_delay(from, to)),
        Spec::Unsupported(_) => Verdict::Unknown,
    }
}

/// Its number of states, or `None` if the invariant holds. States and steps are listed breadth
/// first, so the first violation is a nearest one.
fn shortest_counterexample(space: &StateSpace, invariant: Invariant) -> Option<usize> {
    let first_false = |truths: Vec<bool>| truths.iter().position(|holds| !holds);
    if invariant.on_steps {
        let step = first_false(space.truth_on_steps(invariant.holds))?;
        let source = space.steps[step].edge.from;
        Some(space.depths[source] + 2)
    } else {
        let state = first_false(space.truth_in_states(invariant.holds))?;
        Some(space.depths[state] + 1)
    }
}

fn reach(space: &StateSpace) -> Reach {
    let mut is_dead_end = vec![true; space.state_count()];
    for step in &space.steps {
        is_dead_end[step.edge.from] = false;
    }
    Reach {
        states: space.state_count(),
        diameter: space.depths.last().map_or(0, |deepest| deepest + 1),
        dead_end: is_dead_end.contains(&true),
    }
}
