//! Tells the constraints that give a target its value from those that read it.
//!
//! Where no assignment gives a variable its value, constraints do. They must go on meaning its
//! healthy value, or they would forbid the fault. Where a constraint could be meant either way,
//! both ways are allowed.

use std::collections::BTreeSet;

use orbcheck_model::{
    Constraint, Diagnostic, Domain, ExprId, HEALTHY_PREFIX, Model, Span, VarId, VarKind,
};
use rustc_hash::{FxHashMap, FxHashSet};

use crate::constraints::{Equation, Occurrences, Phase, conjuncts, equations};

#[derive(Clone, Copy, PartialEq, Eq)]
enum Section {
    Init,
    Invar,
    Trans,
}

impl Section {
    fn constraints(self, model: &mut Model) -> &mut Vec<Constraint> {
        match self {
            Self::Init => &mut model.init,
            Self::Invar => &mut model.invar,
            Self::Trans => &mut model.trans,
        }
    }

    /// Whether the section writes a variable as `next(v)` or as `v`.
    fn notation(self) -> Phase {
        if self == Self::Trans {
            Phase::Step
        } else {
            Phase::Initial
        }
    }

    fn applies_in(self) -> &'static [Phase] {
        match self {
            Self::Init => &[Phase::Initial],
            Self::Invar => &Phase::BOTH,
            Self::Trans => &[Phase::Step],
        }
    }
}

/// The variables that one section can write.
struct Writable {
    section: Section,
    /// By the expression that stands for each in the section.
    open: FxHashMap<ExprId, VarId>,
    /// Likewise for those that are targets: the expression for the healthy value.
    healthy: FxHashMap<ExprId, ExprId>,
}

impl Writable {
    fn new(model: &mut Model, section: Section) -> Self {
        let placeholders: FxHashSet<_> = model
            .cut_points
            .iter()
            .map(|cut_point| cut_point.main.placeholder)
            .collect();
        let cut = model
            .cut_points
            .iter()
            .filter_map(|cut_point| Some((cut_point.variable(model)?, cut_point.main.placeholder)));
        let placeholder_of: FxHashMap<_, _> = cut.collect();
        let mut writable = Self {
            section,
            open: FxHashMap::default(),
            healthy: FxHashMap::default(),
        };
        for id in model.var_ids().filter(|id| !placeholders.contains(id)) {
            let var = model.var(id);
            if var.kind == VarKind::Input
                || !section.applies_in().iter().any(|phase| phase.is_open(var))
            {
                continue;
            }
            let healthy = section.notation().read(model, id);
            writable.open.insert(healthy, id);
            if let Some(&placeholder) = placeholder_of.get(&id) {
                let seen = section.notation().read(model, placeholder);
                writable.open.insert(seen, id);
                writable.healthy.insert(seen, healthy);
            }
        }
        writable
    }

    /// By node, the equations in `clause` that write a variable. Of `a = b`, that is the left side.
    fn writes(&self, model: &Model, clause: ExprId) -> FxHashMap<ExprId, Equation> {
        let open = |expr| self.open.get(&expr).copied();
        let found = equations(&model.exprs, self.section.notation(), clause, &open);
        found
            .into_iter()
            .filter(|equation| !equation.is_mirrored)
            .map(|equation| (equation.node, equation))
            .collect()
    }

    /// The variables that the section plainly writes, so that they are sources wherever else they
    /// stand.
    fn driven(&self, model: &mut Model) -> FxHashSet<VarId> {
        let mut driven = FxHashSet::default();
        for Constraint { holds, .. } in self.section.constraints(model).clone() {
            let writes = self.writes(model, holds).into_values();
            driven.extend(
                writes
                    .filter(|it| self.section == Section::Trans || it.node == holds)
                    .map(|it| it.var),
            );
        }
        driven
    }

