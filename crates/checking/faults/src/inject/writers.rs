//! Tells the constraints that give a target its value from those that read it.
//!
//! Where no assignment gives a variable its value, constraints do. They must go on meaning its
//! healthy value, or they would forbid the fault. Where a constraint could be meant either way,
//! both ways are allowed.

use std::collections::BTreeSet;

use orbcheck_model::{
    Constraint, Diagnostic, Domain, ExprId, Exprs, HEALTHY_PREFIX, Model, Span, VarId, VarKind,
};
use rustc_hash::{FxHashMap, FxHashSet};

use crate::connectives::conjuncts;
use crate::equations::{Equation, equations_for};
use crate::occurrences::Occurrences;
use crate::phase::Phase;

/// A kind of constraint.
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

    /// The phases that the section restricts.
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
    /// By the expression that stands for each in the section. A target is there twice: as itself,
    /// and as its placeholder.
    unassigned: FxHashMap<ExprId, VarId>,
    /// For the placeholder of each of those that is a target, the expression for its healthy value.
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
            unassigned: FxHashMap::default(),
            healthy: FxHashMap::default(),
        };
        for id in model.var_ids().filter(|id| !placeholders.contains(id)) {
            let var = model.var(id);
            if var.kind == VarKind::Input
                || !section
                    .applies_in()
                    .iter()
                    .any(|phase| phase.is_unassigned(var))
            {
                continue;
            }
            let healthy = section.notation().read(model, id);
            writable.unassigned.insert(healthy, id);
            if let Some(&placeholder) = placeholder_of.get(&id) {
                let seen = section.notation().read(model, placeholder);
                writable.unassigned.insert(seen, id);
                writable.healthy.insert(seen, healthy);
            }
        }
        writable
    }

    /// By node, the equations in `conjunct` that write a variable. Of `a = b`, that is the left
    /// side.
    fn writes(&self, model: &Model, conjunct: ExprId) -> FxHashMap<ExprId, Equation> {
        let unassigned = |expr| self.unassigned.get(&expr).copied();
        let found = equations_for(&model.exprs, self.section.notation(), conjunct, &unassigned);
        found
            .into_iter()
            .filter(|equation| !equation.is_mirrored)
            .map(|equation| (equation.node, equation))
            .collect()
    }

    /// The variables that the section plainly writes, so that wherever else they stand they are
    /// read. Outside `TRANS`, that takes an equation that is a whole conjunct.
    fn driven(&self, model: &mut Model) -> FxHashSet<VarId> {
        let mut driven = FxHashSet::default();
        for Constraint { holds, .. } in self.section.constraints(model).clone() {
            for equation in self.writes(model, holds).into_values() {
                if self.section == Section::Trans || equation.node == holds {
                    driven.insert(equation.var);
                }
            }
        }
        driven
    }

    /// Rewrites each constraint of the section. Returns the free booleans that it adds.
    fn keep_healthy(&self, model: &mut Model, driven: &FxHashSet<VarId>) -> Vec<VarId> {
        let mut occurrences = Occurrences::of(self.unassigned.keys().copied());
        let mut conjuncts = std::mem::take(self.section.constraints(model));
        let mut choices = Vec::new();
        for conjunct in &mut conjuncts {
            let mentioned = occurrences.within(&model.exprs, conjunct.holds);
            if !mentioned.iter().any(|leaf| self.healthy.contains_key(leaf)) {
                continue;
            }
            let roles = Roles::new(self, model, conjunct.holds, &mentioned, driven);
            // A first pass finds the targets in doubt.
            let mut in_doubt = BTreeSet::new();
            roles.rewrite(&mut model.exprs, &mut |seen| {
                in_doubt.insert(seen);
                seen
            });
            let mut either = FxHashMap::default();
            for seen in in_doubt {
                let name = model.var(self.unassigned[&seen]).name.clone();
                model.warnings.push(ambiguity(&name, conjunct.span));
                let choice = model.add_var(
                    format!("reads#{name}"),
                    Domain::Bool,
                    VarKind::State,
                    conjunct.span,
                );
                let reads = self.section.notation().read(model, choice);
                either.insert(seen, model.exprs.ite(reads, seen, self.healthy[&seen]));
                choices.push(choice);
            }
            conjunct.holds = roles.rewrite(&mut model.exprs, &mut |seen| either[&seen]);
        }
        *self.section.constraints(model) = conjuncts;
        choices
    }
}

