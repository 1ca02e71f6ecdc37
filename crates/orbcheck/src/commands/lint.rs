//! `orbcheck lint`.

use std::time::Duration;

use orbcheck_analysis::{Audit, Detail, Lint};
use orbcheck_console::{Exit, output};
use orbcheck_driver::{Error, Project, Questions, Settings, decide_with};
use orbcheck_model::{FindingKind, Instrumentation};
use orbcheck_report::{OpenQuestion, Report};

use crate::findings::{self, AllowArgs};
use crate::options::{EngineArgs, InputArgs, LimitArgs};
use crate::results::{Format, ResultArgs};

#[derive(clap::Args, Debug)]
pub struct Args {
    #[command(flatten)]
    input: InputArgs,
    #[command(flatten)]
    allow: AllowArgs,
    #[command(flatten)]
    results: ResultArgs,
    #[command(flatten)]
    engines: EngineArgs,
    #[command(flatten)]
    limits: LimitArgs,
}

pub fn run(args: Args) -> Result<Exit, Error> {
    let settings = args.engines.apply(args.limits.settings());
    args.results.prepare(args.input.paths())?;
    let mut report = Report::new(args.input.model.display().to_string());
    report.findings.strict = true;
    report.questions = Some(0);
    let project = match args.input.load_with(Instrumentation::Coverage, &settings) {
        Err(Error::Halted(halt)) => {
            report.stopped = Some(format!("{halt} while reading the model"));
            let question = OpenQuestion::of_runtime_error("the model has not been read");
            report.findings.open.push(question);
            return args.results.deliver(&report, |_| false);
        }
        loaded => loaded?,
    };
    report.warnings = output::warn(&project, &project.model.warnings);
    findings::add(&mut report, &project, &project.model.findings);
    match add_findings(&mut report, &project, &settings) {
        Err(Error::Runtime(error)) => {
            output::note(&error.to_string());
            report.invalidate(error.report.clone());
        }
        other => other?,
    }
    Lint::clean_traces(&mut report);
    report.findings.allow(&args.allow.kinds);
    report.stats = settings.statistics.counters();
    let exit = args.results.deliver(&report, |_| false);
    if args.results.format != Format::Json {
        output::note_stats(&settings);
    }
    exit
}

/// Asks for dead logic, the sanity checks and the audit of any table, all in one run.
fn add_findings(report: &mut Report, project: &Project, settings: &Settings) -> Result<(), Error> {
    let lint = Lint::new(project);
    let rows = project.all_properties();
    let audit = Audit::new(&lint.project, &rows, true, Duration::MAX, Detail::default());
    let audit_questions = audit.as_ref().map_or(&[][..], |audit| &audit.questions);
    let questions = Questions {
        wanted: &lint.questions,
        advisory: audit_questions,
        advisory_grace: Duration::MAX,
        sanity_grace: Duration::MAX,
        ..Questions::default()
    };
    let asked = audit.as_ref().map_or(&lint.project, |audit| &audit.project);
    let outcome = decide_with(asked, questions, settings, &mut |_| Ok(()))?;
    report.questions = Some(lint.questions.len() + audit_questions.len());
    report.stopped = outcome.halt.map(|halt| halt.to_string());
    findings::add_sanity(report, asked, &outcome, settings);
    let cannot_start = outcome
        .findings
        .iter()
        .any(|finding| finding.kind == FindingKind::NoInitialState);
    // Then everything is dead, for that one reason.
    if cannot_start {
        return Ok(());
    }
    let result = lint.conclude(&outcome.decisions, settings)?;
    findings::add(report, asked, &result.findings);
    report.findings.open.extend(result.open_questions);
    if let Some(audit) = &audit {
        audit.conclude(&outcome.advisory, settings, report)?;
    }
    Ok(())
}
