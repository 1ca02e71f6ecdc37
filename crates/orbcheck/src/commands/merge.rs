//! `orbcheck merge`.

use std::path::PathBuf;

use orbcheck_driver::Error;
use orbcheck_report::{escape, merge};

use crate::output;
use crate::process::Exit;
use crate::results::ResultArgs;

#[derive(clap::Args, Debug)]
pub struct Args {
    /// What each shard printed with --format json
    #[arg(required = true, value_name = "RESULT.json")]
    files: Vec<PathBuf>,
    #[command(flatten)]
    results: ResultArgs,
}

pub fn run(args: Args) -> Result<Exit, Error> {
    args.results.prepare(args.files.iter().map(PathBuf::as_path))?;
    let mut parts = Vec::new();
    for path in &args.files {
        let name = path.display().to_string();
        let json = std::fs::read(path).map_err(|why| Error::usage(format!("cannot read {name}: {why}")))?;
        let report = merge::parse(&json).map_err(|why| Error::usage(format!("{name}: {why}")))?;
        parts.push((name, report));
    }
    let report = merge::merge(parts).map_err(Error::usage)?;
    report
        .warnings
        .iter()
        .for_each(|warning| output::note(&format!("warning: {}", escape::terminal(warning))));
    args.results.deliver(&report, |_| false)
}
