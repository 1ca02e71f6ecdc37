//! Reads orbcheck's JSON results.

use std::path::Path;

use serde_json::Value as Json;

use super::process::{self, Output};
use crate::outcome::{Outcome, Reach, Verdict};

/// The exit code for bad input, which includes a reachable run-time error.
const EXIT_BAD_INPUT: i32 = 2;
/// The highest exit code that comes with verdicts.
const EXIT_UNDECIDED: i32 = 3;

/// A verdict that comes with this warning may rest on an arbitrary value.
const UNDECIDED_ERROR_WARNING: &str = "undecided whether a property has a run-time error";

fn run(binary: &Path, command: &str, flags: &[&str], model: &str) -> Output {
    let args = [&[command, "model.smv", "--format", "json"], flags].concat();
    process::run(binary, &args, &[("model.smv", model)]).expect("orbcheck can be run")
}

/// What `orbcheck check` says, with these flags. An exit code that does not fit the run-time errors
/// in the result is a failure.
///
/// # Panics
///
/// If `binary` cannot be run.
pub fn check(binary: &Path, flags: &[&str], model: &str) -> Outcome {
    let output = run(binary, "check", flags, model);
    let json: Json = serde_json::from_str(&output.stdout).unwrap_or_default();
    let (Some(code @ 0..=EXIT_UNDECIDED), Some(properties)) =
        (output.exit_code, json["properties"].as_array())
    else {
        return Outcome::Failed(output.failure());
    };
    let is_bad_input = code == EXIT_BAD_INPUT;
    if is_bad_input && json["error"].is_object() {
        return Outcome::RuntimeError;
    }
    let is_unreliable = output.stderr.contains(UNDECIDED_ERROR_WARNING);
    let verdicts: Vec<_> = properties
        .iter()
        .map(|property| match verdict(property) {
            Verdict::RuntimeError => Verdict::RuntimeError,
            _ if is_unreliable => Verdict::Unknown,
            other => other,
        })
        .collect();
    if is_bad_input == verdicts.contains(&Verdict::RuntimeError) {
        Outcome::Verdicts(verdicts)
    } else {
        Outcome::Failed(output.failure())
    }
}

fn verdict(property: &Json) -> Verdict {
    if property["error"].is_object() {
        return Verdict::RuntimeError;
    }
    match property["verdict"].as_str() {
        Some("holds") => Verdict::Holds,
        Some("violated") if property["kind"] == "invar" => {
            Verdict::Violated(property["trace"]["states"].as_array().map(Vec::len))
        }
        Some("violated") => Verdict::Violated(None),
        Some("computed") => Verdict::Computed(property["value"].to_string().replace('"', "")),
        _ => Verdict::Unknown,
    }
}

/// What `orbcheck reach` says, or how it failed.
///
/// # Panics
///
/// If `binary` cannot be run.
pub fn reach(binary: &Path, flags: &[&str], model: &str) -> Result<Reach, String> {
    let output = run(binary, "reach", flags, model);
    parse_reach(&output.stdout).ok_or_else(|| output.failure())
}

fn parse_reach(text: &str) -> Option<Reach> {
    let json: Json = serde_json::from_str(text).ok()?;
    Some(Reach {
        states: json["reachable"].as_str()?.parse().ok()?,
        diameter: json["diameter"].as_u64()? as usize,
        dead_end: json["deadlock"].as_bool()?,
    })
}
