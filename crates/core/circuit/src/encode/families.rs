//! Families of numbers: those that are added to, compared with or copied to each other. A BDD order
//! interleaves the bits of a family. They are found by union-find.

use orbcheck_model::{BinaryOp, Expr, ExprId, Model, Type, VarId};

use super::code::Code;
use crate::tuning::WIDEST_UNRELATED_NUMBER;

/// For each variable, the first variable of its family.
pub fn families(model: &Model, codes: &[Code]) -> Vec<usize> {
    let mut parents: Vec<_> = (0..model.vars.len()).collect();
    let own = |var: VarId| {
        let code = &codes[var.index()];
        (code.is_numeric() && code.width() > WIDEST_UNRELATED_NUMBER).then_some(var.index())
    };
    // A variable whose digits the expression's value is made of.
    let mut sources: Vec<Option<usize>> = Vec::with_capacity(model.exprs.len());
    for id in (0..model.exprs.len() as u32).map(ExprId) {
        let of = |operand: ExprId| sources[operand.index()];
        let mut join = |a, b| unite(&mut parents, a, b);
        let source = match *model.exprs.get(id) {
            Expr::Var(var) | Expr::Next(var) => own(var),
            Expr::Unary(_, a) | Expr::Binary(BinaryOp::ShiftLeft | BinaryOp::ShiftRight, a, _) => {
                of(a)
            }
            Expr::Binary(BinaryOp::Concat, high, low) => of(low).or(of(high)),
            Expr::Binary(_, a, b) | Expr::In(a, b) => join(of(a), of(b)),
            Expr::Case(ref branches, default) => branches
                .iter()
                .fold(of(default), |all, &(_, then)| join(all, of(then))),
            Expr::Union(ref members) => members
                .iter()
                .fold(None, |all, &member| join(all, of(member))),
            _ => None,
        };
        sources.push(source.filter(|_| model.exprs.ty(id) != Type::Bool));
    }
    for id in model.var_ids() {
        let var = model.var(id);
        for assignment in [var.init, var.next, var.always].into_iter().flatten() {
            unite(&mut parents, own(id), sources[assignment.value.index()]);
        }
    }
    (0..parents.len())
        .map(|var| root(&mut parents, var))
        .collect()
}

/// The "find" of union-find, with path halving.
fn root(parents: &mut [usize], mut var: usize) -> usize {
    while parents[var] != var {
        parents[var] = parents[parents[var]];
        var = parents[var];
    }
    var
}

/// Merges the families of those of `a` and `b` that are given, and returns a member of the result.
fn unite(parents: &mut [usize], a: Option<usize>, b: Option<usize>) -> Option<usize> {
    let (Some(a), Some(b)) = (a, b) else {
        return a.or(b);
    };
    let a = root(parents, a);
    let b = root(parents, b);
    parents[a.max(b)] = a.min(b);
    Some(a.min(b))
}
