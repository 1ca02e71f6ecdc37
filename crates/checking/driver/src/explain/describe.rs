//! A decision as a report shows it.

use orbcheck_engine::Distance;
use orbcheck_model::{Define, Expr, ExprId, Model, Spec, Trace, replay};
use orbcheck_report::{self as report, PropertyReport, Subformula, TraceReport};
use rustc_hash::{FxHashMap, FxHashSet};

use super::causes::causes;
use super::parts::Parts;
use crate::{Decision, Settings, Verdict};

/// What a trace shows beyond its variables, its causes and the `DEFINE`s that the property names.
#[derive(Clone, Copy, Debug, Default)]
pub struct Detail {
    pub subformulas: bool,
    pub all_defines: bool,
}

pub fn distance_text(distance: Distance) -> String {
    match distance {
        Distance::Steps(steps) => steps.to_string(),
        Distance::Infinity => "infinity".into(),
        Distance::Undefined => "undefined".into(),
    }
}

pub fn describe(model: &Model, decision: &Decision, settings: &Settings) -> PropertyReport {
    let property = &model.properties[decision.index];
    let (verdict, value) = match decision.verdict {
        Verdict::Holds => (report::Verdict::Holds, None),
        Verdict::Violated => (report::Verdict::Violated, None),
        Verdict::Computed(distance) => (report::Verdict::Computed, Some(distance_text(distance))),
        Verdict::Unknown => (report::Verdict::Unknown, None),
    };
    let seconds = |time: std::time::Duration| time.as_micros() as f64 / 1e6;
    let bounds = decision
        .bounds
        .iter()
        .map(|&(depth, time)| (depth, seconds(time)));
    let (holds, decided) = (
        decision.verdict == Verdict::Holds,
        decision.verdict != Verdict::Unknown,
    );
    PropertyReport {
        index: decision.index,
        name: property.name.clone(),
        kind: property.kind.into(),
        formula: property.text.clone(),
        verdict,
        value,
        engine: decision.engine.map(str::to_owned),
        seconds: seconds(decision.time),
        bound: decision.bound,
        bounds: settings.journal.keeps_counters().then(|| bounds.collect()),
        reason: (!decision.reasons.is_empty()).then(|| decision.reasons.join("; ")),
        certified: (settings.certify && holds).then_some(decision.certified.is_some()),
        certified_against: decision.certified.clone(),
        cross_checked: (settings.cross_check && decided).then_some(decision.confirmed_by.is_some()),
        cross_checked_by: decision.confirmed_by.map(str::to_owned),
        vacuous_parts: None,
        row: None,
        error: decision.error.as_ref().map(|error| error.report.clone()),
        trace: decision
            .trace
            .as_ref()
            .map(|trace| explained(model, &property.spec, trace, settings.detail)),
    }
}

fn explained(model: &Model, spec: &Spec, trace: &Trace, detail: Detail) -> TraceReport {
    let named = defines_named_by(model, spec);
    let shown = if detail.all_defines {
        model
            .defines
            .iter()
            .filter(|it| varies(model, it.value))
            .collect()
    } else {
        named.clone()
    };
    TraceReport {
        causes: causes(model, spec, trace, &named),
        subformulas: if detail.subformulas {
            subformulas(model, spec, trace)
        } else {
            Vec::new()
        },
        ..TraceReport::new(model, trace, &shown)
    }
}

/// Whether an expression has one value, which is no constant.
fn varies(model: &Model, expr: ExprId) -> bool {
    model.exprs.as_const(expr).is_none() && !model.exprs.facts(expr).is_set
}

/// The outermost `DEFINE`s in a property, but for those that only rename a variable.
fn defines_named_by<'a>(model: &'a Model, spec: &Spec) -> Vec<&'a Define> {
    let mut pending = spec.atoms();
    let first_names: FxHashMap<_, _> = model
        .defines
        .iter()
        .enumerate()
        .rev()
        .map(|(at, it)| (it.value, at))
        .collect();
    let (mut seen, mut found) = (FxHashSet::default(), Vec::new());
    while let Some(expr) = pending.pop() {
        match (model.exprs.get(expr), first_names.get(&expr)) {
            (Expr::Var(_) | Expr::Next(_), _) => {}
            _ if !seen.insert(expr) => {}
            (_, Some(&define)) if varies(model, expr) => found.push(define),
            (node, _) => node.for_each_operand(|operand| pending.push(operand)),
        }
    }
    found.sort_unstable();
    found
        .into_iter()
        .map(|define| &model.defines[define])
        .collect()
}

fn subformulas(model: &Model, spec: &Spec, trace: &Trace) -> Vec<Subformula> {
    let Some(parts) = Parts::of(model, spec) else {
        return Vec::new();
    };
    let values = replay::subformula_values(model, &parts.formula, trace);
    let letter = |value: &Option<bool>| value.map_or('?', |truth| if truth { 'T' } else { 'F' });
    let row = |part| Subformula {
        text: parts.text(model, part),
        depth: part.depth,
        values: values[part.id.index()].iter().map(letter).collect(),
    };
    parts.list.iter().map(row).collect()
}
