//! When the equations of a constraint carry a value from outside its declared type into a variable.

use orbcheck_model::{Constraint, Domain, Expr, ExprId, Model, UnaryOp, VarId, VarKind, deep};
use rustc_hash::FxHashMap;

use crate::constraints::{Occurrences, Phase};
use crate::values::is_within;

/// A variable that was widened.
pub(super) struct Widened {
    pub declared: Domain,
    /// When it first grew. Values flow from earlier rounds to later ones, which keeps `a = b` from
    /// being its own excuse to leave the range.
    pub round: usize,
}

/// For those of `vars` that have one: the condition that a constraint gives the variable a value
/// computed from one that is out of range, with the place of the first such constraint.
pub(super) fn carried_by_constraints(
    model: &mut Model,
    widened: &FxHashMap<VarId, Widened>,
    phase: Phase,
    vars: &[VarId],
) -> FxHashMap<VarId, Constraint> {
    let mut carried: FxHashMap<VarId, Constraint> = FxHashMap::default();
    if vars.is_empty() {
        return carried;
    }
    let mut leaves = Vec::new();
    for var in model.var_ids().filter(|var| widened.contains_key(var)) {
        leaves.push(model.read(var));
        leaves
            .extend((model.var(var).kind != VarKind::Input).then(|| Phase::Step.read(model, var)));
    }
    let mut occurrences = Occurrences::of(leaves);
    for clause in phase.clauses(model) {
        let equations = phase.equations(model, clause.holds);
        for &var in vars
            .iter()
            .filter(|&&var| equations.iter().any(|equation| equation.var == var))
        {
            let own = equations.iter().filter(|equation| equation.var == var);
            let mut search = Carrying {
                values: own
                    .filter_map(|equation| Some((equation.node, equation.value?)))
                    .collect(),
                chosen: phase.read(model, var),
                round: widened[&var].round,
                model,
                widened,
                phase,
                occurrences: &mut occurrences,
                done: FxHashMap::default(),
            };
            let holds = search.within(clause.holds, true);
            if model.exprs.as_bool(holds) != Some(false) {
                let known = carried.entry(var).or_insert(Constraint { holds, ..clause });
                known.holds = model.exprs.or([known.holds, holds]);
            }
        }
    }
    carried
}

/// The search of one clause for one variable.
struct Carrying<'a> {
    model: &'a mut Model,
    widened: &'a FxHashMap<VarId, Widened>,
    phase: Phase,
    /// Of the widened variables.
    occurrences: &'a mut Occurrences,
    /// The variable, as the clause writes it.
    chosen: ExprId,
    round: usize,
    /// The value that each of its equations gives it.
    values: FxHashMap<ExprId, ExprId>,
    done: FxHashMap<(ExprId, bool), ExprId>,
}

impl Carrying<'_> {
    /// The condition that `expr` has the value `wanted` thanks to an equation that carries.
    fn within(&mut self, expr: ExprId, wanted: bool) -> ExprId {
        if let Some(&known) = self.done.get(&(expr, wanted)) {
            return known;
        }
        let result = deep(|| match self.model.exprs.get(expr).clone() {
            _ if !self.mentions_variable(expr) => self.model.exprs.bool(false),
            _ if wanted && self.values.contains_key(&expr) => {
                let is_excessive = self.reads_out_of_range(self.values[&expr]);
                self.model.exprs.and([expr, is_excessive])
            }
            Expr::Unary(UnaryOp::Not, inner) => self.within(inner, !wanted),
            Expr::And(parts) => self.junction(&parts, wanted, wanted),
            Expr::Or(parts) => self.junction(&parts, wanted, !wanted),
            Expr::Case(branches, default) => {
                let branches: Vec<_> = branches
                    .iter()
                    .map(|&(when, then)| (when, self.within(then, wanted)))
                    .collect();
                let default = self.within(default, wanted);
                self.model.exprs.case(branches, default)
            }
            _ => self.model.exprs.bool(false),
        });
        self.done.insert((expr, wanted), result);
        result
    }

    /// Under a guard, as in `guard -> v = e`, the equation carries only where the guard calls for
    /// it.
    fn junction(&mut self, parts: &[ExprId], wanted: bool, needs_all: bool) -> ExprId {
        let ways: Vec<_> = parts
            .iter()
            .map(|&part| self.within(part, wanted))
            .collect();
        let mut conditions = vec![self.model.exprs.or(ways)];
        for &part in parts {
            if needs_all || !self.mentions_variable(part) {
                conditions.push(if wanted == needs_all {
                    part
                } else {
                    self.model.exprs.not(part)
                });
            }
        }
        self.model.exprs.and(conditions)
    }

    fn mentions_variable(&mut self, expr: ExprId) -> bool {
        self.occurrences
            .within(&self.model.exprs, expr)
            .contains(&self.chosen)
    }

    fn reads_out_of_range(&mut self, value: ExprId) -> ExprId {
        let mut ways = Vec::new();
        for &leaf in self.occurrences.within(&self.model.exprs, value).iter() {
            let &(Expr::Var(var) | Expr::Next(var)) = self.model.exprs.get(leaf) else {
                continue;
            };
            let is_open = self.phase.chosen(&self.model.exprs, leaf).is_some()
                && self.phase.is_open(self.model.var(var));
            if !is_open || self.widened[&var].round < self.round {
                let is_declared = is_within(self.model, leaf, &self.widened[&var].declared);
                ways.push(self.model.exprs.not(is_declared));
            }
        }
        self.model.exprs.or(ways)
    }
}
