//! `orbcheck bench`.

mod input;

use std::path::{Path, PathBuf};
use std::time::Duration;

use orbcheck_bench::{Job, Results, Suite, Tools};
use orbcheck_console::signals::interrupt_flag;
use orbcheck_console::{Exit, output};
use orbcheck_driver::{Error, read_file};
use orbcheck_report::escape::terminal;

use super::check::shard::Slice;
use crate::options::seconds;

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
    shard: Option<Slice>,
    /// Repeat the runs that the folder already holds
    #[arg(long)]
    fresh: bool,
}

pub fn run(args: Args) -> Result<Exit, Error> {
    let refuse = |why: String| Error::usage(terminal(&format!("{}: {why}", args.suite.display())));
    let text = orbcheck_smv::decode(&read_file(&args.suite)?);
    let mut suite = Suite::parse(&args.suite, &text).map_err(refuse)?;
    suite.select(&args.cases, &args.engines).map_err(refuse)?;
    if args.nusmv.is_none() && suite.drop_nusmv() {
        output::note("note: NuSMV is left out, since --nusmv does not give its path");
    }
    suite
        .cases
        .iter_mut()
        .for_each(|case| case.limits.time = args.timeout.unwrap_or(case.limits.time));
    let tools = Tools {
        orbcheck: std::env::current_exe()
            .map_err(|why| Error::usage(format!("cannot find orbcheck: {why}")))?,
        nusmv: args.nusmv.as_deref().map(find_program).transpose()?,
    };
    let jobs = orbcheck_bench::plan(&suite, input::load, refuse)?;

    let folder = args
        .output
        .clone()
        .unwrap_or_else(|| format!("{}-report", suite.name).into());
    let shard = args.shard.map(|slice| (slice.index, slice.count));
    let store = folder.join(shard.map_or("results.json".into(), |(i, n)| {
        format!("shard-{i}-of-{n}.json")
    }));
    output::create_folder(&folder)?;
    let mut results = Results::new(&suite.name, &jobs, shard);
    if !args.fresh && store.exists() {
        let unusable =
            |why| Error::usage(format!("{}: {why}; --fresh replaces it", store.display()));
        results.resume(
            Results::parse(&read_file(&store)?).map_err(unusable)?,
            &jobs,
            |run, job| tools.would_repeat(run, job),
        );
        output::note(&format!(
            "runs kept from {}: {}",
            store.display(),
            results.runs.len()
        ));
    }
    let finished = measure(&jobs, &tools, &mut results, &store)?;
    let exit = deliver(&results, shard.is_none().then_some(&folder))?;
    if finished || exit != Exit::Success {
        return Ok(exit);
    }
    output::note("interrupted: the same command goes on from here");
    Ok(Exit::Undecided)
}

/// Makes the missing runs, and stores the results after each. Says whether it got to the end.
fn measure(
    jobs: &[Job<'_>],
    tools: &Tools,
    results: &mut Results,
    store: &Path,
) -> Result<bool, Error> {
    let interrupt = interrupt_flag();
    for place in results.missing() {
        let run = tools.run(place, &jobs[place], &interrupt);
        let Some(run) = run.map_err(|why| Error::usage(format!("cannot run a checker: {why}")))?
        else {
            return Ok(false);
        };
        output::note(&format!(
            "[{}/{}] {}",
            place + 1,
            jobs.len(),
            orbcheck_bench::progress_line(&run)
        ));
        results.add(run);
        output::write_file(store, results.to_json())?;
    }
    output::write_file(store, results.to_json()).map(|()| true)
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
    failures
        .iter()
        .for_each(|failure| output::note(&format!("error: {}", terminal(failure))));
    Ok(if failures.is_empty() {
        Exit::Success
    } else {
        Exit::Violated
    })
}

/// A bare name is looked up as a shell would.
fn find_program(name: &Path) -> Result<PathBuf, Error> {
    let search = std::env::var_os("PATH")
        .filter(|_| name.components().count() == 1)
        .unwrap_or_default();
    let mut places = std::env::split_paths(&search)
        .map(|folder| folder.join(name))
        .chain([Path::new(".").join(name)]);
    places
        .find(|place| place.is_file())
        .ok_or_else(|| Error::usage(format!("there is no program {}", name.display())))
}
