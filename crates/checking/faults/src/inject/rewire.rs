//! Connects the readers of each target to what they are to see.

use orbcheck_model::{
    Define, Domain, Expr, ExprId, Exprs, HEALTHY_PREFIX, Model, Splice, VarId, VarKind,
};
use rustc_hash::{FxHashMap, FxHashSet};

use crate::phase::Phase;

/// `root` with `new` for each occurrence of `old`.
pub(super) fn replace(exprs: &mut Exprs, root: ExprId, old: ExprId, new: ExprId) -> ExprId {
    exprs.rewrite(root, &mut FxHashMap::default(), &mut |_, id| {
        (id == old).then_some(new)
    })
}

/// Whether computing `root` in the first state, or in a later one, needs `var` in that same state.
pub(super) fn depends_on(model: &Model, root: ExprId, var: VarId) -> bool {
    Phase::BOTH
        .into_iter()
        .any(|phase| depends_in_phase(model, phase, root, var))
}

fn depends_in_phase(model: &Model, phase: Phase, root: ExprId, var: VarId) -> bool {
    // Each expression comes with its notation. In that of a step, a plain variable belongs to the
    // state before the one being computed.
    let mut pending = vec![(root, Phase::Initial)];
    let mut seen = FxHashSet::default();
    while let Some((id, notation)) = pending.pop() {
        if !seen.insert((id, notation)) {
            continue;
        }
        match *model.exprs.get(id) {
            Expr::Var(_) if notation == Phase::Step => {}
            Expr::Var(read) | Expr::Next(read) if read == var => return true,
            Expr::Var(read) | Expr::Next(read) => {
                let read = model.var(read);
                if let Some(always) = read.always {
                    pending.push((always.value, Phase::Initial));
                }
                if let Some(assignment) = phase.assignment(read) {
                    pending.push((assignment.value, phase));
                }
            }
            ref other => other.for_each_operand(|operand| pending.push((operand, notation))),
        }
    }
    false
}

/// The variables in some expressions, and in the assignments `v := e` that those lead to.
pub(super) fn variables_read(model: &Model, mut pending: Vec<ExprId>) -> FxHashSet<VarId> {
    let mut variables = FxHashSet::default();
    let mut seen = FxHashSet::default();
    while let Some(id) = pending.pop() {
        match *model.exprs.get(id) {
            _ if !seen.insert(id) => {}
            Expr::Var(var) | Expr::Next(var) => {
                variables.insert(var);
                pending.extend(model.var(var).always.map(|always| always.value));
            }
            ref other => other.for_each_operand(|operand| pending.push(operand)),
        }
    }
    variables
}

/// Leaves a placeholder that is no longer read with one value, so that it costs no bits.
pub(super) fn retire(model: &mut Model, placeholder: VarId) {
    let var = &mut model.vars[placeholder.index()];
    var.always = None;
    var.kind = VarKind::Frozen;
    var.domain = Domain::Range { low: 0, high: 0 };
}

/// Replaces each placeholder by the value assigned to it, which lives on as a `DEFINE` of the
/// target's name. An assignment would not do: it is computed even where no reader needs it, and
/// cannot read inputs.
pub(super) fn connect(model: &mut Model) {
    let mut values = FxHashMap::default();
    for cut_point in std::mem::take(&mut model.cut_points) {
        if let Some(var) = cut_point.variable(model) {
            model.vars[var.index()].name = format!("{HEALTHY_PREFIX}{}", cut_point.name);
        }
        for Splice { placeholder, .. } in cut_point.splices() {
            let always = model
                .var(placeholder)
                .always
                .expect("each target was injected");
            values.insert(placeholder, always.value);
            retire(model, placeholder);
        }
        let placeholder = cut_point.main.placeholder;
        model.defines.retain(|define| define.name != cut_point.name);
        model.defines.push(Define {
            name: cut_point.name,
            value: values[&placeholder],
            span: model.var(placeholder).span,
        });
    }
    // One target may be computed from another.
    let values = model.exprs.close_substitution(values);
    model.substitute(&values);
}
