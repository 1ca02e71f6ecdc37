//! Reads a case's files, for the planner and for NuSMV.

use std::path::Path;

use orbcheck_bench::{Case, LoadedCase, Logic};
use orbcheck_driver::{Error, Inputs, Project, Settings};
use orbcheck_model::{Model, Sources};
use orbcheck_table::Template;

pub fn load(case: &Case, logic: Logic) -> Result<LoadedCase, Error> {
    let logic = match logic {
        Logic::Ltl => orbcheck_table::Logic::Ltl,
        Logic::Ctl => orbcheck_table::Logic::Ctl,
    };
    let mode_var = case
        .mode_var
        .as_deref()
        .unwrap_or(Template::DEFAULT_MODE_VAR);
    let template = Template {
        logic,
        mode_var: mode_var.into(),
    };
    let inputs = Inputs {
        model: case.model.clone(),
        properties: case.properties.clone(),
        template,
        ..Inputs::default()
    };
    let project = orbcheck_driver::load(&inputs, &Settings::default())?;
    let model = &project.model;
    let names = model
        .properties
        .iter()
        .map(|property| property.name.clone())
        .collect();
    let smv = as_written(&project, case).unwrap_or_else(|| orbcheck_smv::print(model));
    Ok(LoadedCase { names, smv })
}

/// The model's own text with the property files at the end of `main`, so that NuSMV is timed on
/// what the user wrote. `None` if that text would not list the same properties in the same order.
fn as_written(project: &Project, case: &Case) -> Option<String> {
    let sources = &project.sources;
    let file_at = |path: &Path| {
        let name = path.display().to_string();
        sources.ids().find(|&file| sources.name(file) == name)
    };
    let property_files = case.properties.iter().filter_map(|path| file_at(path));
    let generated_file = project.table.as_ref().map(|table| table.file);
    let properties: String = property_files
        .chain(generated_file)
        .map(|file| format!("\n{}\n", sources.text(file)))
        .collect();
    let text = append_to_main(sources.text(file_at(&case.model)?), &properties);

    let mut joined = Sources::default();
    let file = joined.add("", text.as_str());
    let reloaded = orbcheck_smv::load(&joined, file, &[]).ok()?;
    have_same_properties(&reloaded, &project.model).then_some(text)
}

/// Inserts `addition` before the module that follows `MODULE main`, or else at the end. Only a
/// header at the start of a line is seen.
fn append_to_main(model: &str, addition: &str) -> String {
    let lines: Vec<_> = model.split_inclusive('\n').collect();
    let starts_with = |line: &str, words: &[&str]| {
        line.split_whitespace()
            .take(words.len())
            .eq(words.iter().copied())
    };
    let main = lines
        .iter()
        .position(|line| starts_with(line, &["MODULE", "main"]))
        .unwrap_or(lines.len());
    let end = (main + 1..lines.len())
        .find(|&index| starts_with(lines[index], &["MODULE"]))
        .unwrap_or(lines.len());
    lines[..end].concat() + addition + &lines[end..].concat()
}

fn have_same_properties(a: &Model, b: &Model) -> bool {
    let mut pairs = a.properties.iter().zip(&b.properties);
    a.properties.len() == b.properties.len()
        && pairs.all(|(a, b)| a.name == b.name && a.text == b.text)
}
