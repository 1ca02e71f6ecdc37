//! `orbcheck simulate`.

mod batch;
mod interactive;

use std::path::{Path, PathBuf};

use clap::ValueEnum;
use orbcheck_analysis::simulate::{Simulator, Violation};
use orbcheck_console::{Exit, output};
use orbcheck_driver::{Error, Settings};
use orbcheck_model::Model;
use orbcheck_report::escape::{shortened, terminal};
use orbcheck_report::{TraceReport, text};

use crate::options::InputArgs;
use crate::results::TraceFormat;

/// The most characters of a property's name or formula in a message.
const MAX_TITLE_LENGTH: usize = 160;

#[derive(clap::Args, Debug)]
pub struct Args {
    #[command(flatten)]
    input: InputArgs,
    /// How many random steps to take
    #[arg(long, value_name = "N", default_value_t = 10, conflicts_with_all = ["interactive", "replay"])]
    steps: usize,
    /// The same seed gives the same run
    #[arg(long, value_name = "N", default_value_t = 0)]
    seed: u64,
    /// An SMV expression that every state, or every step, of a random run must satisfy
    #[arg(long, value_name = "EXPRESSION", conflicts_with_all = ["interactive", "replay"])]
    constraint: Option<String>,
    /// Choose each step at a prompt
    #[arg(short, long)]
    interactive: bool,
    /// Follow a trace that was saved as JSON, as far as the model allows
    #[arg(long, value_name = "TRACE.json")]
    replay: Option<PathBuf>,
    /// Also save the run, as .json, .vcd, .csv or .xml
    #[arg(short, long, value_name = "FILE")]
    output: Option<PathBuf>,
}

/// Where the run is saved.
struct TraceFile<'a> {
    path: &'a Path,
    format: TraceFormat,
}

impl Args {
    /// Fails before the work starts if the run could not be saved.
    fn trace_file(&self) -> Result<Option<TraceFile<'_>>, Error> {
        let Some(path) = &self.output else {
            return Ok(None);
        };
        output::check_target(path, self.input.paths())?;
        let extension = path.extension().unwrap_or_default().to_string_lossy();
        let ignore_case = true;
        match TraceFormat::from_str(&extension, ignore_case) {
            Ok(format) => Ok(Some(TraceFile { path, format })),
            Err(_) => Err(Error::usage(format!(
                "{} must end in .json, .vcd, .csv or .xml",
                path.display()
            ))),
        }
    }
}

pub fn run(args: Args) -> Result<Exit, Error> {
    let trace_file = args.trace_file()?;
    let project = args.input.load(&Settings::default())?;
    let model = &project.model;
    output::warn(&project, &model.warnings);
    let mut simulator = Simulator::new(&project, args.seed)?;
    let obstacle = simulate(&mut simulator, model, &args)?;

    let trace = TraceReport::new(model, simulator.trace()?, &[]);
    if let Some(TraceFile { path, format }) = trace_file
        && trace.length > 0
    {
        output::write_file(path, format.render(&trace, "simulation"))?;
    }
    let violations: Vec<_> = simulator
        .violations()
        .into_iter()
        .map(|violation| describe(model, violation))
        .collect();
    let closing: String = obstacle
        .iter()
        .chain(&violations)
        .map(|line| format!("{}\n", terminal(line)))
        .collect();
    output::print(text::trace(&trace) + &closing)?;
    Ok(if !violations.is_empty() {
        Exit::Violated
    } else if obstacle.is_some() {
        Exit::Undecided
    } else {
        Exit::Success
    })
}

/// Makes the run. Returns what ended it early, if anything did.
fn simulate(
    simulator: &mut Simulator,
    model: &Model,
    args: &Args,
) -> Result<Option<String>, Error> {
    if args.interactive {
        // The user goes on from wherever the replay ends.
        if let Some(path) = &args.replay
            && let Some(obstacle) = batch::replay(simulator, path)?
        {
            output::print(obstacle + "\n")?;
        }
        interactive::run(simulator, model)?;
        Ok(None)
    } else if let Some(path) = &args.replay {
        batch::replay(simulator, path)
    } else {
        batch::random_walk(simulator, args.steps, args.constraint.as_deref())
    }
}

fn describe(model: &Model, Violation { index, step }: Violation) -> String {
    let property = &model.properties[index];
    let title = property.name.as_ref().unwrap_or(&property.text);
    let title = shortened(title, MAX_TITLE_LENGTH);
    match step {
        Some(step) => format!("the run violates [{index}] {title} at step {step}"),
        None => format!("the run violates [{index}] {title}"),
    }
}
