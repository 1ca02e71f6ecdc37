//! `orbcheck export`.

use std::path::PathBuf;

use clap::ValueEnum;
use orbcheck_aiger::Form;
use orbcheck_console::{Exit, output};
use orbcheck_driver::{Error, Phase, Purpose, Settings, supervise};

use crate::options::InputArgs;

#[derive(Clone, Copy, Debug, ValueEnum)]
enum Language {
    /// One flat module that NuSMV reads
    Smv,
    /// Binary AIGER 1.9
    Aiger,
    /// AIGER 1.9 as text
    AigerAscii,
}

#[derive(clap::Args, Debug)]
pub struct Args {
    #[command(flatten)]
    input: InputArgs,
    /// The language to write
    #[arg(long, value_enum, value_name = "LANGUAGE")]
    to: Language,
    /// Write to this file instead of standard output
    #[arg(short, long, value_name = "FILE")]
    output: Option<PathBuf>,
}

pub fn run(args: Args) -> Result<Exit, Error> {
    if let Some(path) = &args.output {
        output::check_target(path, args.input.paths())?;
    }
    let settings = Settings::default();
    let project = args.input.load_for(Purpose::Export, &settings)?;
    output::warn(&project, &project.model.warnings);
    let model = project.model.clone();
    let (contents, warnings) = supervise(Phase::Export, &settings, move |_| match args.to {
        Language::Smv => (orbcheck_smv::print(&model).into_bytes(), Vec::new()),
        Language::Aiger => orbcheck_aiger::write(&model, Form::Binary),
        Language::AigerAscii => orbcheck_aiger::write(&model, Form::Ascii),
    })?;
    output::warn(&project, &warnings);
    output::write_or_print(args.output.as_deref(), contents)?;
    Ok(Exit::Success)
}
