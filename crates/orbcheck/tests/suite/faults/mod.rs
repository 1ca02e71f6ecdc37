//! `orbcheck faults`.

mod brute_force;
mod case_studies;
mod completeness;
mod input;
mod meaning;
mod outputs;
mod targets;

use serde_json::Value;

use crate::sandbox::{Run, Sandbox};

/// One `[[fault]]` from "name target effect", and further lines of TOML.
fn fault(words: &str, more: &str) -> String {
    let keys = ["name", "target", "effect"]
        .into_iter()
        .zip(words.split(' '));
    let lines: String = keys
        .map(|(key, word)| format!("{key} = \"{word}\"\n"))
        .collect();
    format!("[[fault]]\n{lines}{more}\n")
}

fn sandbox(model: &str, faults: &[String]) -> Sandbox {
    Sandbox::with(&[
        ("model.smv", &format!("MODULE main\n{model}\n")),
        ("faults.toml", &faults.concat()),
    ])
}

fn analyse(model: &str, faults: &[String], flags: &str) -> Run {
    sandbox(model, faults).run(&format!(
        "faults model.smv faults.toml --format json {flags}"
    ))
}

/// A property's cut sets, as in "a b | c", or "-" if it has none. The list must be complete.
fn cut_sets(property: &Value) -> String {
    assert_eq!(property["complete"], true, "{property}");
    let sets: Vec<Vec<String>> = serde_json::from_value(property["cut_sets"].clone()).unwrap();
    if sets.is_empty() {
        return "-".into();
    }
    let sets: Vec<_> = sets.iter().map(|set| set.join(" ")).collect();
    sets.join(" | ")
}

/// The [`cut_sets`] of each property.
fn all_cut_sets(run: &Run) -> Vec<String> {
    run.properties().iter().map(cut_sets).collect()
}
