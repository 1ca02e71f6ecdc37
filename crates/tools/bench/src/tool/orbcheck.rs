//! `orbcheck check` as a benchmarked process.

use std::io;
use std::process::Command;
use std::time::Duration;

use orbcheck_report::{PropertyReport, Verdict};

use super::Session;
use crate::process::Finished;
use crate::results::{Entry, Outcome, rounded};
use crate::suite::{Limits, Logic};

/// orbcheck keeps its own limits and then prints what it has. It is killed only well past them.
const GRACE: Duration = Duration::from_secs(5);

pub(super) fn run(
    session: &Session<'_>,
    mut command: Command,
) -> io::Result<(Finished, Vec<Entry>)> {
    let (job, Limits { time, memory }) = (session.job, session.job.case.limits);
    command.args([
        "check",
        "--format",
        "json",
        "--stats",
        "--analysis-timeout",
        "0",
    ]);
    command.args([
        "--timeout",
        &time.as_secs_f64().to_string(),
        "--memory",
        &memory.to_string(),
    ]);
    if !job
        .engine
        .args
        .iter()
        .any(|flag| flag.starts_with("--jobs"))
    {
        command.args(["--jobs", "1"]);
    }
    if job.engine.logic == Logic::Ctl {
        command.args(["--logic", "ctl"]);
    }
    command.args(
        job.case
            .mode_var
            .iter()
            .map(|name| format!("--mode-var={name}")),
    );
    if job.properties.len() < job.loaded.names.len() {
        command.args(
            job.properties
                .iter()
                .map(|(index, _)| format!("--property={index}")),
        );
    }
    command
        .args(&job.engine.args)
        .arg("--")
        .arg(&job.case.model)
        .args(&job.case.properties);

    let hard_limits = Limits {
        time: time.saturating_add(GRACE),
        memory: memory.saturating_add(memory / 4),
    };
    let finished = session.run(command, hard_limits, |_| {})?;
    let report = orbcheck_report::merge::parse(&std::fs::read(session.stdout())?).ok();
    let report =
        report.filter(|it| it.error.is_none() && matches!(finished.status.code(), Some(0..=3)));
    let (properties, stopped) = report
        .map(|report| (report.properties, report.stopped))
        .unwrap_or_default();

    // The checker's clock starts with its engines. Reading the model counts towards every property.
    let last = properties
        .iter()
        .map(|property| property.seconds)
        .fold(0.0, f64::max);
    let overhead = (finished.time.as_secs_f64() - last).max(0.0);
    let entries = job.properties.iter().map(|(index, label)| {
        match properties.iter().find(|property| property.index == *index) {
            Some(property) => entry(label, property, stopped.as_deref(), overhead),
            None if finished.status.code() == Some(3) && finished.time >= time => {
                Entry::new(label, Outcome::Timeout, finished.time.as_secs_f64())
            }
            None => session.unanswered(label, &finished),
        }
    });
    let entries = entries.collect();
    Ok((finished, entries))
}

fn entry(label: &str, property: &PropertyReport, stopped: Option<&str>, overhead: f64) -> Entry {
    let mentions = |words| {
        property
            .reason
            .as_deref()
            .into_iter()
            .chain(stopped)
            .any(|why| why.contains(words))
    };
    let outcome = match property.verdict {
        Verdict::Holds => Outcome::Holds,
        Verdict::Violated => Outcome::Violated,
        Verdict::Computed => Outcome::Computed,
        Verdict::Unknown if property.error.is_some() => Outcome::Error,
        Verdict::Unknown if mentions("out of memory") => Outcome::Memout,
        Verdict::Unknown if mentions("time limit") => Outcome::Timeout,
        Verdict::Unknown => Outcome::Unknown,
    };
    Entry {
        value: property.value.clone(),
        bound: property
            .trace
            .as_ref()
            .map(|trace| trace.length - 1)
            .or(property.bound),
        bounds: property
            .bounds
            .iter()
            .flatten()
            .map(|&(depth, seconds)| (depth, rounded(seconds + overhead)))
            .collect(),
        note: property
            .reason
            .clone()
            .filter(|_| matches!(outcome, Outcome::Unknown | Outcome::Error)),
        ..Entry::new(label, outcome, property.seconds + overhead)
    }
}
