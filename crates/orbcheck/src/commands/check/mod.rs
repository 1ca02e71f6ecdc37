//! `orbcheck check`.

mod follow_up;
mod live;
pub mod shard;

use std::mem::ManuallyDrop;
use std::path::PathBuf;
use std::time::Duration;

use orbcheck_analysis::{Audit, Detail, describe};
use orbcheck_console::{Exit, output, read_order};
use orbcheck_driver::{Decision, Error, Outcome, Project, Questions, Settings, decide_with};
use orbcheck_report::{PropertyReport, Report};

use self::live::{Live, Streaming};
use self::shard::Slice;
use crate::options::{EngineArgs, InputArgs, LimitArgs, seconds, select_properties};
use crate::results::{Format, ResultArgs};

#[derive(clap::Args, Debug)]
pub struct Args {
    #[command(flatten)]
    input: InputArgs,
    /// Check only this property; may be repeated
    #[arg(short, long = "property", value_name = "NAME|INDEX")]
    properties: Vec<String>,
    /// Check only the I-th of N parts of the properties, counted from 1
    #[arg(long, value_name = "I/N")]
    shard: Option<Slice>,
    /// Name the parts of true properties that do not matter
    #[arg(long)]
    vacuity: bool,
    /// The variable order that BDDs start from, one name a line
    #[arg(long, value_name = "FILE")]
    order: Option<PathBuf>,
    /// How long the search for a table's dead rows and unallowed mode changes may outlast the
    /// verdicts; 0 skips it
    #[arg(long, value_name = "SECONDS", default_value = "20", value_parser = seconds_or_zero)]
    analysis_timeout: Duration,
    #[command(flatten)]
    results: ResultArgs,
    #[command(flatten)]
    engines: EngineArgs,
    #[command(flatten)]
    limits: LimitArgs,
}

fn seconds_or_zero(text: &str) -> Result<Duration, String> {
    if text.parse() == Ok(0.0) {
        Ok(Duration::ZERO)
    } else {
        seconds(text)
    }
}

impl Args {
    fn streaming(&self) -> Streaming {
        if self.results.format != Format::Text || self.vacuity {
            Streaming::Off
        } else if self.results.has_files() {
            Streaming::BesideFiles
        } else {
            Streaming::OnlyOutput
        }
    }
}

pub fn run(args: Args) -> Result<Exit, Error> {
    let mut settings = args.engines.apply(args.limits.settings());
    let has_page = args.results.report.is_some();
    let detail = Detail {
        // `merge` can make a page of a shard's result.
        subformulas: has_page || args.shard.is_some(),
        all_defines: has_page || args.results.trace_dir.is_some(),
    };
    args.results.prepare(args.input.paths())?;
    let mut report = Report::new(args.input.model.display().to_string());
    let project = match args.input.load(&settings) {
        Err(Error::Halted(halt)) => {
            report.stopped = Some(format!("{halt} while reading the model"));
            return args
                .results
                .deliver(&report, |_| false)
                .and(Err(halt.into()));
        }
        // The process ends next, and freeing a large model takes time.
        loaded => ManuallyDrop::new(loaded?),
    };
    let model = &project.model;
    if let Some(path) = &args.order {
        settings.order = read_order(path, model)?;
    }
    let mut wanted = select_properties(model, &project.all_properties(), &args.properties)?;
    report.shard = args.shard.map(|slice| slice.take(&project, &mut wanted));
    report.warnings = output::warn(&project, &model.warnings);

    let with_changes =
        args.properties.is_empty() && args.shard.is_none_or(|slice| slice.index == 1);
    let audit = Audit::new(
        &project,
        &wanted,
        with_changes,
        args.analysis_timeout,
        detail,
    );
    let describe = |decision: &Decision| PropertyReport {
        row: audit.as_ref().and_then(|audit| audit.row(decision.index)),
        ..describe(model, decision, &settings, detail)
    };
    let mut live = Live::new(wanted.len(), args.streaming(), &settings);
    let (asked, advisory) = audit
        .as_ref()
        .map_or((&*project, &[][..]), |it| (&it.project, &it.questions));
    let questions = Questions {
        wanted: &wanted,
        advisory,
        advisory_grace: args.analysis_timeout,
    };
    let outcome = decide_with(asked, questions, &settings, &mut |settled| {
        live.update(settled, describe)
    });
    let shown = live.finish();
    if !shown.is_empty() && matches!(outcome, Err(Error::Runtime(_) | Error::Internal(_))) {
        output::note("The error below voids the verdicts above.");
    }
    let concluded = outcome.and_then(|outcome| {
        let outcome = ManuallyDrop::new(outcome);
        let described = outcome.decisions.iter().map(|it| {
            shown
                .get(&it.index)
                .cloned()
                .unwrap_or_else(|| describe(it))
        });
        report.properties = described.collect();
        conclude(
            &mut report,
            &outcome,
            &project,
            audit.as_ref(),
            args.vacuity,
            &settings,
        )
    });
    match concluded {
        Err(Error::Runtime(error)) => {
            output::note(&error.to_string());
            let undecided = |&index: &usize| describe(&Decision::unknown(index));
            report.properties = wanted.iter().map(undecided).collect();
            report.void(error.report.clone());
        }
        other => other?,
    }
    report.stats = settings.statistics.counters();
    let exit = args
        .results
        .deliver(&report, |index| shown.contains_key(&index));
    if args.results.format != Format::Json {
        output::note_stats(&settings);
    }
    exit
}

/// Adds to a report that has its verdicts what else the run found, and the answers to follow-up
/// questions.
fn conclude(
    report: &mut Report,
    outcome: &Outcome,
    project: &Project,
    audit: Option<&Audit>,
    with_vacuity: bool,
    settings: &Settings,
) -> Result<(), Error> {
    report.stopped = outcome.halt.map(|halt| halt.to_string());
    report
        .warnings
        .extend(output::warn(project, &outcome.warnings));
    output::note_errors(
        outcome
            .decisions
            .iter()
            .filter_map(|decision| decision.error.as_deref()),
    );
    if let Some(audit) = audit {
        let findings = audit.conclude(&outcome.advisory, settings, report)?;
        report.warnings.extend(output::warn(project, &findings));
    }
    if with_vacuity {
        follow_up::add_vacuity(report, project, settings)?;
    }
    follow_up::add_coverage(report, project, settings)
}
