//! Existential quantifier elimination on words, by trying the values that the constraints
//! themselves suggest.
//!
//! The result is sound, and may be too strong: where it is true, a solution exists.

use std::collections::BTreeSet;

use orbcheck_model::{
    BinaryOp, Domain, Expr, ExprId, Model, Type, UnaryOp, Value, VarId, Word, deep,
};
use rustc_hash::{FxHashMap, FxHashSet};

use super::groups::components;
use crate::constraints::{Connective, Occurrences, Phase, operands};
use crate::values::{branches, is_within};

/// How many conditions one elimination may look at. Past that, it finds no more solutions.
const BUDGET: usize = 200_000;

/// A condition on the other variables under which the chosen values of `vars` can satisfy all
/// `clauses`.
pub(super) fn eliminate(
    model: &mut Model,
    phase: Phase,
    vars: &BTreeSet<VarId>,
    clauses: &[ExprId],
) -> ExprId {
    let unknowns: FxHashMap<_, _> = vars
        .iter()
        .map(|&var| (phase.read(model, var), var))
        .collect();
    let always = model.exprs.bool(true);
    let mut elimination = Elimination {
        occurrences: Occurrences::of(unknowns.keys().copied()),
        unknowns,
        model,
        budget: BUDGET,
    };
    elimination.solvable(
        clauses
            .iter()
            .map(|&body| Guarded {
                guard: always,
                body,
            })
            .collect(),
    )
}

/// `guard -> body`, where the guard has no unknown in it.
#[derive(Clone, Copy)]
struct Guarded {
    guard: ExprId,
    body: ExprId,
}

struct Elimination<'a> {
    model: &'a mut Model,
    /// The variables to eliminate, by the expression that reads each.
    unknowns: FxHashMap<ExprId, VarId>,
    occurrences: Occurrences,
    budget: usize,
}

