//! A decision as a report shows it.

use orbcheck_circuit::Distance;
use orbcheck_model::Model;
use orbcheck_report::{self as report, PropertyReport, TraceReport};

use crate::{Decision, Settings, Verdict};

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
    let bounds = decision.bounds.iter().map(|&(depth, time)| (depth, seconds(time)));
    let (holds, decided) = (decision.verdict == Verdict::Holds, decision.verdict != Verdict::Unknown);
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
        trace: decision.trace.as_ref().map(|trace| TraceReport::new(model, trace, &[])),
    }
}
