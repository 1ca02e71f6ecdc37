//! When an equation in a constraint propagates a faulty value, from outside its declared type, into
//! a variable.

use orbcheck_model::{Constraint, Domain, Expr, ExprId, Model, UnaryOp, VarId, deep};
use rustc_hash::FxHashMap;

use crate::connectives::Connective;
use crate::equations::equations;
use crate::occurrences::Occurrences;
use crate::phase::Phase;
use crate::values::is_within;

/// A variable that was widened.
pub(super) struct Widened {
    /// Its type before that.
    pub declared: Domain,
    /// The round of widening in which it first grew. Values flow from earlier rounds to later ones,
    /// so that under `a = b` the two cannot justify each other in leaving their ranges.
    pub round: usize,
}

/// For those of `vars` that have one: the condition that a constraint gives the variable a value
/// computed from one that is out of range, with the span of the first such constraint.
pub(super) fn propagation_conditions(
    model: &mut Model,
    widened: &FxHashMap<VarId, Widened>,
    phase: Phase,
    vars: &[VarId],
) -> FxHashMap<VarId, Constraint> {
    let mut conditions: FxHashMap<VarId, Constraint> = FxHashMap::default();
    if vars.is_empty() {
        return conditions;
    }
    let mut occurrences = occurrences_of_widened(model, widened);
    for conjunct in phase.conjuncts(model) {
        let equations = equations(model, phase, conjunct.holds);
        for &var in vars {
            let own: Vec<_> = equations
                .iter()
                .filter(|equation| equation.var == var)
                .collect();
            if own.is_empty() {
                continue;
            }
            let mut search = PropagationSearch {
                values: own
                    .iter()
                    .filter_map(|equation| Some((equation.node, equation.value?)))
                    .collect(),
                chosen: phase.read(model, var),
                round: widened[&var].round,
                model,
                widened,
                phase,
                occurrences: &mut occurrences,
                cache: FxHashMap::default(),
            };
            let holds = search.propagates(conjunct.holds, true);
            if model.exprs.as_bool(holds) != Some(false) {
                let so_far = conditions
                    .entry(var)
                    .or_insert(Constraint { holds, ..conjunct });
                so_far.holds = model.exprs.or([so_far.holds, holds]);
            }
        }
    }
    conditions
}

/// Watches the current and the next value of each widened variable.
fn occurrences_of_widened(model: &mut Model, widened: &FxHashMap<VarId, Widened>) -> Occurrences {
    let mut leaves = Vec::new();
    for var in model.var_ids().filter(|var| widened.contains_key(var)) {
        leaves.extend(Phase::BOTH.map(|phase| phase.read(model, var)));
    }
    Occurrences::of(leaves)
}

/// The search of one conjunct for one variable.
struct PropagationSearch<'a> {
    model: &'a mut Model,
    widened: &'a FxHashMap<VarId, Widened>,
    phase: Phase,
    /// Of the widened variables.
    occurrences: &'a mut Occurrences,
    /// The variable, as the conjunct writes it.
    chosen: ExprId,
    /// Its [`Widened::round`].
    round: usize,
    /// For the node of each of its equations, the value that this gives it.
    values: FxHashMap<ExprId, ExprId>,
    /// The results of [`Self::propagates`], by its arguments.
    cache: FxHashMap<(ExprId, bool), ExprId>,
}

impl PropagationSearch<'_> {
    /// The condition that `expr` has the truth value `polarity` thanks to an equation whose value
    /// is computed from one out of range.
    fn propagates(&mut self, expr: ExprId, polarity: bool) -> ExprId {
        if let Some(&known) = self.cache.get(&(expr, polarity)) {
            return known;
        }
        let result = deep(|| match self.model.exprs.get(expr).clone() {
            _ if !self.mentions_variable(expr) => self.model.exprs.bool(false),
            _ if polarity && self.values.contains_key(&expr) => {
                let is_out_of_range = self.reads_out_of_range(self.values[&expr]);
                self.model.exprs.and([expr, is_out_of_range])
            }
            Expr::Unary(UnaryOp::Not, inner) => self.propagates(inner, !polarity),
            Expr::And(parts) => self.junction(&parts, polarity, Connective::And),
            Expr::Or(parts) => self.junction(&parts, polarity, Connective::Or),
            Expr::Case(branches, default) => {
                let branches: Vec<_> = branches
                    .iter()
                    .map(|&(when, then)| (when, self.propagates(then, polarity)))
                    .collect();
                let default = self.propagates(default, polarity);
                self.model.exprs.case(branches, default)
            }
            _ => self.model.exprs.bool(false),
        });
        self.cache.insert((expr, polarity), result);
        result
    }

    /// [`Self::propagates`] for a conjunction or a disjunction. Some part must propagate. If all
    /// parts are needed, the others must hold too. If one is enough, as in `guard -> v = e`, those
    /// that do not mention the variable must fail, so that the equation is called for.
    fn junction(&mut self, parts: &[ExprId], polarity: bool, connective: Connective) -> ExprId {
        let needs_all = (connective == Connective::And) == polarity;
        let ways: Vec<_> = parts
            .iter()
            .map(|&part| self.propagates(part, polarity))
            .collect();
        let mut conditions = vec![self.model.exprs.or(ways)];
        for &part in parts {
            if needs_all || !self.mentions_variable(part) {
                conditions.push(if connective == Connective::And {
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

    /// The condition that a widened variable in `value` is outside its declared type. One that is
    /// solved for in this phase counts only if it was widened earlier.
    fn reads_out_of_range(&mut self, value: ExprId) -> ExprId {
        let mut ways = Vec::new();
        for &leaf in self.occurrences.within(&self.model.exprs, value).iter() {
            let &(Expr::Var(var) | Expr::Next(var)) = self.model.exprs.get(leaf) else {
                continue;
            };
            let is_solved_for = self.phase.chosen_var(&self.model.exprs, leaf).is_some()
                && self.phase.is_unassigned(self.model.var(var));
            if !is_solved_for || self.widened[&var].round < self.round {
                let is_declared = is_within(self.model, leaf, &self.widened[&var].declared);
                ways.push(self.model.exprs.not(is_declared));
            }
        }
        self.model.exprs.or(ways)
    }
}
