//! A naive model checker that lists every state. It shares nothing with the engines but the model.

mod ctl;
mod graph;
mod ltl;
mod space;

use orbcheck_model::{Invariant, Model, Sources, Spec};
use space::Space;
pub use space::values;

use crate::outcome::{Outcome, Reach, Verdict};

/// What to expect of the model with this SMV text. It has no [`Reach`] if it has no verdicts.
pub fn check_text(text: &str) -> (Outcome, Option<Reach>) {
    let mut sources = Sources::default();
    let file = sources.add("model.smv", text);
    match orbcheck_smv::load(&sources, file, &[]) {
        Ok(model) => check(&model),
        Err(error) => {
            let line = error.span.map_or(0, |span| sources.line(span));
            (
                Outcome::Failed(format!("line {line}: {}", error.message)),
                None,
            )
        }
    }
}

pub fn check(model: &Model) -> (Outcome, Option<Reach>) {
    let Some(space) = Space::explore(model) else {
        return (Outcome::RuntimeError, None);
    };
    let labeller = ctl::Labeller::new(&space);
    let temporal = |holds| {
        if holds {
            Verdict::Holds
        } else {
            Verdict::Violated(None)
        }
    };
    let verdicts = model
        .properties
        .iter()
        .map(|property| match &property.spec {
            spec if spec.atoms().into_iter().any(|atom| space.can_fail(atom)) => {
                Verdict::RuntimeError
            }
            &Spec::Invariant(it) => invariant(&space, it),
            Spec::Ltl(formula) => ltl::holds(&space, formula).map_or(Verdict::Unknown, temporal),
            Spec::Ctl(formula) => temporal(labeller.holds(formula)),
            Spec::Shortest(from, to) => Verdict::Computed(labeller.shortest(from, to)),
            Spec::Longest(from, to) => Verdict::Computed(labeller.longest(from, to)),
            Spec::Unsupported(_) => Verdict::Unknown,
        });
    let mut stuck = vec![true; space.depths.len()];
    space
        .steps
        .iter()
        .for_each(|step| stuck[step.edge.from] = false);
    let diameter = space.depths.last().map_or(0, |deepest| deepest + 1);
    let reach = Reach {
        states: stuck.len(),
        diameter,
        dead_end: stuck.contains(&true),
    };
    (Outcome::Verdicts(verdicts.collect()), Some(reach))
}

fn invariant(space: &Space, Invariant { holds, on_steps }: Invariant) -> Verdict {
    let length = if on_steps {
        let first = space.on_steps(holds).iter().position(|holds| !holds);
        first.map(|step| space.depths[space.steps[step].edge.from] + 2)
    } else {
        space
            .in_states(holds)
            .iter()
            .position(|holds| !holds)
            .map(|state| space.depths[state] + 1)
    };
    if length.is_some() {
        Verdict::Violated(length)
    } else {
        Verdict::Holds
    }
}
