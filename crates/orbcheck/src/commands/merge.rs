//! `orbcheck merge`.

use std::path::PathBuf;

use orbcheck_bench::Results;
use orbcheck_console::{Exit, output};
use orbcheck_driver::Error;
use orbcheck_report::{escape, merge, text};

use crate::results::{Format, ResultArgs};

#[derive(clap::Args, Debug)]
pub struct Args {
    /// What each shard of `check` printed with --format json, or each shard of `bench` wrote
    #[arg(required = true, value_name = "RESULT.json")]
    files: Vec<PathBuf>,
    /// For shards of `bench`: also write the report into this folder
    #[arg(short, long, value_name = "DIR")]
    output: Option<PathBuf>,
    #[command(flatten)]
    results: ResultArgs,
}

fn parsed<T>(
    files: Vec<(String, Vec<u8>)>,
    parse: fn(&[u8]) -> Result<T, String>,
) -> Result<Vec<(String, T)>, Error> {
    let part = |(name, json): (String, Vec<u8>)| match parse(&json) {
        Ok(part) => Ok((name, part)),
        Err(why) => Err(Error::usage(format!("{name}: {why}"))),
    };
    files.into_iter().map(part).collect()
}

pub fn run(args: Args) -> Result<Exit, Error> {
    args.results
        .prepare(args.files.iter().map(PathBuf::as_path))?;
    let read = |path: &PathBuf| {
        let name = path.display().to_string();
        let json = std::fs::read(path)
            .map_err(|why| Error::usage(format!("cannot read {name}: {why}")))?;
        Ok((name, json))
    };
    let files: Vec<_> = args.files.iter().map(read).collect::<Result<_, Error>>()?;
    if Results::is_in(&files[0].1) {
        let ResultArgs {
            format,
            report,
            trace_dir,
            ..
        } = &args.results;
        if *format != Format::Text || report.is_some() || trace_dir.is_some() {
            return Err(Error::usage(
                "these are shards of `bench`: --output DIR writes them in every format",
            ));
        }
        let results = Results::merge(parsed(files, Results::parse)?).map_err(Error::usage)?;
        return super::bench::deliver(&results, args.output.as_deref());
    }
    if args.output.is_some() {
        return Err(Error::usage(
            "--output is for shards of `bench`; for these, use --format or --report",
        ));
    }
    let report = merge::merge(parsed(files, merge::parse)?).map_err(Error::usage)?;
    report
        .warnings
        .iter()
        .for_each(|warning| output::note(&format!("warning: {}", escape::terminal(warning))));
    for error in report.errors() {
        output::note(&format!(
            "error: {}\n{}",
            escape::terminal(&error.title()),
            text::run_to_error(error)
        ));
    }
    args.results.deliver(&report, |_| false)
}
