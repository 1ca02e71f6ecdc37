//! `orbcheck check`.

mod follow_up;
mod progress;

use std::collections::HashMap;
use std::mem::ManuallyDrop;
use std::path::PathBuf;
use std::time::{Duration, Instant};

use orbcheck_analysis::{Audit, Detail, Extent, describe, explain};
use orbcheck_console::{Exit, output, read_order};
use orbcheck_driver::{Decision, Error, Outcome, Project, Questions, Settings, decide_with};
use orbcheck_model::{Finding, FindingKind};
use orbcheck_report::{PropertyReport, Report};

use self::progress::{Progress, Streaming};
use crate::findings::{self, AllowArgs};
use crate::options::{EngineArgs, InputArgs, LimitArgs, seconds_or_zero};
use crate::results::{Format, ResultArgs};
use crate::selection::select;
use crate::shard::ShardArg;

/// What the explanation of CTL verdicts may take, however quick the check was.
const LEAST_EXPLANATION_TIME: Duration = Duration::from_millis(500);

#[derive(clap::Args, Debug)]
pub struct Args {
    #[command(flatten)]
    input: InputArgs,
    /// Check only this property, or a table's rows with this requirement id; may be repeated
    #[arg(short, long = "property", value_name = "NAME|INDEX")]
    properties: Vec<String>,
    /// Check only the I-th of N parts of the properties, counted from 1
    #[arg(long, value_name = "I/N")]
    shard: Option<ShardArg>,
    /// Name the parts of true properties that do not matter
    #[arg(long)]
    vacuity: bool,
    /// Show a run for each true existential CTL property
    #[arg(long)]
    witness: bool,
    /// Fail on any sign that a proof may be empty, and do not pass while that is undecided
    #[arg(long)]
    strict: bool,
    #[command(flatten)]
    allow: AllowArgs,
    /// The variable order that BDDs start from, one name a line
    #[arg(long, value_name = "FILE")]
    order: Option<PathBuf>,
    /// How long the search for a table's dead rows and unallowed mode changes, with --strict
    /// for any finding, and with --witness for paths, may outlast the verdicts; 0 skips the table
    #[arg(long, value_name = "SECONDS", default_value = "20", value_parser = seconds_or_zero)]
    analysis_timeout: Duration,
    #[command(flatten)]
    results: ResultArgs,
    #[command(flatten)]
    engines: EngineArgs,
    #[command(flatten)]
    limits: LimitArgs,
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

    /// How much the outputs need to know of each trace.
    fn detail(&self) -> Detail {
        let has_page = self.results.report.is_some();
        Detail {
            // `merge` can make a page of a shard's result.
            subformulas: has_page || self.shard.is_some(),
            all_defines: has_page || self.results.trace_dir.is_some(),
        }
    }

    /// The audit of the project's priority table, if it has one.
    fn audit(&self, project: &Project, wanted: &[usize]) -> Option<Audit> {
        // Mode changes belong to the table as a whole, so only the first shard looks at them.
        let is_first_shard = self.shard.is_none_or(|shard| shard.index == 1);
        let with_changes = self.properties.is_empty() && is_first_shard;
        Audit::new(
            project,
            wanted,
            with_changes,
            self.analysis_timeout,
            self.detail(),
        )
    }
}

pub fn run(args: Args) -> Result<Exit, Error> {
    let mut settings = args.engines.apply(args.limits.settings());
    args.results.prepare(args.input.paths())?;
    let mut report = Report::new(args.input.model.display().to_string());
    report.findings.strict = args.strict;
    let project = match args.input.load(&settings) {
        Err(Error::Halted(halt)) => {
            report.stopped = Some(format!("{halt} while reading the model"));
            args.results.deliver(&report, |_| false)?;
            return Err(halt.into());
        }
        // The process ends next, and freeing a large model takes time.
        loaded => ManuallyDrop::new(loaded?),
    };
    let model = &project.model;
    if let Some(path) = &args.order {
        settings.order = read_order(path, model)?;
    }
    let mut wanted = select(&project, &args.properties)?;
    report.shard = args.shard.map(|shard| shard.select(&project, &mut wanted));
    report.warnings = output::warn(&project, &model.warnings);
    findings::add(&mut report, &project, &model.findings);
    if model.properties.is_empty() {
        let message = "there is no property, so nothing has been checked";
        let finding = Finding::new(FindingKind::NoProperties, None, message);
        findings::add(&mut report, &project, &[finding]);
    }

    let check = Check {
        args: &args,
        project: &project,
        settings: &settings,
        wanted: &wanted,
        audit: args.audit(&project, &wanted),
    };
    check.run(report)
}

/// A check whose inputs have been read.
struct Check<'a> {
    args: &'a Args,
    project: &'a Project,
    settings: &'a Settings,
    /// The indices of the properties to decide.
    wanted: &'a [usize],
    audit: Option<Audit>,
}

