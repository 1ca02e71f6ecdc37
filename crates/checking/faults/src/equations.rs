//! Constraints read as assignments: which of them give a variable its value, and by which
//! equations.

use orbcheck_model::{BinaryOp, Expr, ExprId, Exprs, Model, Type, UnaryOp, VarId, deep};
use rustc_hash::FxHashSet;

use crate::phase::Phase;

/// A part of a constraint that can give a variable its value: `v = e`, `e = v`, `v in s`, or a
/// boolean `v`.
#[derive(Clone, Copy, Debug)]
pub struct Equation {
    pub var: VarId,
    /// The expression that stands for the variable.
    pub side: ExprId,
    /// The value or the set. A boolean on its own has none.
    pub value: Option<ExprId>,
    /// The whole equation.
    pub node: ExprId,
    /// Whether the variable is `b` in `a = b`, where the equation could give `a` its value too.
    pub is_mirrored: bool,
}

/// The equations by which `conjunct` gives values to the variables that `phase` leaves unassigned.
pub fn equations(model: &Model, phase: Phase, conjunct: ExprId) -> Vec<Equation> {
    let unknown = |expr| {
        let var = phase.chosen_var(&model.exprs, expr)?;
        phase.is_unassigned(model.var(var)).then_some(var)
    };
    equations_for(&model.exprs, phase, conjunct, &unknown)
}

/// The equations that occur positively in `conjunct`. `unknown` gives the variable that an
/// expression stands for, if it is one to solve for.
pub fn equations_for(
    exprs: &Exprs,
    phase: Phase,
    conjunct: ExprId,
    unknown: &dyn Fn(ExprId) -> Option<VarId>,
) -> Vec<Equation> {
    let mut search = EquationSearch {
        exprs,
        phase,
        unknown,
        found: Vec::new(),
        seen: FxHashSet::default(),
    };
    search.visit(conjunct, true);
    search.found
}

struct EquationSearch<'a> {
    exprs: &'a Exprs,
    phase: Phase,
    unknown: &'a dyn Fn(ExprId) -> Option<VarId>,
    found: Vec<Equation>,
    /// Each node that has been visited, with the polarity.
    seen: FxHashSet<(ExprId, bool)>,
}

impl EquationSearch<'_> {
    /// Finds the equations that help to give `node` the truth value `polarity`.
    fn visit(&mut self, node: ExprId, polarity: bool) {
        if !self.seen.insert((node, polarity)) {
            return;
        }
        let own = self.as_equations(node, polarity);
        if own.is_empty() {
            deep(|| self.visit_operands(node, polarity));
        } else {
            self.found.extend(own);
        }
    }

    fn visit_operands(&mut self, node: ExprId, polarity: bool) {
        let exprs = self.exprs;
        match *exprs.get(node) {
            Expr::Unary(UnaryOp::Not, inner) => self.visit(inner, !polarity),
            Expr::Or(ref parts) if polarity => self.visit_disjuncts(parts, polarity),
            Expr::And(ref parts) if !polarity => self.visit_disjuncts(parts, polarity),
            Expr::And(ref parts) | Expr::Or(ref parts) => {
                for &part in parts {
                    self.visit(part, polarity);
                }
            }
            Expr::Case(ref branches, default) => {
                for &(_, value) in branches {
                    self.visit(value, polarity);
                }
                self.visit(default, polarity);
            }
            // The sides of an equivalence occur in both polarities.
            Expr::Binary(BinaryOp::Equal, left, right) if exprs.ty(left) == Type::Bool => {
                for side in [left, right] {
                    self.visit(side, true);
                    self.visit(side, false);
                }
            }
            _ => {}
        }
    }

    /// The ways to read `node` itself, under any negation, as an equation. One between booleans
    /// fixes its variable in either polarity.
    fn as_equations(&self, node: ExprId, polarity: bool) -> Vec<Equation> {
        let mut found = Vec::new();
        let mut add = |side, value| {
            if let Some(var) = (self.unknown)(side) {
                let is_mirrored = !found.is_empty();
                found.push(Equation {
                    var,
                    side,
                    value,
                    node,
                    is_mirrored,
                });
            }
        };
        match *self.exprs.get(node) {
            Expr::Unary(UnaryOp::Not, inner) => return self.as_equations(inner, !polarity),
            Expr::Next(_) | Expr::Var(_) if !self.exprs.facts(node).reads_input => add(node, None),
            Expr::Binary(BinaryOp::Equal, left, right)
                if polarity || self.exprs.ty(left) == Type::Bool =>
            {
                add(left, Some(right));
                add(right, Some(left));
            }
            Expr::In(member, set) if polarity => add(member, Some(set)),
            _ => {}
        }
        found
    }

    /// Where several disjuncts read the state being chosen, some only test it. In `!(a & b)`
    /// neither is the cause of the other, and `x != 1 -> y = 2`, which is `x = 1 | y = 2`, writes
    /// only `y`.
    fn visit_disjuncts(&mut self, parts: &[ExprId], polarity: bool) {
        let reads_chosen_state =
            |&&part: &&ExprId| self.phase == Phase::Initial || self.exprs.facts(part).reads_next;
        let may_have_tests = parts.iter().filter(reads_chosen_state).count() > 1;
        // An implication has its conclusion last.
        let conclusion = self.as_equations(parts[parts.len() - 1], polarity);
        let is_test = |equation: &Equation| {
            let concludes_other =
                !conclusion.is_empty() && conclusion.iter().all(|other| other.var != equation.var);
            equation.value.is_none() || concludes_other
        };
        for &part in parts {
            let own = self.as_equations(part, polarity);
            let only_tests = may_have_tests && !own.is_empty() && own.iter().all(is_test);
            if !only_tests {
                self.visit(part, polarity);
            }
        }
    }
}
