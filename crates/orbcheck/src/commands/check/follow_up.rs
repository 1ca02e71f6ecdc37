//! The questions that are asked once the verdicts are known.

use orbcheck_analysis::{coverage, vacuity};
use orbcheck_console::output;
use orbcheck_driver::{Error, Project, Settings};
use orbcheck_model::Diagnostic;
use orbcheck_report::{Report, Verdict};

pub fn add_vacuity(
    report: &mut Report,
    project: &Project,
    settings: &Settings,
) -> Result<(), Error> {
    let holding: Vec<_> = report
        .properties
        .iter_mut()
        .filter(|it| it.verdict == Verdict::Holds)
        .collect();
    let indices: Vec<_> = holding.iter().map(|property| property.index).collect();
    for (property, finding) in holding
        .into_iter()
        .zip(vacuity(project, &indices, settings)?)
    {
        if !finding.complete {
            let message = format!(
                "undecided whether every part of property {} matters",
                property.index
            );
            report
                .warnings
                .extend(output::warn(project, &[Diagnostic::warning(None, message)]));
        }
        property.vacuous_parts =
            (finding.complete || !finding.parts.is_empty()).then_some(finding.parts);
    }
    Ok(())
}

/// Says what `--bound` covered, if it is what left a property undecided.
pub fn add_coverage(
    report: &mut Report,
    project: &Project,
    settings: &Settings,
) -> Result<(), Error> {
    let stopped_at = |&bound: &usize| {
        report
            .properties
            .iter()
            .any(|it| it.verdict == Verdict::Unknown && it.bound >= Some(bound))
    };
    if let Some(bound) = settings
        .sat
        .bound
        .filter(stopped_at)
        .filter(|_| report.stopped.is_none())
    {
        report.coverage = Some(coverage(project, bound, settings)?);
    }
    Ok(())
}
