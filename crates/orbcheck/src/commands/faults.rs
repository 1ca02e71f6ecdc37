//! `orbcheck faults`.

use std::path::{Path, PathBuf};

use clap::ValueEnum;
use orbcheck_console::{Exit, output};
use orbcheck_driver::Error;
use orbcheck_faults::{Analysed, Hypothesis, analyse};
use orbcheck_report::faults::{self as report, FaultAnalysis};

use crate::options::{EngineArgs, InputArgs, LimitArgs};
use crate::selection::select;

#[derive(Clone, Copy, Debug, PartialEq, Eq, ValueEnum)]
enum Format {
    Text,
    Json,
}

#[derive(clap::Args, Debug)]
#[command(
    after_help = "Exits with 0 if there is no cut set, 1 if there is one, and otherwise as `check` does."
)]
// The fault list goes between the two positional arguments of `InputArgs`.
#[command(mut_arg("model", |arg| arg.index(1)), mut_arg("property_files", |arg| arg.index(3)))]
pub struct Args {
    #[command(flatten)]
    input: InputArgs,
    /// The list of faults
    #[arg(value_name = "FAULTS.toml", index = 2)]
    faults: PathBuf,
    /// Analyse only this property; may be repeated
    #[arg(short, long = "property", value_name = "NAME|INDEX")]
    properties: Vec<String>,
    /// Consider combinations of at most this many faults [default: all]
    #[arg(long, value_name = "N")]
    max_order: Option<usize>,
    /// Consider only combinations that are at least this probable
    #[arg(long, value_name = "P", value_parser = probability)]
    min_probability: Option<f64>,
    #[command(flatten)]
    outputs: Outputs,
    #[command(flatten)]
    engines: EngineArgs,
    #[command(flatten)]
    limits: LimitArgs,
}

#[derive(clap::Args, Debug)]
#[command(next_help_heading = "Output")]
struct Outputs {
    /// What goes to standard output
    #[arg(long, value_enum, default_value = "text")]
    format: Format,
    /// Show each cut set's trace in the text; JSON always has them
    #[arg(long)]
    traces: bool,
    /// Also draw the fault trees
    #[arg(long, value_name = "FILE.svg")]
    fault_tree: Option<PathBuf>,
    /// Also write the fault trees in the Open-PSA exchange format
    #[arg(long, value_name = "FILE.xml")]
    open_psa: Option<PathBuf>,
    /// Also write the table of single faults against properties
    #[arg(long, value_name = "FILE.csv")]
    fmea: Option<PathBuf>,
    /// Also write the results and the fault trees as one HTML page
    #[arg(long, value_name = "FILE.html")]
    report: Option<PathBuf>,
}

fn probability(text: &str) -> Result<f64, String> {
    text.parse()
        .ok()
        .filter(|number| (0.0..=1.0).contains(number))
        .ok_or("expected a number from 0 to 1".into())
}

impl Outputs {
    fn paths(&self) -> impl Iterator<Item = &Path> {
        [&self.fault_tree, &self.open_psa, &self.fmea, &self.report]
            .into_iter()
            .filter_map(Option::as_deref)
    }

    fn deliver(&self, analysis: &FaultAnalysis, model: &str) -> Result<(), Error> {
        // Every output is tried even if another fails. Files come first, since a reader of a pipe
        // can stall.
        let results = [
            write_if_asked(&self.fault_tree, || {
                report::fault_trees(analysis, &analysis.properties)
            }),
            write_if_asked(&self.open_psa, || report::open_psa(analysis)),
            write_if_asked(&self.fmea, || report::fmea(analysis)),
            write_if_asked(&self.report, || report::html(analysis, model)),
            match self.format {
                Format::Text => output::print(report::text(analysis, self.traces)),
                Format::Json => output::print_json(analysis),
            },
        ];
        results.into_iter().collect()
    }
}

fn write_if_asked<T: AsRef<[u8]>>(
    path: &Option<PathBuf>,
    render: impl FnOnce() -> T,
) -> Result<(), Error> {
    match path {
        Some(path) => output::write_file(path, render()),
        None => Ok(()),
    }
}

pub fn run(args: Args) -> Result<Exit, Error> {
    let settings = args.engines.apply(args.limits.settings());
    for path in args.outputs.paths() {
        output::check_target(path, args.input.paths().chain([args.faults.as_path()]))?;
    }
    let hypothesis = Hypothesis {
        max_order: args.max_order,
        min_probability: args.min_probability,
    };
    let model = args.input.model.display().to_string();
    let injected = match orbcheck_faults::load(&args.input.inputs(), &args.faults, &settings) {
        Err(Error::Halted(halt)) => {
            let stopped = Some(format!("{halt} while reading the model"));
            let empty = FaultAnalysis {
                stopped,
                ..FaultAnalysis::empty(args.max_order, args.min_probability)
            };
            args.outputs.deliver(&empty, &model)?;
            return Err(halt.into());
        }
        loaded => loaded?,
    };
    let project = &injected.project;
    let wanted = select(project, &args.properties)?;
    let Analysed {
        analysis,
        warnings,
        errors,
    } = analyse(&injected, &wanted, hypothesis, &settings)?;
    output::warn(project, &warnings);
    output::note_errors(errors.iter().map(|error| &**error));
    args.outputs.deliver(&analysis, &model)?;
    if args.outputs.format == Format::Text {
        output::note_stats(&settings);
    }
    if !errors.is_empty() {
        return Ok(Exit::BadInput);
    }
    Ok(exit_code(&analysis))
}

fn exit_code(analysis: &FaultAnalysis) -> Exit {
    let properties = &analysis.properties;
    if properties
        .iter()
        .any(|property| !property.cut_sets.is_empty())
    {
        Exit::Violated
    } else if properties.iter().all(|property| property.complete) {
        Exit::Success
    } else {
        Exit::Undecided
    }
}
