//! Existential quantifier elimination on words, by trying the values that the constraints
//! themselves suggest.
//!
//! The result is an under-approximation: where it is true, a solution exists.

use std::collections::BTreeSet;
use std::rc::Rc;

use orbcheck_model::{
    BinaryOp, Domain, Expr, ExprId, Model, Type, UnaryOp, Value, VarId, Word, deep,
};
use rustc_hash::{FxHashMap, FxHashSet};

use super::components::components;
use crate::connectives::{Connective, operands};
use crate::occurrences::Occurrences;
use crate::phase::Phase;
use crate::values::{branches, is_within};

/// How many conditions one elimination may look at. Past that, it finds no more solutions.
const MAX_CONDITIONS: usize = 200_000;

/// A condition on the other variables under which the chosen values of `vars` can satisfy all
/// `conjuncts`.
pub(super) fn eliminate(
    model: &mut Model,
    phase: Phase,
    vars: &BTreeSet<VarId>,
    conjuncts: &[ExprId],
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
        budget: MAX_CONDITIONS,
    };
    let conditions = conjuncts.iter().map(|&body| Guarded {
        guard: always,
        body,
    });
    elimination.solvable(conditions.collect())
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
    /// How many more conditions it may look at.
    budget: usize,
}

impl Elimination<'_> {
    fn has_unknown(&mut self, expr: ExprId) -> bool {
        self.occurrences.any_within(&self.model.exprs, expr)
    }

    fn unknowns_in(&mut self, expr: ExprId) -> Rc<BTreeSet<ExprId>> {
        self.occurrences.within(&self.model.exprs, expr)
    }

    /// The condition that some values of the unknowns satisfy all of `pending`. Conditions that
    /// share no unknown are solved apart (miniscoping).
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
            .map(|condition| self.unknowns_in(condition.body))
            .collect();
        for component in components::<ExprId>(&unknowns) {
            let conditions: Vec<_> = component.into_iter().map(|index| open[index]).collect();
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
            return Some(vec![self.move_known_to_guard(guard, parts)?]);
        }
        self.split_case(guard, body)
    }

    /// `guard -> known | open` as `guard & !known -> open`, if some disjuncts have no unknown.
    fn move_known_to_guard(&mut self, guard: ExprId, disjuncts: Vec<ExprId>) -> Option<Guarded> {
        let (open, known): (Vec<_>, Vec<_>) = disjuncts
            .into_iter()
            .partition(|&part| self.has_unknown(part));
        if known.is_empty() {
            return None;
        }
        let exprs = &mut self.model.exprs;
        let is_met = exprs.or(known);
        let is_unmet = exprs.not(is_met);
        Some(Guarded {
            guard: exprs.and([guard, is_unmet]),
            body: exprs.or(open),
        })
    }

    /// A condition for each branch, if `body` is a `case` whose tests have no unknown.
    fn split_case(&mut self, guard: ExprId, body: ExprId) -> Option<Vec<Guarded>> {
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

    /// [`Self::solvable`] for conditions that cannot be split, and are connected by their unknowns.
    fn solvable_together(&mut self, conditions: &[Guarded]) -> ExprId {
        self.by_one_point_rule(conditions)
            .or_else(|| self.by_case_split(conditions))
            .unwrap_or_else(|| self.by_candidates(conditions))
    }

    /// The one-point rule: an equation that must hold leaves one value to try.
    fn by_one_point_rule(&mut self, conditions: &[Guarded]) -> Option<ExprId> {
        for (index, &Guarded { guard, body }) in conditions.iter().enumerate() {
            let must_hold = conditions.len() == 1 || self.model.exprs.as_bool(guard) == Some(true);
            if must_hold && let Some((unknown, value)) = self.definition(body) {
                let solvable = self.solvable_with(&without(conditions, index), unknown, value);
                return Some(self.model.exprs.implies(guard, solvable));
            }
        }
        None
    }

    /// Tries each disjunct of a condition that is the only one, or has several unknowns, as a
    /// choice among guarded commands does.
    fn by_case_split(&mut self, conditions: &[Guarded]) -> Option<ExprId> {
        for (index, &Guarded { guard, body }) in conditions.iter().enumerate() {
            let is_worth_it = conditions.len() == 1 || self.unknowns_in(body).len() > 1;
            if is_worth_it
                && let Some(disjuncts) = operands(&mut self.model.exprs, body, Connective::Or)
            {
                let mut cases = Vec::new();
                for body in disjuncts {
                    let mut case = without(conditions, index);
                    case.push(Guarded { guard, body });
                    cases.push(self.solvable(case));
                }
                return Some(self.model.exprs.or(cases));
            }
        }
        None
    }

    /// Tries each of the [`Self::candidates`] for one unknown.
    fn by_candidates(&mut self, conditions: &[Guarded]) -> ExprId {
        let unknown = *self
            .unknowns_in(conditions[0].body)
            .first()
            .expect("a condition without unknowns was set aside");
        let cases: Vec<_> = self
            .candidates(conditions, unknown)
            .into_iter()
            .map(|value| self.solvable_with(conditions, unknown, value))
            .collect();
        self.model.exprs.or(cases)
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

    /// Whether `value` has the unknown's type, and does not mention it.
    fn can_replace(&mut self, unknown: ExprId, value: ExprId) -> bool {
        let has_its_type = match (self.model.exprs.ty(unknown), self.model.exprs.ty(value)) {
            (Type::Int { .. }, Type::Int { .. }) | (Type::Mixed { .. }, _) => true,
            (wanted, found) => wanted == found,
        };
        has_its_type && !self.unknowns_in(value).contains(&unknown)
    }

    /// [`Self::solvable`] with `value` in place of `unknown`, whose domain it must lie in.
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

/// The conditions but for the one at `index`.
fn without(conditions: &[Guarded], index: usize) -> Vec<Guarded> {
    [&conditions[..index], &conditions[index + 1..]].concat()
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