impl Check<'_> {
    /// Decides the properties, completes the report and delivers it.
    fn run(&self, mut report: Report) -> Result<Exit, Error> {
        let mut progress = Progress::new(self.wanted.len(), self.args.streaming(), self.settings);
        let started = Instant::now();
        let outcome = self.decide(&mut progress);
        let time_used = started.elapsed();
        let printed = progress.finish();
        if !printed.is_empty() && matches!(outcome, Err(Error::Runtime(_) | Error::Internal(_))) {
            output::note("The error below voids the verdicts above.");
        }
        let concluded = outcome.and_then(|outcome| {
            // Like the project, it is not worth freeing.
            let outcome = ManuallyDrop::new(outcome);
            self.add_verdicts(&mut report, &outcome, &printed);
            self.add_follow_ups(&mut report, &outcome)?;
            self.add_explanations(&mut report, &outcome, time_used)
        });
        match concluded {
            // A run-time error of the model leaves no verdict, but every output is still written.
            Err(Error::Runtime(error)) => {
                output::note(&error.to_string());
                let undecided = |&index: &usize| self.describe(&Decision::unknown(index));
                report.properties = self.wanted.iter().map(undecided).collect();
                report.invalidate(error.report.clone());
            }
            other => other?,
        }
        report.findings.allow(&self.args.allow.kinds);
        report.stats = self.settings.statistics.counters();
        let results = &self.args.results;
        let exit = results.deliver(&report, |index| printed.contains_key(&index));
        if results.format != Format::Json {
            output::note_stats(self.settings);
        }
        exit
    }

    /// Runs the engines on the wanted properties, and on the audit's questions along with them.
    fn decide(&self, progress: &mut Progress) -> Result<Outcome, Error> {
        let audit = self.audit.as_ref();
        let project = audit.map_or(self.project, |audit| &audit.project);
        let questions = Questions {
            wanted: self.wanted,
            advisory: audit.map_or(&[], |audit| &audit.questions),
            advisory_grace: self.args.analysis_timeout,
            sanity_grace: if self.args.strict {
                self.args.analysis_timeout
            } else {
                Duration::ZERO
            },
            ..Questions::default()
        };
        decide_with(project, questions, self.settings, &mut |settled| {
            progress.update(settled, |decision| self.describe(decision))
        })
    }

    fn describe(&self, decision: &Decision) -> PropertyReport {
        let audit = self.audit.as_ref();
        PropertyReport {
            row: audit.and_then(|audit| audit.row(decision.index)),
            ..describe(
                &self.project.model,
                decision,
                self.settings,
                self.args.detail(),
            )
        }
    }

    /// Adds what the engines found. The `printed` properties are not described a second time.
    fn add_verdicts(
        &self,
        report: &mut Report,
        outcome: &Outcome,
        printed: &HashMap<usize, PropertyReport>,
    ) {
        let decisions = &outcome.decisions;
        report.properties = decisions
            .iter()
            .map(|decision| match printed.get(&decision.index) {
                Some(property) => property.clone(),
                None => self.describe(decision),
            })
            .collect();
        report.stopped = outcome.halt.map(|halt| halt.to_string());
        let warnings = output::warn(self.project, &outcome.warnings);
        report.warnings.extend(warnings);
        let errors = decisions
            .iter()
            .filter_map(|decision| decision.error.as_deref());
        output::note_errors(errors);
    }

    /// Adds the findings, and the analyses that need the verdicts: the table's audit, vacuity, and what a bound
    /// covered.
    fn add_follow_ups(&self, report: &mut Report, outcome: &Outcome) -> Result<(), Error> {
        findings::add_sanity(report, self.project, outcome, self.settings);
        if let Some(audit) = &self.audit {
            let warnings = audit.conclude(&outcome.advisory, self.settings, report)?;
            report
                .warnings
                .extend(output::warn(self.project, &warnings));
        }
        if self.args.vacuity {
            follow_up::add_vacuity(report, self.project, self.settings)?;
        }
        follow_up::add_coverage(report, self.project, self.settings)
    }

    /// Adds what one counterexample cannot say of a CTL verdict, after a check that took `time_used`.
    fn add_explanations(
        &self,
        report: &mut Report,
        outcome: &Outcome,
        time_used: Duration,
    ) -> Result<(), Error> {
        let limit = self.args.analysis_timeout;
        let (extent, time) = if self.args.witness {
            // A witness repeats the work of its proof.
            (
                Extent::WithWitnesses,
                time_used.saturating_add(limit.max(LEAST_EXPLANATION_TIME)),
            )
        } else {
            // Nobody has asked for it, so it must not be felt.
            (
                Extent::FirstViolations,
                (time_used / 10).max(LEAST_EXPLANATION_TIME).min(limit),
            )
        };
        let settings = self.settings.within(time);
        let detail = self.args.detail();
        let mut found = explain(self.project, &outcome.decisions, extent, &settings, detail)?;
        for property in &mut report.properties {
            property.explanation = found.remove(&property.index).unwrap_or_default();
        }
        Ok(())
    }
}
