//! The cone of influence over words, which says what may be left out of a loop.
//!
//! A variable is outside the cone if no constraint, no fairness condition and no variable in the
//! cone reads it. Its assignment then gives it a value after every step of the others, so a loop of
//! the others goes on for ever, whether or not that value repeats. Initial conditions do not count:
//! they bind only the first state, which a trace has in full.

use rustc_hash::FxHashSet;

use super::error::Mismatch;
use crate::expr::{BinaryOp, Expr, ExprId, Type, VarId};
use crate::system::{Domain, Model, VarKind};
use crate::trace::Trace;

/// The variables that have no influence on `observed`, on a constraint or on fairness, in rising
/// order.
pub fn outside_cone(model: &Model, observed: &[ExprId]) -> Vec<VarId> {
    let is_inside = cone(model, observed, Vec::new());
    model
        .var_ids()
        .filter(|var| !is_inside[var.index()])
        .collect()
}

/// Checks that what the trace leaves out has no influence on the rest of it, nor on `observed`.
pub(super) fn check_left_out(
    model: &Model,
    observed: &[ExprId],
    trace: &Trace,
) -> Result<(), Mismatch> {
    if trace.left_out.is_empty() {
        return Ok(());
    }
    let kept = model.var_ids().filter(|&var| !trace.leaves_out(var));
    let is_inside = cone(model, observed, kept.collect());
    let needed = model
        .var_ids()
        .find(|&var| is_inside[var.index()] && trace.leaves_out(var));
    match needed {
        Some(var) => {
            let name = &model.var(var).name;
            let reason = format!("`{name}` matters, but is left out of the loop");
            Err(Mismatch::new(trace.states.len() - 1, None, reason))
        }
        None => Ok(()),
    }
}

/// For each variable, whether it is in the cone of `observed`, of `variables` or of the
/// constraints.
fn cone(model: &Model, observed: &[ExprId], mut variables: Vec<VarId>) -> Vec<bool> {
    let transitions = Transitions::of(model);
    let mut exprs = transitions.constraints;
    let conditions = model.invar.iter().chain(model.fairness());
    exprs.extend(conditions.map(|constraint| constraint.holds));
    exprs.extend(observed);
    let mut is_inside = vec![false; model.vars.len()];
    let mut seen = FxHashSet::default();
    while !exprs.is_empty() || !variables.is_empty() {
        for var in variables.drain(..) {
            if !std::mem::replace(&mut is_inside[var.index()], true) {
                exprs.extend(transitions.functions[var.index()]);
            }
        }
        while let Some(expr) = exprs.pop() {
            match model.exprs.get(expr) {
                _ if !seen.insert(expr) => {}
                &(Expr::Var(var) | Expr::Next(var)) => variables.push(var),
                other => other.for_each_operand(|operand| exprs.push(operand)),
            }
        }
    }
    is_inside
}

/// What decides a step, with `TRANS next(v) = e` read as an assignment where it is as good as one.
struct Transitions {
    /// For each variable, what gives it its value after the first state.
    functions: Vec<Option<ExprId>>,
    /// The other conjuncts of `TRANS`.
    constraints: Vec<ExprId>,
}

impl Transitions {
    fn of(model: &Model) -> Self {
        let mut functions: Vec<_> = model
            .vars
            .iter()
            .map(|var| var.always.or(var.next).map(|assignment| assignment.value))
            .collect();
        let mut constraints = Vec::new();
        let mut conjuncts: Vec<_> = model.trans.iter().map(|trans| trans.holds).collect();
        let mut seen = FxHashSet::default();
        while let Some(conjunct) = conjuncts.pop() {
            if !seen.insert(conjunct) {
                continue;
            }
            if let Expr::And(operands) = model.exprs.get(conjunct) {
                conjuncts.extend(operands);
            } else if let Some((var, value)) = as_total_function(model, conjunct)
                && functions[var.index()].is_none()
            {
                functions[var.index()] = Some(value);
            } else {
                constraints.push(conjunct);
            }
        }
        Self {
            functions,
            constraints,
        }
    }
}

/// `v` and `e`, if the conjunct is `next(v) = e` and some value of `v` satisfies it on every step.
fn as_total_function(model: &Model, conjunct: ExprId) -> Option<(VarId, ExprId)> {
    let &Expr::Binary(BinaryOp::Equal, left, right) = model.exprs.get(conjunct) else {
        return None;
    };
    let (var, value) = match (model.exprs.get(left), model.exprs.get(right)) {
        (&Expr::Next(var), _) => (var, right),
        (_, &Expr::Next(var)) => (var, left),
        _ => return None,
    };
    let facts = model.exprs.facts(value);
    let variable = model.var(var);
    let stays_in_domain = match (&variable.domain, facts.ty) {
        (Domain::Bool | Domain::Word { .. }, ty) => ty == variable.domain.ty(),
        (domain @ Domain::Range { .. }, ty @ Type::Int { .. }) => {
            domain.ty().join(ty) == Some(domain.ty())
        }
        _ => false,
    };
    let is_total = stays_in_domain && !facts.reads_next && !facts.can_fail;
    (is_total && variable.kind == VarKind::State).then_some((var, value))
}