/// Decides, for each occurrence of a target in one conjunct, whether it is written or read.
struct Roles<'a> {
    writable: &'a Writable,
    /// See [`Writable::driven`].
    driven: &'a FxHashSet<VarId>,
    conjunct: ExprId,
    /// See [`Writable::writes`].
    writes: FxHashMap<ExprId, Equation>,
    /// Whether it mentions only one writable variable, which it must then be writing.
    mentions_one: bool,
    /// Whether each of its equations is meant to write. The command `a & next(x) = 1 & next(y) = 2`
    /// writes both, but `x = 1 & y = 2` may be a test of `x`.
    writes_plainly: bool,
}

impl<'a> Roles<'a> {
    /// `mentioned` has the expressions in `conjunct` that stand for writable variables.
    fn new(
        writable: &'a Writable,
        model: &Model,
        conjunct: ExprId,
        mentioned: &BTreeSet<ExprId>,
        driven: &'a FxHashSet<VarId>,
    ) -> Self {
        let writes = writable.writes(model, conjunct);
        let mentioned_vars: FxHashSet<_> = mentioned
            .iter()
            .map(|leaf| writable.unassigned[leaf])
            .collect();
        let written_vars: FxHashSet<_> = writes.values().map(|equation| equation.var).collect();
        Self {
            writable,
            driven,
            conjunct,
            writes,
            mentions_one: mentioned_vars.len() == 1,
            writes_plainly: writable.section == Section::Trans || written_vars.len() == 1,
        }
    }

    /// The conjunct with the healthy value for each target that it writes, and with what `either`
    /// gives for the placeholder of each that it may write or read.
    fn rewrite(&self, exprs: &mut Exprs, either: &mut dyn FnMut(ExprId) -> ExprId) -> ExprId {
        let mut meaning = |seen: ExprId, is_written: bool| {
            let &healthy = self.writable.healthy.get(&seen)?;
            Some(if self.mentions_one || is_written {
                healthy
            } else {
                either(seen)
            })
        };
        exprs.rewrite(
            self.conjunct,
            &mut FxHashMap::default(),
            &mut |exprs, id| match self.writes.get(&id) {
                Some(equation) => {
                    let side = meaning(equation.side, self.certainly_writes(equation));
                    Some(with_side(exprs, equation, side.unwrap_or(equation.side)))
                }
                None if self.is_only_tested(id) => Some(id),
                None => meaning(id, false),
            },
        )
    }

    /// Whether an equation cannot be meant the other way round, or as a test.
    fn certainly_writes(&self, equation: &Equation) -> bool {
        let Some(value) = equation.value else {
            return self.writable.section == Section::Trans;
        };
        let other_side = self.writable.unassigned.get(&value);
        self.writes_plainly && other_side.is_none_or(|var| self.driven.contains(var))
    }

    /// Whether `expr` is a variable that gets its value elsewhere, while this writes another.
    fn is_only_tested(&self, expr: ExprId) -> bool {
        let var = self.writable.unassigned.get(&expr);
        !self.mentions_one
            && !self.writes.is_empty()
            && var.is_some_and(|var| self.driven.contains(var))
    }
}

/// An equation with `side` in place of its variable. The other side is read, so it stays as it is.
fn with_side(exprs: &mut Exprs, equation: &Equation, side: ExprId) -> ExprId {
    if equation.node == equation.side {
        return side;
    }
    exprs.rebuild(equation.node, |operand| {
        if operand == equation.side {
            side
        } else {
            operand
        }
    })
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
    let [init, invar, trans] = &sections;
    let by_init = init.driven(model);
    let by_invar = invar.driven(model);
    let by_trans = trans.driven(model);
    let driven_at_start = &by_init | &by_invar;
    let driven_later = &by_invar | &by_trans;
    let mut choices = init.keep_healthy(model, &driven_at_start);
    choices.extend(invar.keep_healthy(model, &driven_later));
    choices.extend(trans.keep_healthy(model, &driven_later));
    choices
}
