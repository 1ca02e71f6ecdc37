//! Widens the type of a target, and of whatever takes its value from it, to hold its faulty values.
//!
//! A variable takes a value by an assignment, or by an equation in a constraint. Its free choices
//! stay within its declared type.

use orbcheck_model::eval::Member;
use orbcheck_model::{Assignment, Constraint, CutPoint, Domain, ExprId, Model, VarId, VarKind};
use rustc_hash::{FxHashMap, FxHashSet};

use super::carry::{Widened, carried_by_constraints};
use crate::constraints::Phase;
use crate::values::{as_set, branches, covering, holds_all, possible};

/// A variable that feeds itself could grow for ever. Past this, it is out of range as in any model.
const MOST_WIDENINGS: u8 = 3;

/// For each variable and each of the values that it takes, what that value can be.
fn sources(model: &mut Model) -> Vec<Vec<Vec<Member>>> {
    let assigned = |var: VarId| {
        let var = model.var(var);
        [var.init, var.next, var.always]
            .into_iter()
            .flatten()
            .map(|it| it.value)
            .collect()
    };
    let mut values: Vec<Vec<ExprId>> = model.var_ids().map(assigned).collect();
    let phases = if model.constraints_only_select {
        &[][..]
    } else {
        &Phase::BOTH
    };
    for &phase in phases {
        for clause in phase.clauses(model) {
            for equation in phase.equations(model, clause.holds) {
                values[equation.var.index()].extend(equation.value);
            }
        }
    }
    let members = |values| {
        branches(&model.exprs, values)
            .into_iter()
            .map(|it| possible(model, it))
            .collect()
    };
    values.into_iter().map(members).collect()
}

struct Entry {
    /// Its [`sources`] before any widening. They can seem to exceed its type, as `x + 1` does under
    /// a guard, so only a source that has changed widens it.
    nominal: Vec<Vec<Member>>,
    widenings: u8,
}

impl Entry {
    fn has_outgrown(&self, sources: &[Vec<Member>], domain: &Domain) -> bool {
        let is_new =
            |(place, members): (usize, &Vec<Member>)| self.nominal.get(place) != Some(members);
        let mut changed = sources.iter().enumerate().filter(|&source| is_new(source));
        self.widenings < MOST_WIDENINGS && changed.any(|(_, members)| !holds_all(domain, members))
    }
}

/// Widens until every value that a fault can push out of range fits again. Returns whether any
/// variable of the model's own had to grow.
pub(super) fn widen(model: &mut Model) -> bool {
    let placeholders: FxHashSet<_> = model
        .cut_points
        .iter()
        .flat_map(CutPoint::splices)
        .map(|it| it.placeholder)
        .collect();
    let mut entries: Vec<_> = sources(model)
        .into_iter()
        .map(|nominal| Entry {
            nominal,
            widenings: 0,
        })
        .collect();
    let mut widened = FxHashMap::default();
    for round in 0.. {
        let mut wider = Vec::new();
        for ((var, entry), sources) in model.var_ids().zip(&mut entries).zip(sources(model)) {
            let current = &model.var(var).domain;
            let wanted = covering(current, &sources.concat());
            let (low, high) = wanted.ty().bounds().unwrap_or_default();
            let is_modest = [low, high]
                .iter()
                .all(|&bound| i64::try_from(bound).is_ok());
            // A placeholder can always follow its assignment, since those form no circle.
            if wanted != *current
                && (placeholders.contains(&var)
                    || is_modest && entry.has_outgrown(&sources, current))
            {
                entry.widenings = entry.widenings.saturating_add(1);
                widened.entry(var).or_insert_with(|| Widened {
                    declared: current.clone(),
                    round,
                });
                wider.push((var, wanted));
            }
        }
        if wider.is_empty() {
            break;
        }
        model.change_domains(wider);
    }
    Phase::BOTH
        .into_iter()
        .for_each(|phase| restrict_free_choices(model, &widened, phase));
    widened.keys().any(|var| !placeholders.contains(var))
}

/// Where a widened variable is not assigned, it leaves its declared type only by an equation that
/// carries a faulty value.
fn restrict_free_choices(model: &mut Model, widened: &FxHashMap<VarId, Widened>, phase: Phase) {
    let open: Vec<_> = model
        .var_ids()
        .filter(|var| widened.contains_key(var) && phase.is_open(model.var(*var)))
        .collect();
    let carried = carried_by_constraints(model, widened, phase, &open);
    for var in open {
        let declared = as_set(&mut model.exprs, &widened[&var].declared);
        let carrier = carried.get(&var);
        if carrier.is_some() || model.var(var).kind == VarKind::Input {
            let chosen = phase.read(model, var);
            let is_declared = model.exprs.member(chosen, declared);
            let holds = model
                .exprs
                .or(std::iter::once(is_declared).chain(carrier.map(|it| it.holds)));
            let span = carrier.map_or(model.var(var).span, |it| it.span);
            phase.section(model).push(Constraint { holds, span });
        } else {
            let var = &mut model.vars[var.index()];
            let assignment = if phase == Phase::Initial {
                &mut var.init
            } else {
                &mut var.next
            };
            *assignment = Some(Assignment {
                value: declared,
                span: var.span,
            });
        }
    }
}
