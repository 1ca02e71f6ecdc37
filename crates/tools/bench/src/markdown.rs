//! Results as Markdown tables, and single runs in the same notation.

use std::collections::HashMap;

use orbcheck_report::escape::terminal;

use crate::distinct::distinct;
use crate::results::Results;
use crate::run::{Entry, Outcome, Run};

const LEGEND: &str = "T holds, F is violated, T.O. ran out of time, M.O. ran out of memory, ? gave up. In brackets \
    is the length of the counterexample, or else the bound that BMC cleared. Times are wall-clock times from the \
    start of the process, and memory is its peak resident size.";

/// For each case, a table of properties against engines.
pub fn markdown(results: &Results) -> String {
    let machines = distinct(results.runs.iter().map(|run| run.machine.as_str())).join("; ");
    let mut out = format!("# Benchmark {}\n\n", escape(&results.suite));
    out += &format!(
        "orbcheck {} on {}.\n\n{LEGEND}\n",
        escape(&results.orbcheck),
        escape(&machines)
    );
    if results.runs.len() < results.planned {
        out += &format!(
            "\nThis report holds only {} of {} runs.\n",
            results.runs.len(),
            results.planned
        );
    }
    let failures = results.failures();
    if !failures.is_empty() {
        out += "\n## Failures\n\n";
    }
    for failure in failures {
        out += &format!("- {}\n", escape(&failure));
    }
    for runs in results.cases() {
        out += &case_section(runs);
    }
    out
}

/// The heading and the table for the runs of one case.
fn case_section(runs: &[Run]) -> String {
    let together = runs.iter().any(|run| run.entries.len() > 1);
    let processes = if together {
        "one process for all properties"
    } else {
        "one process for each property"
    };
    let first = &runs[0];
    format!(
        "\n## {}\n\nLimits: {} s and {}, {processes}.\n\n{}",
        escape(&first.case),
        first.time_limit,
        memory_text(first.memory_limit),
        case_table(runs, together)
    )
}

/// `together` says that the properties shared a process, so that none has a memory of its own.
fn case_table(runs: &[Run], together: bool) -> String {
    // A column is the runs of one engine.
    let columns: Vec<&[Run]> = runs.chunk_by(|a, b| a.engine == b.engine).collect();
    let row = |title: &str, cell_of_column: &dyn Fn(&[Run]) -> String| {
        let cells: Vec<_> = columns
            .iter()
            .map(|column| cell_of_column(column))
            .collect();
        format!("| {title} | {} |\n", cells.join(" | "))
    };
    let mut cells = HashMap::new();
    for run in runs {
        for entry in &run.entries {
            let mut cell = entry_text(entry);
            if !together {
                cell += &format!(", {}", memory_text(run.peak_memory));
            }
            cells.insert((&run.engine, &entry.property), cell);
        }
    }
    let entries = runs.iter().flat_map(|run| &run.entries);
    let properties = distinct(entries.map(|entry| &entry.property));

    let mut out = row("Property", &|column| escape(&column[0].engine));
    out += &row("---", &|_| "---".into());
    for &property in &properties {
        out += &row(&escape(property), &|column| {
            let cell = cells.get(&(&column[0].engine, property));
            cell.cloned().unwrap_or_default()
        });
    }
    if properties.len() > 1 {
        out += &row("**decided**", &decided_count);
        out += &row("**time**", &total_time);
        out += &row("**peak memory**", &peak_memory);
    }
    out
}

/// One run, for the terminal.
pub fn progress_line(run: &Run) -> String {
    let outcome = match &run.entries[..] {
        [only] => format!("{} {}", only.property, entry_text(only)),
        _ => {
            let decided = decided_count(std::slice::from_ref(run));
            format!("{decided} decided in {}", time_text(run.seconds))
        }
    };
    let memory = memory_text(run.peak_memory);
    let line = format!("{}, {}: {outcome}, {memory}", run.case, run.engine);
    terminal(&line).into_owned()
}

/// As in "3 of 5".
fn decided_count(runs: &[Run]) -> String {
    let entries = runs.iter().flat_map(|run| &run.entries);
    let total = entries.clone().count();
    let decided = entries.filter(|entry| entry.outcome.is_decided()).count();
    format!("{decided} of {total}")
}

fn total_time(runs: &[Run]) -> String {
    time_text(runs.iter().map(|run| run.seconds).sum())
}

fn peak_memory(runs: &[Run]) -> String {
    memory_text(runs.iter().map(|run| run.peak_memory).max().unwrap_or(0))
}

/// As in "F (12) / 0.25 s", which [`LEGEND`] explains.
fn entry_text(entry: &Entry) -> String {
    let mut text = match entry.outcome {
        Outcome::Holds => "T".into(),
        Outcome::Violated => "F".into(),
        Outcome::Computed => format!("= {}", escape(entry.value.as_deref().unwrap_or_default())),
        Outcome::Timeout => "T.O.".into(),
        Outcome::Memout => "M.O.".into(),
        Outcome::Unknown => "?".into(),
        Outcome::Error => "error".into(),
    };
    if let Some(bound) = entry.bound {
        text += &format!(" ({bound})");
    }
    if entry.outcome.is_decided() {
        text += &format!(" / {}", time_text(entry.seconds));
    }
    text
}

fn time_text(seconds: f64) -> String {
    format!("{seconds:.2} s")
}

fn memory_text(bytes: u64) -> String {
    format!("{} MiB", bytes.div_ceil(bytesize::MIB))
}

/// Keeps users' text from being read as Markdown, and on one line.
fn escape(text: &str) -> String {
    let mut escaped = String::new();
    for character in text.chars() {
        if "\\`*[]<>|&".contains(character) {
            escaped.push('\\');
        }
        escaped.push(if character.is_control() {
            ' '
        } else {
            character
        });
    }
    escaped
}
