//! `orbcheck reach`.

use std::path::PathBuf;

use clap::ValueEnum;
use orbcheck_analysis::{Reached, reach};
use orbcheck_console::{Exit, output, read_order};
use orbcheck_driver::{Error, Purpose, Settings};
use orbcheck_report::SCHEMA;
use serde_json::json;

use crate::options::{InputArgs, LimitArgs};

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
    #[command(flatten)]
    limits: LimitArgs,
}

pub fn run(args: Args) -> Result<Exit, Error> {
    let (mut settings, mut warnings) = (args.limits.settings(), Vec::new());
    let counted = count(&args, &mut settings, &mut warnings);
    let found = counted.as_ref().ok().map(|reached| &reached.reach);
    if args.format == Format::Json
        && matches!(counted, Ok(_) | Err(Error::Halted(_) | Error::Runtime(_)))
    {
        let mut result = json!({
            "schema": SCHEMA,
            "reachable": found.map(|it| it.states.to_string()),
            "diameter": found.and_then(|it| it.diameter),
            "deadlock": found.map(|it| it.dead_end),
            "warnings": warnings,
        });
        if let Err(Error::Runtime(error)) = &counted {
            result["error"] = json!(error.report);
        }
        if let Some(counters) = settings.statistics.counters() {
            result["stats"] = json!(counters);
        }
        output::print_json(&result)?;
    } else if let Some(found) = found {
        let diameter = found
            .diameter
            .map_or("not computed".into(), |layers| layers.to_string());
        let (states, dead_ends) = (&found.states, if found.dead_end { "yes" } else { "none" });
        output::print(format!(
            "reachable states: {states}\ndiameter: {diameter}\ndead ends: {dead_ends}\n"
        ))?;
        output::note_stats(&settings);
    }
    counted.map(|_| Exit::Success)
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