impl Elimination<'_> {
    fn has_unknown(&mut self, expr: ExprId) -> bool {
        self.occurrences.any_within(&self.model.exprs, expr)
    }

    /// Conditions that share no unknown are solved apart.
    fn solvable(&mut self, mut pending: Vec<Guarded>) -> ExprId {
        let mut needed = Vec::new();
        let mut open = Vec::new();
        while let Some(condition) = pending.pop() {
            let Some(rest) = self.budget.checked_sub(1) else {
                return self.model.exprs.bool(false);
            };
            self.budget = rest;
            if !self.has_unknown(condition.body) {
                needed.push(self.model.exprs.implies(condition.guard, condition.body));
            } else if let Some(parts) = self.split(condition) {
                pending.extend(parts);
            } else {
                open.push(condition);
            }
        }
        let unknowns: Vec<_> = open
            .iter()
            .map(|it| self.occurrences.within(&self.model.exprs, it.body))
            .collect();
        for component in components::<ExprId>(&unknowns) {
            let conditions: Vec<_> = component.into_iter().map(|place| open[place]).collect();
            needed.push(deep(|| self.solvable_together(&conditions)));
        }
        self.model.exprs.and(needed)
    }

    /// Simpler conditions whose conjunction is this one.
    fn split(&mut self, Guarded { guard, body }: Guarded) -> Option<Vec<Guarded>> {
        if let Some(parts) = operands(&mut self.model.exprs, body, Connective::And) {
            return Some(
                parts
                    .into_iter()
                    .map(|body| Guarded { guard, body })
                    .collect(),
            );
        }
        if let Some(parts) = operands(&mut self.model.exprs, body, Connective::Or) {
            let (open, known): (Vec<_>, Vec<_>) =
                parts.into_iter().partition(|&part| self.has_unknown(part));
            if known.is_empty() {
                return None;
            }
            let exprs = &mut self.model.exprs;
            let is_met = exprs.or(known);
            let is_unmet = exprs.not(is_met);
            return Some(vec![Guarded {
                guard: exprs.and([guard, is_unmet]),
                body: exprs.or(open),
            }]);
        }
        let Expr::Case(listed, default) = self.model.exprs.get(body).clone() else {
            return None;
        };
        if listed.iter().any(|&(when, _)| self.has_unknown(when)) {
            return None;
        }
        let exprs = &mut self.model.exprs;
        let mut parts = Vec::new();
        let mut is_reached = guard;
        for (when, then) in listed {
            parts.push(Guarded {
                guard: exprs.and([is_reached, when]),
                body: then,
            });
            let is_passed = exprs.not(when);
            is_reached = exprs.and([is_reached, is_passed]);
        }
        parts.push(Guarded {
            guard: is_reached,
            body: default,
        });
        Some(parts)
    }

    fn solvable_together(&mut self, conditions: &[Guarded]) -> ExprId {
        let others = |place: usize| [&conditions[..place], &conditions[place + 1..]].concat();
        for (place, &Guarded { guard, body }) in conditions.iter().enumerate() {
            // An equation that must hold leaves one value to try: the one-point rule.
            if (conditions.len() == 1 || self.model.exprs.as_bool(guard) == Some(true))
                && let Some((unknown, value)) = self.definition(body)
            {
                let solvable = self.solvable_with(&others(place), unknown, value);
                return self.model.exprs.implies(guard, solvable);
            }
        }
        for (place, &Guarded { guard, body }) in conditions.iter().enumerate() {
            if (conditions.len() == 1 || self.occurrences.within(&self.model.exprs, body).len() > 1)
                && let Some(commands) = operands(&mut self.model.exprs, body, Connective::Or)
            {
                let with =
                    |body| self.solvable([others(place), vec![Guarded { guard, body }]].concat());
                let ways: Vec<_> = commands.into_iter().map(with).collect();
                return self.model.exprs.or(ways);
            }
        }
        let unknowns = self
            .occurrences
            .within(&self.model.exprs, conditions[0].body);
        let unknown = *unknowns
            .first()
            .expect("a condition without unknowns was set aside");
        let candidates = self.candidates(conditions, unknown);
        let ways: Vec<_> = candidates
            .into_iter()
            .map(|value| self.solvable_with(conditions, unknown, value))
            .collect();
        self.model.exprs.or(ways)
    }

    /// The unknown and the value, if `condition` says no more than that the one equals the other.
    fn definition(&mut self, condition: ExprId) -> Option<(ExprId, ExprId)> {
        let sides = match *self.model.exprs.get(condition) {
            Expr::Binary(BinaryOp::Equal, a, b) => [(a, b), (b, a)],
            Expr::Unary(UnaryOp::Not, inner) => [(inner, self.model.exprs.bool(false)); 2],
            _ => [(condition, self.model.exprs.bool(true)); 2],
        };
        sides.into_iter().find(|&(side, value)| {
            self.unknowns.contains_key(&side) && self.can_replace(side, value)
        })
    }

    fn can_replace(&mut self, unknown: ExprId, value: ExprId) -> bool {
        let has_its_type = match (self.model.exprs.ty(unknown), self.model.exprs.ty(value)) {
            (Type::Int { .. }, Type::Int { .. }) | (Type::Mixed { .. }, _) => true,
            (wanted, found) => wanted == found,
        };
        has_its_type
            && !self
                .occurrences
                .within(&self.model.exprs, value)
                .contains(&unknown)
    }

    fn solvable_with(&mut self, conditions: &[Guarded], unknown: ExprId, value: ExprId) -> ExprId {
        let domain = self.model.var(self.unknowns[&unknown]).domain.clone();
        let fits = is_within(self.model, value, &domain);
        let mut instances = vec![Guarded {
            guard: self.model.exprs.bool(true),
            body: fits,
        }];
        let mut done = FxHashMap::default();
        for &Guarded { guard, body } in conditions {
            let body = self
                .model
                .exprs
                .rewrite(body, &mut done, &mut |exprs, id| match id {
                    _ if id == unknown => Some(value),
                    _ => (!self.occurrences.within(exprs, id).contains(&unknown)).then_some(id),
                });
            instances.push(Guarded { guard, body });
        }
        self.solvable(instances)
    }

    /// The values that `conditions` compare the unknown with, and a few of its type for where it is
    /// free.
    fn candidates(&mut self, conditions: &[Guarded], unknown: ExprId) -> BTreeSet<ExprId> {
        let mut suggested = Vec::new();
        let mut pending: Vec<_> = conditions.iter().map(|condition| condition.body).collect();
        let mut seen = FxHashSet::default();
        while let Some(id) = pending.pop() {
            if !seen.insert(id) || !self.has_unknown(id) {
                continue;
            }
            match *self.model.exprs.get(id) {
                Expr::Binary(BinaryOp::Equal, a, b) | Expr::In(a, b) if a == unknown => {
                    suggested.push(b)
                }
                Expr::Binary(BinaryOp::Equal, a, b) if b == unknown => suggested.push(a),
                ref other => other.for_each_operand(|operand| pending.push(operand)),
            }
        }
        let domain = self.model.var(self.unknowns[&unknown]).domain.clone();
        let mut constants = some_values(&domain);
        let mut candidates = BTreeSet::new();
        for value in branches(&self.model.exprs, suggested) {
            if let Expr::Range(low, high) = *self.model.exprs.get(value) {
                constants.extend([low, high].map(Value::Int));
            } else if domain != Domain::Bool && self.can_replace(unknown, value) {
                candidates.insert(value);
            }
        }
        let constants = constants.into_iter().filter(|value| domain.contains(value));
        candidates.extend(constants.map(|value| self.model.exprs.constant(value)));
        candidates
    }
}

/// Both booleans, or the first and the last of another type.
fn some_values(domain: &Domain) -> Vec<Value> {
    match *domain {
        Domain::Bool => vec![Value::Bool(false), Value::Bool(true)],
        Domain::Range { low, high } => vec![Value::Int(low), Value::Int(high)],
        Domain::Enum(ref values) => vec![values[0].clone(), values[values.len() - 1].clone()],
        Domain::Word { width, signed } => [0, -1]
            .map(|number| Value::Word(Word::wrapping(&number.into(), width, signed)))
            .into(),
    }
}
