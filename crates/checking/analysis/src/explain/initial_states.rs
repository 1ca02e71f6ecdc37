//! Violations that come from the rule that a CTL property has to hold in every initial state.

use std::collections::BTreeMap;

use orbcheck_driver::Error;
use orbcheck_model::{ExprId, Model, Trace, Value, VarKind, replay};
use orbcheck_report::InitialStates;
use rustc_hash::FxHashMap;

use super::Explainer;
use super::claim::{Graph, import};
use super::queries::Answer;
use super::subject::Violation;

impl Explainer<'_> {
    /// A counterexample is reason enough for a universal property to be false, unless its negation
    /// is false too. For an existential one, the engines look for an initial state with a witness.
    pub(super) fn add_initial_states(
        &mut self,
        violations: &[Violation<'_>],
        most: usize,
    ) -> Result<(), Error> {
        if has_one_initial_state(self.model) {
            return Ok(());
        }
        let mut to_ask = Vec::new();
        let with_negations = violations.iter().zip(negations(self.model, violations));
        let in_doubt = with_negations.filter(|(violation, negation)| {
            negation.is_some() || violation.subject.ctl.is_existential()
        });
        for (violation, negation) in in_doubt.take(most) {
            match negation {
                Some(place) => self.add_contrast(violation, violations[place].counterexample),
                None => to_ask.push(violation),
            }
        }
        let subjects: Vec<_> = to_ask.iter().map(|violation| &violation.subject).collect();
        for (violation, example) in to_ask.iter().zip(self.examples(&subjects)?) {
            if let Answer::Yes(Some(witness)) = example.answer {
                self.add_contrast(violation, &witness);
            }
        }
        Ok(())
    }

    fn add_contrast(&mut self, violation: &Violation<'_>, witness: &Trace) {
        let atoms = self.property(&violation.subject).spec.atoms();
        let false_in = &violation.counterexample.states[0];
        let states = contrast(self.model, &atoms, false_in, &witness.states[0]);
        self.explanation(violation.subject.index).initial_states = Some(states);
    }
}

/// For each violated property, the place of another that is its negation.
fn negations(model: &Model, violations: &[Violation<'_>]) -> Vec<Option<usize>> {
    // In one graph, equal formulas have one id.
    let mut shared = Graph::default();
    let roots: Vec<_> = violations
        .iter()
        .map(|violation| {
            let graph = &violation.subject.ctl.graph;
            import(&mut shared, &model.exprs, graph, graph.root)
        })
        .collect();
    let places: FxHashMap<_, usize> = roots.iter().copied().zip(0..).collect();
    roots
        .into_iter()
        .map(|root| places.get(&shared.not(root)).copied())
        .collect()
}

/// Whether the assignments leave the model at most one initial state.
fn has_one_initial_state(model: &Model) -> bool {
    let mut variables = model.vars.iter().filter(|var| var.kind != VarKind::Input);
    variables.all(|var| {
        let assignment = var.always.or(var.init);
        assignment.is_some_and(|assignment| !model.exprs.facts(assignment.value).is_set)
    })
}

/// How two initial states differ in the variables that can influence `atoms`.
fn contrast(
    model: &Model,
    atoms: &[ExprId],
    false_in: &[Value],
    true_in: &[Value],
) -> InitialStates {
    let outside = replay::outside_cone(model, atoms);
    let differing: Vec<_> = model
        .var_ids()
        .filter(|&var| model.var(var).kind != VarKind::Input)
        .filter(|var| false_in[var.index()] != true_in[var.index()])
        .filter(|var| outside.binary_search(var).is_err())
        .collect();
    let values_in = |row: &[Value]| -> BTreeMap<_, _> {
        differing
            .iter()
            .map(|&var| {
                let value = row[var.index()].to_text(&model.symbols);
                (model.var(var).name.clone(), value)
            })
            .collect()
    };
    InitialStates {
        false_in: values_in(false_in),
        true_in: values_in(true_in),
    }
}
