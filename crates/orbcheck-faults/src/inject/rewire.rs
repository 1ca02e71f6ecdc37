//! Connects the readers of each target to what they are to see.

use orbcheck_model::{BinaryOp, Define, Diagnostic, Domain, Expr, ExprId, Exprs, Model, VarId, VarKind};
use orbcheck_smv::Tap;
use rustc_hash::{FxHashMap, FxHashSet};

pub(super) fn replace(exprs: &mut Exprs, root: ExprId, old: ExprId, new: ExprId) -> ExprId {
    exprs.rewrite(root, &mut FxHashMap::default(), &mut |_, id| (id == old).then_some(new))
}

/// Whether computing `root` in the first state, or in a later one, needs `var` in that same state.
pub(super) fn depends_on(model: &Model, root: ExprId, var: VarId) -> bool {
    [true, false].into_iter().any(|first| {
        // The flag says whether plain variables in the expression belong to the state being computed.
        let (mut pending, mut seen) = (vec![(root, true)], FxHashSet::default());
        while let Some((id, same_state)) = pending.pop() {
            match *model.exprs.get(id) {
                _ if !seen.insert((id, same_state)) => {}
                Expr::Var(_) if !same_state => {}
                Expr::Var(read) | Expr::Next(read) if read == var => return true,
                Expr::Var(read) | Expr::Next(read) => {
                    let read = model.var(read);
                    pending.extend(read.always.map(|always| (always.value, true)));
                    pending.extend(if first { read.init } else { read.next }.map(|it| (it.value, first)));
                }
                ref other => other.for_each_operand(|operand| pending.push((operand, same_state))),
            }
        }
        false
    })
}

/// The variable that `tap` cuts off from its readers, unless it is a `DEFINE`.
pub(crate) fn tapped_variable(model: &Model, tap: &Tap) -> Option<VarId> {
    let &Expr::Var(var) = model.exprs.get(tap.original) else { return None };
    (model.var(var).name == tap.name).then_some(var)
}

#[derive(Clone, Copy, PartialEq)]
enum Section {
    Init,
    Invar,
    Trans,
}

/// Where no assignment gives `var` its value, constraints do. They write it, so they must go on meaning its
/// healthy value, except in an equation that gives some other unassigned variable its value.
pub(super) fn keep_writers(model: &mut Model, tap: &Tap, var: VarId) {
    if model.var(var).kind == VarKind::Input {
        return;
    }
    let Model { exprs, vars, init, invar, trans, .. } = model;
    for (section, constraints) in [(Section::Init, init), (Section::Invar, invar), (Section::Trans, trans)] {
        let is_open = |id: VarId| {
            let var = &vars[id.index()];
            let assigned = match section {
                Section::Init => var.init.is_some(),
                Section::Invar => var.init.is_some() && var.next.is_some(),
                Section::Trans => var.next.is_some(),
            };
            var.always.is_none() && !assigned
        };
        let written = |exprs: &Exprs, id| match (exprs.get(id), section) {
            (&Expr::Next(var), _) | (&Expr::Var(var), Section::Init | Section::Invar) => Some(var),
            _ => None,
        };
        if !is_open(var) {
            continue;
        }
        let healthy = if section == Section::Trans { exprs.next(tap.original) } else { tap.original };
        let mut done = FxHashMap::default();
        for constraint in constraints {
            constraint.holds =
                exprs.rewrite(constraint.holds, &mut done, &mut |exprs, id| match *exprs.get(id) {
                    Expr::Binary(BinaryOp::Equal, left, _) | Expr::In(left, _) => written(exprs, left)
                        .filter(|&other| other != tap.placeholder && is_open(other))
                        .map(|_| id),
                    _ => (written(exprs, id) == Some(tap.placeholder)).then_some(healthy),
                });
        }
    }
}

/// Replaces each placeholder by the value assigned to it, which lives on as a `DEFINE` of the target's name.
/// An assignment would not do: it is computed even where no reader needs it, and cannot read inputs.
pub(super) fn connect(model: &mut Model, taps: &[Tap]) {
    let mut values = FxHashMap::default();
    for tap in taps {
        let var = &mut model.vars[tap.placeholder.index()];
        let value = var.always.take().expect("each target was injected").value;
        values.insert(tap.placeholder, value);
        model.defines.push(Define { name: tap.name.clone(), value, span: var.span });
        (var.name, var.kind) = (format!("unused#{}", tap.name), VarKind::Frozen);
        var.domain = Domain::Range { low: 0, high: 0 };
    }
    // One target may be computed from another, so repeat until no value holds a placeholder.
    loop {
        let (mut done, mut deeper) = (FxHashMap::default(), values.clone());
        for value in deeper.values_mut() {
            *value = model.exprs.rewrite(*value, &mut done, &mut |exprs, id| exprs.substitute(id, &values));
        }
        if deeper == values {
            break;
        }
        values = deeper;
    }
    let before: Vec<_> = model.constraints_mut().map(|constraint| constraint.holds).collect();
    model.substitute(&values);
    let touched = model.constraints_mut().zip(before).find(|(now, before)| now.holds != *before);
    if let Some(span) = touched.map(|(constraint, _)| constraint.span) {
        let message = "a constraint reads a faulty value: runs in which a fault breaks it are not considered";
        model.warnings.push(Diagnostic::warning(span, message));
    }
}
