//! The choice of an initial state or of a next one, and the parts of a model that restrict each.

use orbcheck_model::{
    Assignment, Constraint, Expr, ExprId, Exprs, Model, VarId, VarKind, Variable,
};

use crate::connectives::conjuncts;

/// The two ways in which a state is chosen.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub enum Phase {
    /// An initial state.
    Initial,
    /// The next state, together with the inputs.
    Step,
}

impl Phase {
    pub const BOTH: [Self; 2] = [Self::Initial, Self::Step];

    /// The variable whose value in this phase `expr` is: `v` initially, and `next(v)` or an input
    /// on a step.
    pub fn chosen_var(self, exprs: &Exprs, expr: ExprId) -> Option<VarId> {
        match (exprs.get(expr), self) {
            (&Expr::Var(var), Self::Initial) | (&Expr::Next(var), Self::Step) => Some(var),
            (&Expr::Var(var), Self::Step) if exprs.facts(expr).reads_input => Some(var),
            _ => None,
        }
    }

    /// The expression for the value of `var` that is being chosen.
    pub fn read(self, model: &mut Model, var: VarId) -> ExprId {
        let now = model.read(var);
        if self == Self::Step && model.var(var).kind != VarKind::Input {
            model.exprs.next(now)
        } else {
            now
        }
    }

    /// The `init` or the `next` assignment.
    pub fn assignment(self, var: &Variable) -> Option<Assignment> {
        match self {
            Self::Initial => var.init,
            Self::Step => var.next,
        }
    }

    /// [`Self::assignment`], to be changed.
    pub fn assignment_mut(self, var: &mut Variable) -> &mut Option<Assignment> {
        match self {
            Self::Initial => &mut var.init,
            Self::Step => &mut var.next,
        }
    }

    /// Whether `var` gets a value in this phase, and only constraints restrict which.
    pub fn is_unassigned(self, var: &Variable) -> bool {
        let not_chosen = match self {
            Self::Initial => VarKind::Input,
            Self::Step => VarKind::Frozen,
        };
        var.kind != not_chosen && var.always.is_none() && self.assignment(var).is_none()
    }

    /// The `INIT` or the `TRANS` constraints.
    pub fn section(self, model: &mut Model) -> &mut Vec<Constraint> {
        match self {
            Self::Initial => &mut model.init,
            Self::Step => &mut model.trans,
        }
    }

    /// The conjuncts that the choice has to satisfy, those of `INVAR` included.
    pub fn conjuncts(self, model: &mut Model) -> Vec<Constraint> {
        let mut whole = self.section(model).clone();
        for &Constraint { holds, span } in &model.invar {
            let holds = if self == Self::Step {
                model.exprs.next(holds)
            } else {
                holds
            };
            whole.push(Constraint { holds, span });
        }
        conjuncts(&mut model.exprs, &whole)
    }
}
