//! Results as Markdown and CSV.

use std::collections::HashMap;

use orbcheck_report::escape::{csv_cell, terminal};

use crate::distinct;
use crate::results::{Entry, Outcome, Results, Run};

const LEGEND: &str = "T holds, F is violated, T.O. ran out of time, M.O. ran out of memory, ? gave up. In brackets \
    is the length of the counterexample, or else the bound that BMC cleared. Times are wall-clock times from the \
    start of the process, and memory is its peak resident size.";

/// For each case, a table of properties against engines.
pub fn markdown(results: &Results) -> String {
    let machines = distinct(results.runs.iter().map(|run| run.machine.as_str())).join("; ");
    let mut out = format!("# Benchmark {}\n\n", plain(&results.suite));
    out += &format!(
        "orbcheck {} on {}.\n\n{LEGEND}\n",
        plain(&results.orbcheck),
        plain(&machines)
    );
    if results.runs.len() < results.planned {
        out += &format!(
            "\nThis report holds only {} of {} runs.\n",
            results.runs.len(),
            results.planned
        );
    }
    let failures: String = results
        .failures()
        .iter()
        .map(|line| format!("- {}\n", plain(line)))
        .collect();
    if !failures.is_empty() {
        out += &format!("\n## Failures\n\n{failures}");
    }
    for runs in results.runs.chunk_by(|a, b| a.case == b.case) {
        out += &case(runs);
    }
    out
}

fn case(runs: &[Run]) -> String {
    let engines: Vec<&[Run]> = runs.chunk_by(|a, b| a.engine == b.engine).collect();
    let row = |title: &str, cell: &dyn Fn(&[Run]) -> String| {
        let cells: Vec<_> = engines.iter().map(|runs| cell(runs)).collect();
        format!("| {title} | {} |\n", cells.join(" | "))
    };
    let together = runs.iter().any(|run| run.entries.len() > 1);
    let unit = if together {
        "one process for all properties"
    } else {
        "one process for each property"
    };
    let Run {
        case,
        time_limit,
        memory_limit,
        ..
    } = &runs[0];
    let mut out = format!(
        "\n## {}\n\nLimits: {time_limit} s and {}, {unit}.\n\n",
        plain(case),
        size(*memory_limit)
    );
    out += &row("Property", &|runs| plain(&runs[0].engine));
    out += &row("---", &|_| "---".into());

    let mut cells = HashMap::new();
    for (run, entry) in runs
        .iter()
        .flat_map(|run| run.entries.iter().map(move |entry| (run, entry)))
    {
        let memory = if together {
            String::new()
        } else {
            format!(", {}", size(run.peak_memory))
        };
        cells.insert(
            (run.engine.as_str(), entry.property.as_str()),
            verdict(entry) + &memory,
        );
    }
    let properties = distinct(
        runs.iter()
            .flat_map(|run| &run.entries)
            .map(|entry| entry.property.as_str()),
    );
    for &property in &properties {
        let cell = |runs: &[Run]| {
            cells
                .get(&(runs[0].engine.as_str(), property))
                .cloned()
                .unwrap_or_default()
        };
        out += &row(&plain(property), &cell);
    }
    if properties.len() > 1 {
        out += &row("**decided**", &decided);
        out += &row("**time**", &|runs| {
            time(runs.iter().map(|run| run.seconds).sum())
        });
        out += &row("**peak memory**", &|runs| {
            size(runs.iter().map(|run| run.peak_memory).max().unwrap_or(0))
        });
    }
    out
}

/// One run, for the terminal.
pub fn progress_line(run: &Run) -> String {
    let outcome = match &run.entries[..] {
        [only] => format!("{} {}", only.property, verdict(only)),
        _ => format!(
            "{} decided in {}",
            decided(std::slice::from_ref(run)),
            time(run.seconds)
        ),
    };
    terminal(&format!(
        "{}, {}: {outcome}, {}",
        run.case,
        run.engine,
        size(run.peak_memory)
    ))
    .into_owned()
}

fn decided(runs: &[Run]) -> String {
    let entries = || runs.iter().flat_map(|run| &run.entries);
    format!(
        "{} of {}",
        entries().filter(|entry| entry.outcome.is_decided()).count(),
        entries().count()
    )
}

fn verdict(entry: &Entry) -> String {
    let mut text = match entry.outcome {
        Outcome::Holds => "T".into(),
        Outcome::Violated => "F".into(),
        Outcome::Computed => format!("= {}", plain(entry.value.as_deref().unwrap_or_default())),
        Outcome::Timeout => "T.O.".into(),
        Outcome::Memout => "M.O.".into(),
        Outcome::Unknown => "?".into(),
        Outcome::Error => "error".into(),
    };
    text.extend(entry.bound.map(|bound| format!(" ({bound})")));
    text.extend(
        entry
            .outcome
            .is_decided()
            .then(|| format!(" / {}", time(entry.seconds))),
    );
    text
}

fn time(seconds: f64) -> String {
    format!("{seconds:.2} s")
}

fn size(bytes: u64) -> String {
    format!("{} MiB", bytes.div_ceil(1 << 20))
}

/// Text that Markdown shows as it is.
fn plain(text: &str) -> String {
    let escaped = text.chars().flat_map(|c| {
        "\\`*[]<>|&"
            .contains(c)
            .then_some('\\')
            .into_iter()
            .chain([c])
    });
    escaped
        .map(|c| if c.is_control() { ' ' } else { c })
        .collect()
}

/// One line for each property under each engine.
pub fn csv(results: &Results) -> String {
    let header = [
        "case",
        "property",
        "engine",
        "outcome",
        "value",
        "seconds",
        "bound",
        "peak_memory_bytes",
    ];
    let lines = results.entries().map(|(run, entry)| {
        [
            csv_cell(&run.case).into_owned(),
            csv_cell(&entry.property).into_owned(),
            csv_cell(&run.engine).into_owned(),
            entry.outcome.name().into(),
            csv_cell(entry.value.as_deref().unwrap_or_default()).into_owned(),
            entry.seconds.to_string(),
            entry
                .bound
                .map(|bound| bound.to_string())
                .unwrap_or_default(),
            run.peak_memory.to_string(),
        ]
    });
    let mut writer = csv::Writer::from_writer(Vec::new());
    for line in [header.map(String::from)].into_iter().chain(lines) {
        writer.write_record(line).expect("memory takes any record");
    }
    String::from_utf8_lossy(&writer.into_inner().expect("memory needs no flush")).into_owned()
}
