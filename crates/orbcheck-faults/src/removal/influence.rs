//! The faults in the cone of influence of an expression.

use std::collections::BTreeSet;

use orbcheck_model::{Constraint, Expr, ExprId, Model, VarId};
use rustc_hash::{FxHashMap, FxHashSet};

use crate::constraints::Phase;
use crate::inject::Switch;

pub(super) struct Influence {
    /// For the variable that says whether a fault is active, the one that says whether it is allowed.
    allowed: FxHashMap<VarId, VarId>,
    /// False for each fault's activity.
    inactive: FxHashMap<VarId, ExprId>,
    /// The free values that faults show.
    pub choices: FxHashSet<VarId>,
    /// The clauses that give an open variable its value.
    writers: FxHashMap<(Phase, VarId), Vec<ExprId>>,
}

impl Influence {
    /// `clauses` are those of each phase.
    pub fn new(model: &mut Model, switches: &[Switch], clauses: &[Vec<Constraint>; 2]) -> Self {
        let mut writers: FxHashMap<_, Vec<_>> = FxHashMap::default();
        for (phase, clauses) in Phase::BOTH.into_iter().zip(clauses) {
            for clause in clauses {
                for equation in phase.equations(model, clause.holds) {
                    writers.entry((phase, equation.var)).or_default().push(clause.holds);
                }
            }
        }
        let no = model.exprs.bool(false);
        Self {
            allowed: switches.iter().map(|switch| (switch.active, switch.allowed)).collect(),
            inactive: switches.iter().map(|switch| (switch.active, no)).collect(),
            choices: switches.iter().filter_map(|switch| switch.choice).collect(),
            writers,
        }
    }

    /// The condition that a fault is allowed which can change `expr` in this phase, at once or some steps later.
    pub fn any_allowed(&self, model: &mut Model, phase: Phase, expr: ExprId) -> ExprId {
        let so_far = if phase == Phase::Initial { &[Phase::Initial][..] } else { &Phase::BOTH };
        let mut faults = BTreeSet::new();
        let mut pending = vec![expr];
        let mut seen = FxHashSet::default();
        while let Some(id) = pending.pop() {
            match *model.exprs.get(id) {
                _ if !seen.insert(id) => {}
                Expr::Var(var) | Expr::Next(var) if self.allowed.contains_key(&var) => {
                    faults.insert(self.allowed[&var]);
                }
                Expr::Var(var) | Expr::Next(var) => {
                    pending.extend(model.var(var).always.map(|it| it.value));
                    for &phase in so_far {
                        pending.extend(phase.assignment(model.var(var)).map(|it| it.value));
                        pending.extend(self.writers.get(&(phase, var)).into_iter().flatten());
                    }
                }
                ref other => other.for_each_operand(|operand| pending.push(operand)),
            }
        }
        let allowed: Vec<_> = faults.into_iter().map(|allowed| model.read(allowed)).collect();
        model.exprs.or(allowed)
    }

    /// `condition` with the healthy value of each target that it reads itself.
    pub fn healthy(&self, model: &mut Model, condition: ExprId) -> ExprId {
        model.exprs.substituted(condition, &self.inactive)
    }

    /// Where `condition` is false, this says that a fault may be why: it would be true of the healthy values,
    /// or a fault reaches it by way of other variables, whose healthy values are not known.
    pub fn excuse(&self, model: &mut Model, phase: Phase, condition: ExprId) -> ExprId {
        let healthy = self.healthy(model, condition);
        let indirect = self.any_allowed(model, phase, healthy);
        model.exprs.or((healthy != condition).then_some(healthy).into_iter().chain([indirect]))
    }
}
