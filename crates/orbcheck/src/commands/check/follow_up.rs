//! The questions that are asked once the verdicts are known.

use orbcheck_analysis::{coverage, vacuity};
use orbcheck_console::output;
use orbcheck_driver::{Error, Project, Settings};
use orbcheck_model::{Diagnostic, Finding, FindingKind};
use orbcheck_report::{FindingReport, OpenQuestion, PropertyReport, Report, Verdict};

/// Vacuity detection: names the parts that do not matter in each property that holds.
pub fn add_vacuity(
    report: &mut Report,
    project: &Project,
    settings: &Settings,
) -> Result<(), Error> {
    let holding: Vec<_> = report
        .properties
        .iter_mut()
        .filter(|property| property.verdict == Verdict::Holds)
        .collect();
    let indices: Vec<_> = holding.iter().map(|property| property.index).collect();
    let findings = vacuity(project, &indices, settings)?;
    for (property, finding) in holding.into_iter().zip(findings) {
        if !finding.complete {
            let message = format!(
                "undecided whether every part of property {} matters",
                property.index
            );
            let question = OpenQuestion::new(FindingKind::VacuousProperty, &message);
            report.findings.open.push(question);
            let warning = Diagnostic::warning(None, message);
            report.warnings.extend(output::warn(project, &[warning]));
        }
        if !finding.parts.is_empty() {
            let found = vacuous_property(project, property, &finding.parts);
            report.findings.found.push(found);
        }
        // An empty list claims that every part matters, which only a complete search shows.
        let has_result = finding.complete || !finding.parts.is_empty();
        property.vacuous_parts = has_result.then_some(finding.parts);
    }
    Ok(())
}

fn vacuous_property(
    project: &Project,
    property: &PropertyReport,
    parts: &[String],
) -> FindingReport {
    let index = property.index;
    let message = format!(
        "property {index} holds whatever `{}` is",
        parts.join("` or `")
    );
    let span = project.model.properties[index].span;
    let finding = Finding::new(FindingKind::VacuousProperty, span, message);
    let mut found = FindingReport::new(&finding, &project.model, &project.sources);
    if let Some(row) = &property.row {
        found.file = row.file.clone();
        found.line = Some(row.number);
    }
    found
}

/// Says what `--bound` covered, if it is what left a property undecided.
pub fn add_coverage(
    report: &mut Report,
    project: &Project,
    settings: &Settings,
) -> Result<(), Error> {
    let Some(bound) = settings.sat.bound else {
        return Ok(());
    };
    let stopped_at_bound = |property: &PropertyReport| {
        property.verdict == Verdict::Unknown && property.bound >= Some(bound)
    };
    if report.stopped.is_none() && report.properties.iter().any(stopped_at_bound) {
        report.coverage = Some(coverage(project, bound, settings)?);
    }
    Ok(())
}
