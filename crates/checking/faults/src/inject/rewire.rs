//! Connects the readers of each target to what they are to see.

use orbcheck_model::{
    Define, Domain, Expr, ExprId, Exprs, HEALTHY_PREFIX, Model, Splice, VarId, VarKind,
};
use rustc_hash::{FxHashMap, FxHashSet};

pub(super) fn replace(exprs: &mut Exprs, root: ExprId, old: ExprId, new: ExprId) -> ExprId {
    exprs.rewrite(root, &mut FxHashMap::default(), &mut |_, id| {
        (id == old).then_some(new)
    })
}

/// Whether computing `root` in the first state, or in a later one, needs `var` in that same state.
pub(super) fn depends_on(model: &Model, root: ExprId, var: VarId) -> bool {
    [true, false].into_iter().any(|first| {
        // The flag says whether plain variables in the expression belong to the state being
        // computed.
        let mut pending = vec![(root, true)];
        let mut seen = FxHashSet::default();
        while let Some((id, same_state)) = pending.pop() {
            match *model.exprs.get(id) {
                _ if !seen.insert((id, same_state)) => {}
                Expr::Var(_) if !same_state => {}
                Expr::Var(read) | Expr::Next(read) if read == var => return true,
                Expr::Var(read) | Expr::Next(read) => {
                    let read = model.var(read);
                    pending.extend(read.always.map(|always| (always.value, true)));
                    pending.extend(
                        if first { read.init } else { read.next }.map(|it| (it.value, first)),
                    );
                }
                ref other => other.for_each_operand(|operand| pending.push((operand, same_state))),
            }
        }
        false
    })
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
            values.insert(
                placeholder,
                model
                    .var(placeholder)
                    .always
                    .expect("each target was injected")
                    .value,
            );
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
