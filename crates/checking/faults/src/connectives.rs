//! Takes conjunctions and disjunctions apart.

use orbcheck_model::{Constraint, Expr, ExprId, Exprs, UnaryOp};
use rustc_hash::FxHashSet;

#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Connective {
    And,
    Or,
}

/// The operands of `expr` if its connective is `wanted`, also by De Morgan's laws: `!(a | b)` is
/// the conjunction of `!a` and `!b`.
pub fn operands(exprs: &mut Exprs, expr: ExprId, wanted: Connective) -> Option<Vec<ExprId>> {
    match (exprs.get(expr), wanted) {
        (Expr::And(parts), Connective::And) | (Expr::Or(parts), Connective::Or) => {
            Some(parts.to_vec())
        }
        (&Expr::Unary(UnaryOp::Not, inner), _) => match (exprs.get(inner), wanted) {
            (Expr::Or(parts), Connective::And) | (Expr::And(parts), Connective::Or) => {
                let parts = parts.clone();
                Some(parts.iter().map(|&part| exprs.not(part)).collect())
            }
            _ => None,
        },
        _ => None,
    }
}

/// The distinct conjuncts of some constraints, in order. Each has the span of its constraint.
pub fn conjuncts(exprs: &mut Exprs, constraints: &[Constraint]) -> Vec<Constraint> {
    let mut pending: Vec<_> = constraints.iter().rev().copied().collect();
    let mut seen = FxHashSet::default();
    let mut found = Vec::new();
    while let Some(Constraint { holds, span }) = pending.pop() {
        if !seen.insert(holds) {
            continue;
        }
        match operands(exprs, holds, Connective::And) {
            Some(parts) => {
                for holds in parts.into_iter().rev() {
                    pending.push(Constraint { holds, span });
                }
            }
            None => found.push(Constraint { holds, span }),
        }
    }
    found
}
