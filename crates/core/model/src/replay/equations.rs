//! The constraints that give a variable its value, as `INVAR v = e` does. Where `e` fails, `v` has
//! none, just as if it were assigned.

use rustc_hash::FxHashSet;

use crate::expr::{BinaryOp, Expr, ExprId, Exprs, Type, UnaryOp, VarId};
use crate::system::Constraint;

/// A conjunct `var = value`, or between booleans its negation.
pub(super) struct Equation {
    pub var: VarId,
    pub value: ExprId,
}

/// The equations among the conjuncts. In a `TRANS`, which is `on_steps`, they define a next value.
pub(super) fn equations(
    exprs: &Exprs,
    constraints: &[Constraint],
    on_steps: bool,
) -> Vec<Equation> {
    let mut found = Vec::new();
    let mut seen = FxHashSet::default();
    let mut pending: Vec<_> = constraints.iter().map(|it| (it.holds, true)).collect();
    while let Some((conjunct, truth)) = pending.pop() {
        match (exprs.get(conjunct), truth) {
            _ if !seen.insert((conjunct, truth)) => {}
            (&Expr::Unary(UnaryOp::Not, inner), _) => pending.push((inner, !truth)),
            (Expr::And(parts), true) | (Expr::Or(parts), false) => {
                pending.extend(parts.iter().map(|&part| (part, truth)));
            }
            (&Expr::Binary(BinaryOp::Equal, a, b), _) if truth || exprs.ty(a) == Type::Bool => {
                for (target, value) in [(a, b), (b, a)] {
                    if let (&Expr::Next(var), true) | (&Expr::Var(var), false) =
                        (exprs.get(target), on_steps)
                    {
                        found.push(Equation { var, value });
                    }
                }
            }
            _ => {}
        }
    }
    found
}
