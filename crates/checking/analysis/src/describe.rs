//! A decision as a report shows it.

use std::time::Duration;

use orbcheck_driver::{Decision, Settings, Verdict};
use orbcheck_engine::Distance;
use orbcheck_model::{Define, Expr, ExprId, Model, Spec, Trace, replay};
use orbcheck_report::{self as report, Explanation, PropertyReport, Subformula, TraceReport};
use rustc_hash::{FxHashMap, FxHashSet};

use crate::causes::causes;
use crate::parts::{Part, Parts};

/// What a trace shows beyond its variables, its causes and the `DEFINE`s that the property names.
#[derive(Clone, Copy, Debug, Default)]
pub struct Detail {
    /// The value of each part of the property at each step.
    pub subformulas: bool,
    /// Every `DEFINE` that is not a constant.
    pub all_defines: bool,
}

/// The value of a `COMPUTE`, as NuSMV prints it.
pub fn distance_text(distance: Distance) -> String {
    match distance {
        Distance::Steps(steps) => steps.to_string(),
        Distance::Infinity => "infinity".into(),
        Distance::Undefined => "undefined".into(),
    }
}

/// The report on one property, without what an audit or a search for vacuity adds.
pub fn describe(
    model: &Model,
    decision: &Decision,
    settings: &Settings,
    detail: Detail,
) -> PropertyReport {
    let property = &model.properties[decision.index];
    let result = &decision.result;
    let (verdict, value) = match result.verdict {
        Verdict::Holds => (report::Verdict::Holds, None),
        Verdict::Violated => (report::Verdict::Violated, None),
        Verdict::Computed(distance) => (report::Verdict::Computed, Some(distance_text(distance))),
        Verdict::Unknown => (report::Verdict::Unknown, None),
    };
    let bounds = result
        .bounds
        .iter()
        .map(|&(depth, time)| (depth, seconds(time)));
    let was_to_certify = settings.certify && result.verdict == Verdict::Holds;
    let was_to_cross_check = settings.cross_check && result.verdict != Verdict::Unknown;
    let explain = |trace| trace_report(model, &property.spec, trace, 0, detail);
    PropertyReport {
        index: decision.index,
        name: property.name.clone(),
        kind: property.kind.into(),
        formula: property.text.clone(),
        verdict,
        value,
        engine: result.engine.map(str::to_owned),
        seconds: seconds(result.time),
        bound: result.bound,
        bounds: settings
            .statistics
            .keeps_counters()
            .then(|| bounds.collect()),
        reason: (!result.reasons.is_empty()).then(|| result.reasons.join("; ")),
        certified: was_to_certify.then_some(result.certified.is_some()),
        certified_against: result.certified.clone(),
        cross_checked: was_to_cross_check.then_some(result.confirmed_by.is_some()),
        cross_checked_by: result.confirmed_by.map(str::to_owned),
        vacuous_parts: None,
        row: None,
        error: decision.error.as_ref().map(|error| error.report.clone()),
        trace: result.trace.as_ref().map(explain),
        explanation: Explanation::default(),
    }
}

/// To the microsecond, so that the number prints short.
fn seconds(time: Duration) -> f64 {
    time.as_micros() as f64 / 1e6
}

/// A trace that shows the value of `spec` at `step`.
pub(crate) fn trace_report(
    model: &Model,
    spec: &Spec,
    trace: &Trace,
    step: usize,
    detail: Detail,
) -> TraceReport {
    let named = defines_named_by(model, spec);
    let shown = if detail.all_defines {
        model
            .defines
            .iter()
            .filter(|define| is_worth_showing(model, define.value))
            .collect()
    } else {
        named.clone()
    };
    TraceReport {
        causes: causes(model, spec, trace, step, &named),
        subformulas: if detail.subformulas {
            subformulas(model, spec, trace)
        } else {
            Vec::new()
        },
        ..TraceReport::new(model, trace, &shown)
    }
}

/// A constant tells nothing, and a set has no one value.
fn is_worth_showing(model: &Model, expr: ExprId) -> bool {
    model.exprs.as_const(expr).is_none() && !model.exprs.facts(expr).is_set
}

/// The outermost `DEFINE`s in a property, but for those that only rename a variable.
fn defines_named_by<'a>(model: &'a Model, spec: &Spec) -> Vec<&'a Define> {
    let mut first_define_of = FxHashMap::default();
    for (place, define) in model.defines.iter().enumerate() {
        first_define_of.entry(define.value).or_insert(place);
    }
    let mut pending = spec.atoms();
    let mut seen = FxHashSet::default();
    let mut places = Vec::new();
    while let Some(expr) = pending.pop() {
        let node = model.exprs.get(expr);
        if matches!(node, Expr::Var(_) | Expr::Next(_)) || !seen.insert(expr) {
            continue;
        }
        match first_define_of.get(&expr) {
            Some(&place) if is_worth_showing(model, expr) => places.push(place),
            _ => node.for_each_operand(|operand| pending.push(operand)),
        }
    }
    places.sort_unstable();
    places
        .into_iter()
        .map(|place| &model.defines[place])
        .collect()
}

fn subformulas(model: &Model, spec: &Spec, trace: &Trace) -> Vec<Subformula> {
    let Some(parts) = Parts::of(model, spec) else {
        return Vec::new();
    };
    let values = replay::subformula_values(model, &parts.formula, trace);
    let letter = |value: &Option<bool>| match value {
        Some(true) => 'T',
        Some(false) => 'F',
        None => '?',
    };
    let row = |part: &Part| Subformula {
        text: parts.text(model, part),
        depth: part.depth,
        values: values[part.id.index()].iter().map(letter).collect(),
    };
    parts.list.iter().map(row).collect()
}
