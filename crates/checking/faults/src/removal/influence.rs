//! The faults in the cone of influence of an expression.

use std::collections::BTreeSet;

use orbcheck_model::{Constraint, Expr, ExprId, Model, VarId};
use rustc_hash::{FxHashMap, FxHashSet};

use crate::equations::equations;
use crate::fault_vars::FaultVars;
use crate::phase::Phase;

/// What is needed to follow an expression back to the faults that can change it.
pub(super) struct Influence {
    /// For the variable that says whether a fault is active, the one that says whether it is
    /// allowed.
    allowed: FxHashMap<VarId, VarId>,
    /// The substitution that makes every fault inactive.
    inactive: FxHashMap<VarId, ExprId>,
    /// The conjuncts that give an unassigned variable its value.
    writers: FxHashMap<(Phase, VarId), Vec<ExprId>>,
}

impl Influence {
    /// `conjuncts` are those of each phase.
    pub fn new(
        model: &mut Model,
        fault_vars: &[FaultVars],
        conjuncts: &[Vec<Constraint>; 2],
    ) -> Self {
        let mut writers: FxHashMap<_, Vec<_>> = FxHashMap::default();
        for (phase, conjuncts) in Phase::BOTH.into_iter().zip(conjuncts) {
            for conjunct in conjuncts {
                for equation in equations(model, phase, conjunct.holds) {
                    writers
                        .entry((phase, equation.var))
                        .or_default()
                        .push(conjunct.holds);
                }
            }
        }
        let no = model.exprs.bool(false);
        Self {
            allowed: fault_vars
                .iter()
                .map(|vars| (vars.active, vars.allowed))
                .collect(),
            inactive: fault_vars.iter().map(|vars| (vars.active, no)).collect(),
            writers,
        }
    }

    /// The condition that a fault is allowed which can change `expr` in this phase, at once or some
    /// steps later.
    pub fn any_allowed(&self, model: &mut Model, phase: Phase, expr: ExprId) -> ExprId {
        let phases_so_far = if phase == Phase::Initial {
            &[Phase::Initial][..]
        } else {
            &Phase::BOTH
        };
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
                    pending.extend(model.var(var).always.map(|assignment| assignment.value));
                    for &phase in phases_so_far {
                        pending.extend(
                            phase
                                .assignment(model.var(var))
                                .map(|assignment| assignment.value),
                        );
                        pending.extend(self.writers.get(&(phase, var)).into_iter().flatten());
                    }
                }
                ref other => other.for_each_operand(|operand| pending.push(operand)),
            }
        }
        let allowed: Vec<_> = faults
            .into_iter()
            .map(|allowed| model.read(allowed))
            .collect();
        model.exprs.or(allowed)
    }

    /// `condition` with the healthy value of each target that it reads itself.
    pub fn healthy(&self, model: &mut Model, condition: ExprId) -> ExprId {
        model.exprs.substituted(condition, &self.inactive)
    }

    /// Where `condition` is false, this says that a fault may be why: it would be true of the
    /// healthy values, or a fault reaches it by way of other variables, whose healthy values are
    /// not known.
    pub fn may_falsify(&self, model: &mut Model, phase: Phase, condition: ExprId) -> ExprId {
        let healthy = self.healthy(model, condition);
        let indirect = self.any_allowed(model, phase, healthy);
        if healthy == condition {
            indirect
        } else {
            model.exprs.or([healthy, indirect])
        }
    }
}
