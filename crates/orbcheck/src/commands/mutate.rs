//! `orbcheck mutate`.

use std::collections::BTreeSet;
use std::path::PathBuf;
use std::time::Duration;

use orbcheck_analysis::{Detail, Fate, MutationAnalysis, MutationOptions, describe, mutate};
use orbcheck_console::{Exit, output};
use orbcheck_driver::{Decision, Error, Project, Settings};
use orbcheck_model::{Diagnostic, Instrumentation, Property};
use orbcheck_report::mutation::{
    self, EditReport, KillerReport, Listing, MutantReport, MutationReport, Status,
};
use orbcheck_report::{SCHEMA, Verdict};

use crate::options::{EngineArgs, InputArgs, LimitArgs, seconds};
use crate::selection::select;

#[derive(Clone, Copy, Debug, PartialEq, Eq, clap::ValueEnum)]
enum Format {
    Text,
    Json,
}

#[derive(clap::Args, Debug)]
pub struct Args {
    #[command(flatten)]
    input: InputArgs,
    /// Let only this property kill; may be repeated
    #[arg(short, long = "property", value_name = "NAME|INDEX")]
    properties: Vec<String>,
    /// Pass if at least this share of the mutants that are not equivalent is killed
    #[arg(long, value_name = "PERCENT", default_value = "100", value_parser = clap::value_parser!(u8).range(0..=100))]
    min_score: u8,
    /// Give up on a mutant after this many seconds
    #[arg(long, value_name = "SECONDS", default_value = "20", value_parser = seconds)]
    mutant_timeout: Duration,
    /// What goes to standard output
    #[arg(long, value_enum, default_value = "text")]
    format: Format,
    /// Also write the source with its survivors marked, as one HTML page
    #[arg(long, value_name = "FILE.html")]
    report: Option<PathBuf>,
    #[command(flatten)]
    engines: EngineArgs,
    #[command(flatten)]
    limits: LimitArgs,
}

pub fn run(args: Args) -> Result<Exit, Error> {
    let settings = args.engines.apply(args.limits.settings());
    if let Some(path) = &args.report {
        output::check_target(path, args.input.paths())?;
    }
    let project = args
        .input
        .load_with(Instrumentation::Mutations, &settings)?;
    if project.model.mutations.selector.is_none() {
        return Err(Error::usage("models in this language cannot be mutated"));
    }
    let wanted = select(&project, &args.properties)?;
    let mut warnings = output::warn(&project, &project.model.warnings);
    let options = MutationOptions {
        time_for_each: args.mutant_timeout,
        forces_shortcuts: false,
    };
    let analysis = mutate(&project, &wanted, options, &settings)?;
    warnings.extend(output::warn(&project, &analysis.original.warnings));
    warnings.extend(output::warn(&project, &left_out(&project, &analysis)));

    let decisions = &analysis.original.decisions;
    let killer = |decision| killer_report(&project, decision, &analysis.fates, &settings);
    let mut report = MutationReport {
        schema: SCHEMA,
        model: args.input.model.display().to_string(),
        warnings,
        stopped: None,
        score: None,
        mutants: analysis
            .fates
            .iter()
            .map(|fate| mutant_report(&project, fate))
            .collect(),
        properties: decisions.iter().map(killer).collect(),
        listings: listings(&project, &analysis.fates),
    };
    report.score = report.score_of(&[Status::Killed]);
    if report.count(Status::Unknown) > 0 {
        report.stopped = settings.check_time().err().map(|halt| halt.to_string());
    }
    let page = match &args.report {
        Some(path) => output::write_file(path, mutation::html(&report)),
        None => Ok(()),
    };
    let printed = match args.format {
        Format::Text => output::print(mutation::text(&report)),
        Format::Json => output::print_json(&report),
    };
    output::note_stats(&settings);
    page.and(printed)?;
    Ok(exit(&report, args.min_score))
}

/// The run fails if the score stays too low whatever becomes of the undecided mutants.
fn exit(report: &MutationReport, min_score: u8) -> Exit {
    let is_too_low = |killed: &[Status]| {
        report
            .score_of(killed)
            .is_some_and(|it| it < min_score.into())
    };
    if is_too_low(&[Status::Killed, Status::Unknown]) {
        Exit::Violated
    } else if is_too_low(&[Status::Killed]) {
        Exit::Undecided
    } else {
        Exit::Success
    }
}

/// A warning for each property that cannot kill, since it has not been proved of the original.
fn left_out(project: &Project, analysis: &MutationAnalysis) -> Vec<Diagnostic> {
    use orbcheck_driver::Verdict::{Computed, Holds, Unknown, Violated};
    let warning = |decision: &Decision| {
        let why = match decision.result.verdict {
            Holds | Computed(_) => return None,
            Violated => "is violated",
            Unknown => "is undecided",
        };
        let index = decision.index;
        let message = format!("property {index} {why} on the original, so it kills no mutant");
        Some(Diagnostic::warning(
            project.model.properties[index].span,
            message,
        ))
    };
    analysis
        .original
        .decisions
        .iter()
        .filter_map(warning)
        .collect()
}

fn title(property: &Property) -> String {
    property.name.as_ref().unwrap_or(&property.text).clone()
}

fn mutant_report(project: &Project, fate: &Fate) -> MutantReport {
    let span = fate.mutant.span;
    let violated = fate
        .violated
        .iter()
        .map(|&index| title(&project.model.properties[index]));
    let error = fate.fails.then(|| MutantReport::RUNTIME_ERROR.into());
    let edits = fate.mutant.edits.iter().map(|edit| EditReport {
        start: edit.span.start,
        end: edit.span.end,
        text: edit.text.clone(),
    });
    MutantReport {
        file: project.sources.name(span.file).into(),
        line: project.sources.line(span),
        change: fate.mutant.change.clone(),
        status: fate.status,
        killed_by: violated.chain(error).collect(),
        edits: edits.collect(),
    }
}

fn killer_report(
    project: &Project,
    decision: &Decision,
    fates: &[Fate],
    settings: &Settings,
) -> KillerReport {
    let index = decision.index;
    let verdict = describe(&project.model, decision, settings, Detail::default()).verdict;
    let kills = fates
        .iter()
        .filter(|fate| fate.violated.contains(&index))
        .count();
    // On a mutant with a run-time error, no property has a verdict.
    let is_open = fates
        .iter()
        .any(|fate| !fate.fails && fate.open.contains(&index));
    KillerReport {
        index,
        name: title(&project.model.properties[index]),
        verdict,
        kills,
        kills_nothing: (verdict == Verdict::Holds && (kills > 0 || !is_open)).then_some(kills == 0),
    }
}

fn listings(project: &Project, fates: &[Fate]) -> Vec<Listing> {
    let files: BTreeSet<_> = fates.iter().map(|fate| fate.mutant.span.file).collect();
    let listing = |file| Listing {
        file: project.sources.name(file).into(),
        text: project.sources.text(file).into(),
    };
    files.into_iter().map(listing).collect()
}
