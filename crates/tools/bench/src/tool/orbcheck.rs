//! `orbcheck check` as a benchmarked process.

use std::io;
use std::process::Command;
use std::time::Duration;

use orbcheck_report::{PropertyReport, Report, Verdict, merge};

use super::context::{JobContext, Measurement};
use crate::engine::Logic;
use crate::plan::Job;
use crate::process::Finished;
use crate::run::{Entry, Outcome, rounded};
use crate::suite::Limits;

/// orbcheck keeps its own limits and then prints what it has. It is killed only this long after its
/// time limit.
const TIME_GRACE: Duration = Duration::from_secs(5);
/// Likewise, it may pass its memory limit by the limit divided by this.
const MEMORY_GRACE_DIVISOR: u64 = 4;
/// The exit code of a check that left a property undecided. A higher one means a crash.
const EXIT_UNDECIDED: i32 = 3;

pub(super) fn run(context: &JobContext<'_>, mut command: Command) -> io::Result<Measurement> {
    let job = context.job;
    add_arguments(&mut command, job);
    let Limits { time, memory } = job.case.limits;
    let hard_limits = Limits {
        time: time.saturating_add(TIME_GRACE),
        memory: memory.saturating_add(memory / MEMORY_GRACE_DIVISOR),
    };
    let finished = context.run(command, hard_limits, |_| {})?;
    let report = read_report(context, &finished)?;
    let entries = entries(context, &finished, report.as_ref());
    Ok(Measurement { finished, entries })
}

fn add_arguments(command: &mut Command, job: &Job<'_>) {
    let Job { case, engine, .. } = job;
    // The statistics say when each bound was cleared.
    command.args(["check", "--format", "json", "--stats"]);
    // Only the verdicts are timed, and not the analyses that would follow them.
    command.args(["--analysis-timeout", "0"]);
    command.args(["--timeout", &case.limits.time.as_secs_f64().to_string()]);
    command.args(["--memory", &case.limits.memory.to_string()]);
    if !engine.args.iter().any(|flag| flag.starts_with("--jobs")) {
        command.args(["--jobs", "1"]);
    }
    if engine.logic == Logic::Ctl {
        command.args(["--logic", "ctl"]);
    }
    if let Some(name) = &case.mode_var {
        command.arg(format!("--mode-var={name}"));
    }
    if job.properties.len() < job.loaded.names.len() {
        for property in &job.properties {
            command.arg(format!("--property={}", property.index));
        }
    }
    command.args(&engine.args);
    command.arg("--").arg(&case.model).args(&case.properties);
}

/// What the process printed. `None` if it crashed, printed no result, or met a run-time error of
/// the model.
fn read_report(context: &JobContext<'_>, finished: &Finished) -> io::Result<Option<Report>> {
    let report = merge::parse(&std::fs::read(context.stdout_path())?).ok();
    let has_crashed = !matches!(finished.status.code(), Some(0..=EXIT_UNDECIDED));
    Ok(report.filter(|report| report.error.is_none() && !has_crashed))
}

fn entries(context: &JobContext<'_>, finished: &Finished, report: Option<&Report>) -> Vec<Entry> {
    let reported = report.map_or(&[][..], |report| &report.properties);
    let stopped = report.and_then(|report| report.stopped.as_deref());
    let seconds = finished.time.as_secs_f64();
    // The checker's clock starts with its engines. Reading the model counts towards every property.
    let engine_seconds = reported
        .iter()
        .map(|result| result.seconds)
        .fold(0.0, f64::max);
    let overhead = (seconds - engine_seconds).max(0.0);
    // A limit that ends the reading of the model leaves no property in the report.
    let timed_out = finished.status.code() == Some(EXIT_UNDECIDED)
        && finished.time >= context.job.case.limits.time;

    let mut entries = Vec::new();
    for property in &context.job.properties {
        let label = &property.label;
        let result = reported
            .iter()
            .find(|result| result.index == property.index);
        entries.push(match result {
            Some(result) => entry(label, result, outcome(result, stopped), overhead),
            None if timed_out => Entry::new(label, Outcome::Timeout, seconds),
            None => context.unanswered(label, finished),
        });
    }
    entries
}

/// `stopped` is the limit that ended the run, if one did. A result names limits only in words.
fn outcome(result: &PropertyReport, stopped: Option<&str>) -> Outcome {
    let reasons = [result.reason.as_deref(), stopped];
    let mentions = |words| {
        reasons
            .iter()
            .flatten()
            .any(|reason| reason.contains(words))
    };
    match result.verdict {
        Verdict::Holds => Outcome::Holds,
        Verdict::Violated => Outcome::Violated,
        Verdict::Computed => Outcome::Computed,
        Verdict::Unknown if result.error.is_some() => Outcome::Error,
        Verdict::Unknown if mentions("out of memory") => Outcome::Memout,
        Verdict::Unknown if mentions("time limit") => Outcome::Timeout,
        Verdict::Unknown => Outcome::Unknown,
    }
}

/// `overhead` is added to each of the checker's times.
fn entry(label: &str, result: &PropertyReport, outcome: Outcome, overhead: f64) -> Entry {
    let counterexample_steps = result.trace.as_ref().map(|trace| trace.length - 1);
    let bounds = result.bounds.iter().flatten();
    let needs_note = matches!(outcome, Outcome::Unknown | Outcome::Error);
    Entry {
        value: result.value.clone(),
        bound: counterexample_steps.or(result.bound),
        bounds: bounds
            .map(|&(depth, seconds)| (depth, rounded(seconds + overhead)))
            .collect(),
        note: result.reason.clone().filter(|_| needs_note),
        ..Entry::new(label, outcome, result.seconds + overhead)
    }
}
