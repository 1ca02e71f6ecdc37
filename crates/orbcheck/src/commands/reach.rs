//! `orbcheck reach`.

use std::path::PathBuf;

use clap::ValueEnum;
use orbcheck_analysis::{Reached, reach};
use orbcheck_console::{Exit, output, read_order};
use orbcheck_driver::{Error, Purpose, Settings};
use orbcheck_report::SCHEMA;
use serde_json::{Value, json};

use crate::options::{BddPackage, InputArgs, LimitArgs};

#[derive(Clone, Copy, Debug, PartialEq, Eq, ValueEnum)]
enum Format {
    Text,
    Json,
}

#[derive(clap::Args, Debug)]
pub struct Args {
    #[command(flatten)]
    input: InputArgs,
    /// What goes to standard output
    #[arg(long, value_enum, default_value = "text")]
    format: Format,
    /// The variable order that BDDs start from, one name a line
    #[arg(long, value_name = "FILE")]
    order: Option<PathBuf>,
    /// The BDD package
    #[arg(long, value_enum, value_name = "PACKAGE", default_value = "native")]
    bdd: BddPackage,
    #[command(flatten)]
    limits: LimitArgs,
}

pub fn run(args: Args) -> Result<Exit, Error> {
    let mut settings = Settings {
        bdd_backend: args.bdd.into(),
        ..args.limits.settings()
    };
    let mut warnings = Vec::new();
    let counted = count(&args, &mut settings, &mut warnings);
    match (args.format, &counted) {
        (Format::Json, Ok(_) | Err(Error::Halted(_) | Error::Runtime(_))) => {
            output::print_json(&to_json(&counted, &warnings, &settings))?;
        }
        (Format::Text, Ok(reached)) => {
            output::print(to_text(reached))?;
            output::note_stats(&settings);
        }
        _ => {}
    }
    counted.map(|_| Exit::Success)
}

/// The result as JSON. Its figures are null if the count did not finish.
fn to_json(counted: &Result<Reached, Error>, warnings: &[String], settings: &Settings) -> Value {
    let found = counted.as_ref().ok().map(|reached| &reached.states);
    let mut result = json!({
        "schema": SCHEMA,
        "reachable": found.map(|found| found.count.to_string()),
        "diameter": found.and_then(|found| found.diameter),
        "deadlock": found.map(|found| found.has_dead_end),
        "warnings": warnings,
    });
    if let Err(Error::Runtime(error)) = counted {
        result["error"] = json!(error.report);
    }
    if let Some(counters) = settings.statistics.counters() {
        result["stats"] = json!(counters);
    }
    result
}

fn to_text(reached: &Reached) -> String {
    let found = &reached.states;
    let states = &found.count;
    let diameter = found
        .diameter
        .map_or("not computed".into(), |layers| layers.to_string());
    let dead_ends = if found.has_dead_end { "yes" } else { "none" };
    format!("reachable states: {states}\ndiameter: {diameter}\ndead ends: {dead_ends}\n")
}

fn count(
    args: &Args,
    settings: &mut Settings,
    warnings: &mut Vec<String>,
) -> Result<Reached, Error> {
    let project = args.input.load_for(Purpose::Reach, settings)?;
    warnings.extend(output::warn(&project, &project.model.warnings));
    if let Some(path) = &args.order {
        settings.order = read_order(path, &project.model)?;
    }
    let reached = reach(&project, settings)?;
    warnings.extend(output::warn(&project, &reached.warnings));
    Ok(reached)
}
