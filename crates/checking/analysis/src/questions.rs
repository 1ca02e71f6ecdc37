//! Properties that an analysis adds to a model, to put its own questions to the engines.

use orbcheck_model::{
    Assignment, Domain, ExprId, Invariant, Model, Property, PropertyKind, Span, Spec, Value,
    VarKind,
};

/// A copy of the model that is ready for other properties.
pub(crate) fn without_properties(model: &Model) -> Model {
    Model {
        properties: Vec::new(),
        ..model.clone()
    }
}

/// Adds a property that no user sees, and returns its index.
pub(crate) fn add_question(model: &mut Model, spec: Spec) -> usize {
    let kind = match spec {
        Spec::Ltl(_) => PropertyKind::Ltl,
        Spec::Ctl(_) => PropertyKind::Ctl,
        _ => PropertyKind::Invar,
    };
    model.properties.push(Property {
        name: None,
        kind,
        text: String::new(),
        span: Span::default(),
        spec,
    });
    model.properties.len() - 1
}

/// The name of the variable that [`is_initial_state`] adds. No model can have it.
pub(crate) const INITIAL_FLAG: &str = "#initial";

/// Adds a last variable that is true in the first state of each run only, and reads it.
pub(crate) fn is_initial_state(model: &mut Model) -> ExprId {
    let span = Span::default();
    let flag = model.add_var(INITIAL_FLAG.into(), Domain::Bool, VarKind::State, span);
    let [init, next] = [true, false].map(|truth| Assignment {
        value: model.exprs.bool(truth),
        span,
    });
    model.vars[flag.index()].init = Some(init);
    model.vars[flag.index()].next = Some(next);
    model.read(flag)
}

/// Makes a state of the model its only initial state.
pub(crate) fn start_at(model: &mut Model, state: &[Value]) {
    model.init.clear();
    for (var, value) in model.vars.iter_mut().zip(state) {
        if var.kind != VarKind::Input && var.always.is_none() {
            var.init = Some(Assignment {
                value: model.exprs.constant(value.clone()),
                span: var.span,
            });
        }
    }
}

/// Adds the invariant that `condition` never holds, so that a counterexample is a run to it.
pub(crate) fn add_never(model: &mut Model, condition: ExprId, text: String, span: Span) {
    let never = model.exprs.not(condition);
    let spec = Spec::Invariant(Invariant::of(&model.exprs, never));
    model.properties.push(Property {
        name: None,
        kind: PropertyKind::Invar,
        text,
        span,
        spec,
    });
}
