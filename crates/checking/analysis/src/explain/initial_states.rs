//! Violations that come from the rule that a CTL property has to hold in every initial state.

use std::collections::BTreeMap;

use orbcheck_model::{ExprId, Model, Value, VarKind, replay};
use orbcheck_report::InitialStates;

/// Whether the assignments leave the model at most one initial state.
pub(super) fn has_one_initial_state(model: &Model) -> bool {
    let mut variables = model.vars.iter().filter(|var| var.kind != VarKind::Input);
    variables.all(|var| {
        let assignment = var.always.or(var.init);
        assignment.is_some_and(|assignment| !model.exprs.facts(assignment.value).is_set)
    })
}

/// How two initial states differ in the variables that can influence `atoms`.
pub(super) fn contrast(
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