    /// `clause` with the healthy value for each target that it writes, and with what `either` gives
    /// for each that it may write or read. `mentioned` has the open variables in it.
    fn rewrite(
        &self,
        model: &mut Model,
        clause: ExprId,
        mentioned: &BTreeSet<ExprId>,
        driven: &FxHashSet<VarId>,
        either: &mut dyn FnMut(ExprId) -> ExprId,
    ) -> ExprId {
        let writes = self.writes(model, clause);
        let is_single = |vars: FxHashSet<VarId>| vars.len() == 1;
        let mentions_one = is_single(mentioned.iter().map(|leaf| self.open[leaf]).collect());
        // The command `a & next(x) = 1 & next(y) = 2` writes both, but `x = 1 & y = 2` may be a
        // test of `x`.
        let writes_plainly =
            self.section == Section::Trans || is_single(writes.values().map(|it| it.var).collect());
        let is_certain = |equation: &Equation| match equation.value {
            Some(value) => {
                writes_plainly
                    && self
                        .open
                        .get(&value)
                        .is_none_or(|source| driven.contains(source))
            }
            None => self.section == Section::Trans,
        };
        let mut meaning = |seen: ExprId, is_written: bool| {
            let &healthy = self.healthy.get(&seen)?;
            Some(if mentions_one || is_written {
                healthy
            } else {
                either(seen)
            })
        };
        model
            .exprs
            .rewrite(clause, &mut FxHashMap::default(), &mut |exprs, id| {
                let Some(equation) = writes.get(&id) else {
                    // A target that gets its value elsewhere is only tested here.
                    let is_tested = !writes.is_empty()
                        && self.open.get(&id).is_some_and(|var| driven.contains(var));
                    return if is_tested && !mentions_one {
                        Some(id)
                    } else {
                        meaning(id, false)
                    };
                };
                // The other side of an equation is read, so it stays as it is.
                let side = meaning(equation.side, is_certain(equation)).unwrap_or(equation.side);
                let with_side = |operand| {
                    if operand == equation.side {
                        side
                    } else {
                        operand
                    }
                };
                Some(if id == equation.side {
                    side
                } else {
                    exprs.rebuild(id, with_side)
                })
            })
    }

    /// Rewrites each constraint of the section. Returns the free booleans that it adds.
    fn keep_healthy(&self, model: &mut Model, driven: &FxHashSet<VarId>) -> Vec<VarId> {
        let mut occurrences = Occurrences::of(self.open.keys().copied());
        let mut clauses = std::mem::take(self.section.constraints(model));
        let mut choices = Vec::new();
        for clause in &mut clauses {
            let mentioned = occurrences.within(&model.exprs, clause.holds);
            if !mentioned.iter().any(|leaf| self.healthy.contains_key(leaf)) {
                continue;
            }
            // A first pass finds the targets in doubt.
            let mut in_doubt = BTreeSet::new();
            self.rewrite(model, clause.holds, &mentioned, driven, &mut |seen| {
                in_doubt.insert(seen);
                seen
            });
            let mut either = FxHashMap::default();
            for seen in in_doubt {
                let name = model.var(self.open[&seen]).name.clone();
                model.warnings.push(ambiguity(&name, clause.span));
                let choice = model.add_var(
                    format!("reads#{name}"),
                    Domain::Bool,
                    VarKind::State,
                    clause.span,
                );
                let reads = self.section.notation().read(model, choice);
                either.insert(seen, model.exprs.ite(reads, seen, self.healthy[&seen]));
                choices.push(choice);
            }
            clause.holds = self.rewrite(model, clause.holds, &mentioned, driven, &mut |seen| {
                either[&seen]
            });
        }
        *self.section.constraints(model) = clauses;
        choices
    }
}

fn ambiguity(target: &str, span: Span) -> Diagnostic {
    let message =
        format!("this constraint may give `{target}` its value or read it, so both are considered");
    let help = format!("write `{HEALTHY_PREFIX}{target}` to mean its value without the fault");
    Diagnostic::warning(span, message).with_help(help)
}

/// Makes the constraints that write a target mean its healthy value. Returns the free booleans that
/// say, where a constraint is ambiguous, that it reads the faulty one.
pub(super) fn keep_healthy(model: &mut Model) -> Vec<VarId> {
    if model.constraints_only_select {
        return Vec::new();
    }
    let sections = [Section::Init, Section::Invar, Section::Trans]
        .map(|section| Writable::new(model, section));
    if sections.iter().all(|writable| writable.healthy.is_empty()) {
        return Vec::new();
    }
    for Writable { section, .. } in &sections {
        let whole = std::mem::take(section.constraints(model));
        *section.constraints(model) = conjuncts(&mut model.exprs, &whole);
    }
    let [by_init, by_invar, by_trans] = sections.each_ref().map(|writable| writable.driven(model));
    let at_start = &by_init | &by_invar;
    let later = &by_invar | &by_trans;
    let driven = [&at_start, &later, &later];
    sections
        .iter()
        .zip(driven)
        .flat_map(|(writable, driven)| writable.keep_healthy(model, driven))
        .collect()
}
