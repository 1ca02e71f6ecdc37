//! Widens the type of a target, and of whatever takes its value from it, to hold its faulty values.
//!
//! A variable takes a value by an assignment, or by an equation in a constraint. Its free choices
//! stay within its declared type.

use orbcheck_model::eval::Member;
use orbcheck_model::{Assignment, Constraint, CutPoint, Domain, ExprId, Model, VarId, VarKind};
use rustc_hash::{FxHashMap, FxHashSet};

use super::propagation::{Widened, propagation_conditions};
use crate::equations::equations;
use crate::phase::Phase;
use crate::values::{as_set, branches, contains_all, covering, possible_values};

/// How often one variable is widened. One that feeds itself could grow for ever, so past this it is
/// out of range as in any model.
const MOST_WIDENINGS: u8 = 3;

/// One of the expressions that a variable takes its value from, by the values that it can have.
type Source = Vec<Member>;

/// The sources of each variable: the branches of its assignments and of its equations.
fn sources(model: &mut Model) -> Vec<Vec<Source>> {
    let mut values: Vec<Vec<ExprId>> = Vec::new();
    for var in &model.vars {
        let assignments = [var.init, var.next, var.always].into_iter().flatten();
        values.push(assignments.map(|assignment| assignment.value).collect());
    }
    if !model.constraints_only_select {
        for phase in Phase::BOTH {
            for conjunct in phase.conjuncts(model) {
                for equation in equations(model, phase, conjunct.holds) {
                    values[equation.var.index()].extend(equation.value);
                }
            }
        }
    }
    let sources_in = |values| {
        branches(&model.exprs, values)
            .into_iter()
            .map(|branch| possible_values(model, branch))
            .collect()
    };
    values.into_iter().map(sources_in).collect()
}

/// How one variable has grown so far.
struct Growth {
    /// Its [`sources`] before any widening. They can seem to exceed its type, as `x + 1` does under
    /// a guard, so only a source that has changed widens it.
    nominal: Vec<Source>,
    widenings: u8,
}

impl Growth {
    /// Whether the variable may still grow, and a source that has changed leaves `domain`.
    fn has_outgrown(&self, sources: &[Source], domain: &Domain) -> bool {
        let is_new_and_outside = |(index, source): (usize, &Source)| {
            self.nominal.get(index) != Some(source) && !contains_all(domain, source)
        };
        self.widenings < MOST_WIDENINGS && sources.iter().enumerate().any(is_new_and_outside)
    }
}

/// Widens until every value that a fault can push out of range fits again. Returns whether any
/// variable of the model's own had to grow.
pub(super) fn widen(model: &mut Model) -> bool {
    let placeholders: FxHashSet<_> = model
        .cut_points
        .iter()
        .flat_map(CutPoint::splices)
        .map(|splice| splice.placeholder)
        .collect();
    let widened = widen_to_fixed_point(model, &placeholders);
    for phase in Phase::BOTH {
        restrict_free_choices(model, &widened, phase);
    }
    widened.keys().any(|var| !placeholders.contains(var))
}

/// In each round, every variable whose sources have outgrown its domain gets one that covers them.
fn widen_to_fixed_point(
    model: &mut Model,
    placeholders: &FxHashSet<VarId>,
) -> FxHashMap<VarId, Widened> {
    let mut growths: Vec<_> = sources(model)
        .into_iter()
        .map(|nominal| Growth {
            nominal,
            widenings: 0,
        })
        .collect();
    let mut widened = FxHashMap::default();
    for round in 0.. {
        let mut new_domains = Vec::new();
        for (var, sources) in model.var_ids().zip(sources(model)) {
            let growth = &mut growths[var.index()];
            let current = &model.var(var).domain;
            let wanted = covering(current, &sources.concat());
            if wanted == *current {
                continue;
            }
            // A placeholder can always follow its assignment, since those form no cycle.
            let must_grow = placeholders.contains(&var)
                || (fits_64_bits(&wanted) && growth.has_outgrown(&sources, current));
            if must_grow {
                growth.widenings = growth.widenings.saturating_add(1);
                widened.entry(var).or_insert_with(|| Widened {
                    declared: current.clone(),
                    round,
                });
                new_domains.push((var, wanted));
            }
        }
        if new_domains.is_empty() {
            break;
        }
        model.change_domains(new_domains);
    }
    widened
}

fn fits_64_bits(domain: &Domain) -> bool {
    let (low, high) = domain.ty().bounds().unwrap_or_default();
    i64::try_from(low).is_ok() && i64::try_from(high).is_ok()
}

/// Where a widened variable is not assigned, it leaves its declared type only by an equation that
/// propagates a faulty value.
fn restrict_free_choices(model: &mut Model, widened: &FxHashMap<VarId, Widened>, phase: Phase) {
    let unassigned: Vec<_> = model
        .var_ids()
        .filter(|var| widened.contains_key(var) && phase.is_unassigned(model.var(*var)))
        .collect();
    let conditions = propagation_conditions(model, widened, phase, &unassigned);
    for var in unassigned {
        let declared = as_set(&mut model.exprs, &widened[&var].declared);
        let propagates = conditions.get(&var);
        if propagates.is_some() || model.var(var).kind == VarKind::Input {
            let chosen = phase.read(model, var);
            let is_declared = model.exprs.member(chosen, declared);
            let holds =
                model
                    .exprs
                    .or(std::iter::once(is_declared)
                        .chain(propagates.map(|condition| condition.holds)));
            let span = propagates.map_or(model.var(var).span, |condition| condition.span);
            phase.section(model).push(Constraint { holds, span });
        } else {
            let var = &mut model.vars[var.index()];
            *phase.assignment_mut(var) = Some(Assignment {
                value: declared,
                span: var.span,
            });
        }
    }
}
