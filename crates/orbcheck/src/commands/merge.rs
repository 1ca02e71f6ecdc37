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

/// The result of one shard, not yet parsed.
struct ShardFile {
    name: String,
    json: Vec<u8>,
}

pub fn run(args: Args) -> Result<Exit, Error> {
    args.results
        .prepare(args.files.iter().map(PathBuf::as_path))?;
    let mut files = Vec::new();
    for path in &args.files {
        let name = path.display().to_string();
        let json = std::fs::read(path)
            .map_err(|why| Error::usage(format!("cannot read {name}: {why}")))?;
        files.push(ShardFile { name, json });
    }
    if Results::is_bench_json(&files[0].json) {
        merge_bench(&args, files)
    } else {
        merge_check(&args, files)
    }
}

/// Each file's name, with what `parse` makes of it.
fn parse_all<T>(
    files: Vec<ShardFile>,
    parse: fn(&[u8]) -> Result<T, String>,
) -> Result<Vec<(String, T)>, Error> {
    let parse_one = |ShardFile { name, json }| match parse(&json) {
        Ok(shard) => Ok((name, shard)),
        Err(why) => Err(Error::usage(format!("{name}: {why}"))),
    };
    files.into_iter().map(parse_one).collect()
}

fn merge_bench(args: &Args, files: Vec<ShardFile>) -> Result<Exit, Error> {
    if args.results.format != Format::Text || args.results.has_files() {
        return Err(Error::usage(
            "these are shards of `bench`: --output DIR writes them in every format",
        ));
    }
    let shards = parse_all(files, Results::parse)?;
    let results = Results::merge(shards).map_err(Error::usage)?;
    super::bench::deliver(&results, args.output.as_deref())
}

fn merge_check(args: &Args, files: Vec<ShardFile>) -> Result<Exit, Error> {
    if args.output.is_some() {
        return Err(Error::usage(
            "--output is for shards of `bench`; for these, use --format or --report",
        ));
    }
    let shards = parse_all(files, merge::parse)?;
    let report = merge::merge(shards).map_err(Error::usage)?;
    for warning in &report.warnings {
        output::note(&format!("warning: {}", escape::terminal(warning)));
    }
    for error in report.errors() {
        output::note(&format!(
            "error: {}\n{}",
            escape::terminal(&error.title()),
            text::error_trace(error)
        ));
    }
    args.results.deliver(&report, |_| false)
}
