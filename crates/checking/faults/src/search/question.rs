//! The model and properties that ask for one more cut set.

use orbcheck_driver::Project;
use orbcheck_model::{Assignment, Constraint, ExprId, Exprs, Formula, Model, Span, Spec, Temporal};

use super::finding::Finding;
use crate::family::{TermBuilder, factor};
use crate::hypothesis::Hypothesis;
use crate::inject::Injected;

/// Writes a family of sets as a condition on the faults that are allowed.
struct Condition<'a> {
    exprs: &'a mut Exprs,
    allowed: &'a [ExprId],
}

impl TermBuilder for Condition<'_> {
    type Term = ExprId;

    fn constant(&mut self, truth: bool) -> ExprId {
        self.exprs.bool(truth)
    }

    fn branch(&mut self, fault: usize, with: ExprId, without: ExprId) -> ExprId {
        let both = self.exprs.and([self.allowed[fault], with]);
        self.exprs.or([both, without])
    }
}

/// `base`, the injected model or a variant of it, with each of these properties excused unless the
/// faults allowed are within `hypothesis` and include none of its known cut sets. So a violation is
/// a new cut set, and a proof says there is none.
pub(super) fn pose<'a>(
    injected: &Injected,
    base: &Project,
    hypothesis: Hypothesis,
    findings: impl Iterator<Item = &'a Finding>,
) -> Project {
    let mut model = Model::clone(&base.model);
    let allowed: Vec<_> = injected
        .fault_vars
        .iter()
        .map(|vars| model.read(vars.allowed))
        .collect();
    let within = hypothesis.condition(&mut model.exprs, &allowed, &injected.probabilities());
    // As a constraint it spares BDDs the other combinations; in the properties it spares IC3
    // learning it.
    if model.exprs.as_bool(within).is_none() {
        model.init.push(Constraint {
            holds: within,
            span: Span::default(),
        });
    }
    for finding in findings {
        let exprs = &mut model.exprs;
        let known = factor(
            finding.sets(),
            &mut Condition {
                exprs,
                allowed: &allowed,
            },
        );
        let excused = exprs.implies(within, known);
        match &mut model.properties[finding.property].spec {
            Spec::Invariant(invariant) => invariant.holds = exprs.or([excused, invariant.holds]),
            Spec::Ltl(formula) => excuse(exprs, formula, excused),
            Spec::Ctl(formula) => {
                let excused = formula.atom(excused);
                formula.root = formula.or(excused, formula.root);
            }
            other => unreachable!("{other:?} has no cut sets"),
        }
    }
    base.with_model(model)
}

/// The model in which exactly `faults` are allowed, and an LTL property is excused unless each is
/// active at some step.
pub(super) fn showing(injected: &Injected, property: usize, faults: &[usize]) -> Project {
    let mut model = Model::clone(&injected.project.model);
    let mut activities = Vec::new();
    for (fault, vars) in injected.fault_vars.iter().enumerate() {
        let value = model.exprs.bool(faults.contains(&fault));
        model.vars[vars.allowed.index()].init = Some(Assignment {
            value,
            span: Span::default(),
        });
        activities.extend(faults.contains(&fault).then(|| model.read(vars.active)));
    }
    if let Spec::Ltl(formula) = &mut model.properties[property].spec {
        for active in activities {
            let active = formula.atom(active);
            let occurs = formula.eventually(active);
            formula.root = formula.implies(occurs, formula.root);
        }
    }
    injected.project.with_model(model)
}

/// `excused` never changes, so it can go under a leading `G`, where engines still see their usual
/// shapes.
fn excuse(exprs: &mut Exprs, formula: &mut Formula<ExprId>, excused: ExprId) {
    let counts = formula.atom(exprs.not(excused));
    let violated = formula.not(formula.root);
    let violated = match formula.get(violated) {
        Temporal::Until(Formula::<ExprId>::TRUE, bad) => {
            let bad = formula.and(counts, bad);
            formula.eventually(bad)
        }
        _ => formula.and(counts, violated),
    };
    formula.root = formula.not(violated);
}
