//! `orbcheck bench`.

mod input;

use std::path::{Path, PathBuf};
use std::time::Duration;

use orbcheck_bench::{Job, Results, Suite, Tools};
use orbcheck_console::signals::interrupt_flag;
use orbcheck_console::{Exit, output};
use orbcheck_driver::{Error, read_file};
use orbcheck_report::escape::terminal;

use crate::options::seconds;
use crate::shard::ShardArg;

#[derive(clap::Args, Debug)]
pub struct Args {
    /// The models, properties, engines and limits
    #[arg(value_name = "SUITE.toml")]
    suite: PathBuf,
    /// The folder for the report; runs that it already holds are not repeated [default:
    /// SUITE-report]
    #[arg(short, long, value_name = "DIR")]
    output: Option<PathBuf>,
    /// The NuSMV program; without it, the suite's NuSMV engines are left out
    #[arg(long, value_name = "PATH")]
    nusmv: Option<PathBuf>,
    /// Run only this case; may be repeated
    #[arg(long = "case", value_name = "NAME")]
    cases: Vec<String>,
    /// Run only this engine; may be repeated
    #[arg(long = "engine", value_name = "NAME")]
    engines: Vec<String>,
    /// The time limit of each process, in place of the suite's
    #[arg(long, value_name = "SECONDS", value_parser = seconds)]
    timeout: Option<Duration>,
    /// Make only the I-th of N parts of the runs, counted from 1, for `orbcheck merge`
    #[arg(long, value_name = "I/N")]
    shard: Option<ShardArg>,
    /// Repeat the runs that the folder already holds
    #[arg(long)]
    fresh: bool,
}

impl Args {
    fn suite_error(&self, why: String) -> Error {
        Error::usage(terminal(&format!("{}: {why}", self.suite.display())))
    }

    /// Reads the suite, and applies the options to it.
    fn load_suite(&self) -> Result<Suite, Error> {
        let text = orbcheck_smv::decode(&read_file(&self.suite)?);
        let mut suite = Suite::parse(&self.suite, &text).map_err(|why| self.suite_error(why))?;
        suite
            .select(&self.cases, &self.engines)
            .map_err(|why| self.suite_error(why))?;
        if self.nusmv.is_none() && suite.drop_nusmv() {
            output::note("note: NuSMV is left out, since --nusmv does not give its path");
        }
        if let Some(timeout) = self.timeout {
            for case in &mut suite.cases {
                case.limits.time = timeout;
            }
        }
        Ok(suite)
    }

    fn tools(&self) -> Result<Tools, Error> {
        let orbcheck = std::env::current_exe()
            .map_err(|why| Error::usage(format!("cannot find orbcheck: {why}")))?;
        let nusmv = self.nusmv.as_deref().map(find_program).transpose()?;
        Ok(Tools { orbcheck, nusmv })
    }

    /// The name of the file, in the report's folder, that stores the runs.
    fn results_file_name(&self) -> String {
        match self.shard {
            Some(ShardArg { index, count }) => format!("shard-{index}-of-{count}.json"),
            None => "results.json".into(),
        }
    }
}

pub fn run(args: Args) -> Result<Exit, Error> {
    let suite = args.load_suite()?;
    let tools = args.tools()?;
    let jobs = orbcheck_bench::plan(&suite, input::load, |why| args.suite_error(why))?;

    let default_folder = || format!("{}-report", suite.name).into();
    let folder = args.output.clone().unwrap_or_else(default_folder);
    output::create_folder(&folder)?;
    let results_file = folder.join(args.results_file_name());
    let shard = args.shard.map(|shard| (shard.index, shard.count));
    let mut results = Results::new(&suite.name, &jobs, shard);
    if !args.fresh && results_file.exists() {
        resume(&jobs, &tools, &mut results, &results_file)?;
    }
    let is_finished = run_missing(&jobs, &tools, &mut results, &results_file)?;

    // The report of a sharded run is left to `merge`.
    let report_folder = shard.is_none().then_some(folder.as_path());
    let exit = deliver(&results, report_folder)?;
    if is_finished || exit != Exit::Success {
        return Ok(exit);
    }
    output::note("interrupted: the same command goes on from here");
    Ok(Exit::Undecided)
}

/// Takes over the runs in `file` that are still valid.
fn resume(
    jobs: &[Job<'_>],
    tools: &Tools,
    results: &mut Results,
    file: &Path,
) -> Result<(), Error> {
    let name = file.display();
    let earlier = Results::parse(&read_file(file)?)
        .map_err(|why| Error::usage(format!("{name}: {why}; --fresh replaces it")))?;
    results.resume(earlier, jobs, |run, job| tools.would_repeat(run, job));
    output::note(&format!("runs kept from {name}: {}", results.runs.len()));
    Ok(())
}

/// Makes the missing runs, and saves the results to `file` after each. Returns false if it was
/// interrupted.
fn run_missing(
    jobs: &[Job<'_>],
    tools: &Tools,
    results: &mut Results,
    file: &Path,
) -> Result<bool, Error> {
    let interrupt = interrupt_flag();
    for index in results.missing() {
        let run = tools
            .run(index, &jobs[index], &interrupt)
            .map_err(|why| Error::usage(format!("cannot run a checker: {why}")))?;
        let Some(run) = run else {
            return Ok(false);
        };
        let progress = orbcheck_bench::progress_line(&run);
        output::note(&format!("[{}/{}] {progress}", index + 1, jobs.len()));
        results.add(run);
        output::write_file(file, results.to_json())?;
    }
    // A shard with no runs needs its file too.
    output::write_file(file, results.to_json())?;
    Ok(true)
}

/// Prints the tables, and writes the report into the folder if there is one.
pub fn deliver(results: &Results, folder: Option<&Path>) -> Result<Exit, Error> {
    if let Some(folder) = folder {
        output::create_folder(folder)?;
        for (name, text) in orbcheck_bench::report_files(results) {
            match text {
                Some(text) => output::write_file(&folder.join(name), text)?,
                // A plot of earlier results must not pass for one of these.
                None => _ = std::fs::remove_file(folder.join(name)),
            }
        }
    }
    output::print(orbcheck_bench::markdown(results))?;
    let failures = results.failures();
    for failure in &failures {
        output::note(&format!("error: {}", terminal(failure)));
    }
    Ok(if failures.is_empty() {
        Exit::Success
    } else {
        Exit::Violated
    })
}

/// A bare name is looked up in `PATH`, and then in the current folder.
fn find_program(name: &Path) -> Result<PathBuf, Error> {
    let is_bare = name.components().count() == 1;
    let search_path = std::env::var_os("PATH")
        .filter(|_| is_bare)
        .unwrap_or_default();
    std::env::split_paths(&search_path)
        .chain([PathBuf::from(".")])
        .map(|folder| folder.join(name))
        .find(|candidate| candidate.is_file())
        .ok_or_else(|| Error::usage(format!("there is no program {}", name.display())))
}
