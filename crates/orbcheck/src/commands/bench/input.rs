//! Reads a case's files, for the planner and for NuSMV.

use orbcheck_bench::{Case, Loaded, Logic};
use orbcheck_driver::{Error, Inputs, Project, Settings};
use orbcheck_model::{Model, Sources};
use orbcheck_table::Template;

pub fn load(case: &Case, logic: Logic) -> Result<Loaded, Error> {
    let template = Template {
        logic: if logic == Logic::Ctl {
            orbcheck_table::Logic::Ctl
        } else {
            orbcheck_table::Logic::Ltl
        },
        mode_var: case
            .mode_var
            .clone()
            .unwrap_or(Template::DEFAULT_MODE_VAR.into()),
    };
    let inputs = Inputs {
        model: case.model.clone(),
        properties: case.properties.clone(),
        template,
        ..Inputs::default()
    };
    let project = orbcheck_driver::load(&inputs, &Settings::default())?;
    Ok(Loaded {
        names: project
            .model
            .properties
            .iter()
            .map(|property| property.name.clone())
            .collect(),
        smv: as_written(&project, case).unwrap_or_else(|| orbcheck_smv::print(&project.model)),
    })
}

/// The model's own text with the property files at the end of `main`, so that NuSMV is timed on
/// what the user wrote. `None` if that text would not list the same properties in the same order.
fn as_written(project: &Project, case: &Case) -> Option<String> {
    let sources = &project.sources;
    let named = |path: &std::path::Path| {
        sources
            .ids()
            .find(|&file| sources.name(file) == path.display().to_string())
    };
    let files = case.properties.iter().filter_map(|path| named(path));
    let files = files.chain(project.table.as_ref().map(|table| table.file));
    let properties: String = files
        .map(|file| format!("\n{}\n", sources.text(file)))
        .collect();

    let lines: Vec<_> = sources
        .text(named(&case.model)?)
        .split_inclusive('\n')
        .collect();
    let opens = |line: &str, words: &[&str]| {
        line.split_whitespace()
            .take(words.len())
            .eq(words.iter().copied())
    };
    let main = lines
        .iter()
        .position(|line| opens(line, &["MODULE", "main"]))
        .unwrap_or(lines.len());
    let end = (main + 1..lines.len())
        .find(|&at| opens(lines[at], &["MODULE"]))
        .unwrap_or(lines.len());
    let text = lines[..end].concat() + &properties + &lines[end..].concat();

    let mut joined = Sources::default();
    let file = joined.add("", text.as_str());
    let listing = |model: &Model| {
        model
            .properties
            .iter()
            .map(|it| (it.name.clone(), it.text.clone()))
            .collect::<Vec<_>>()
    };
    (listing(&orbcheck_smv::load(&joined, file, &[]).ok()?) == listing(&project.model))
        .then_some(text)
}
