//! The commands that read and write the model and its variable order.

use std::collections::HashSet;
use std::path::Path;

use orbcheck_console::{output, read_order};
use orbcheck_driver::{Error, Phase, Project, read_file, supervise};
use orbcheck_model::Sources;

use crate::call::Call;
use crate::preprocess::preprocess;
use crate::session::Session;

impl Session {
    /// The model, which is read on first use.
    pub fn project(&mut self) -> Result<Project, Error> {
        if let Some(project) = &self.context.project {
            return Ok(project.clone());
        }
        let path = self
            .environment
            .get("input_file")
            .ok_or_else(|| Error::usage("there is no model: name one with `read_model -i FILE`"))?
            .to_owned();
        let preprocessors = self
            .environment
            .get("pp_list")
            .unwrap_or_default()
            .to_owned();
        let project = supervise(Phase::Load, &self.settings(), move |_| {
            load(&path, &preprocessors)
        })??;
        self.warn(&project, &project.model.warnings);
        self.context.project = Some(project.clone());
        Ok(project)
    }
}

/// `preprocessors` are separated by white space, and run in turn.
fn load(path: &str, preprocessors: &str) -> Result<Project, Error> {
    let folder = Path::new(path).parent().unwrap_or(Path::new(""));
    let mut text = orbcheck_smv::decode(&read_file(Path::new(path))?);
    let mut name = path.to_owned();
    for program in preprocessors.split_whitespace() {
        text = preprocess(program, &text, folder)?;
        name = format!("{name} (after {program})");
    }
    let mut sources = Sources::default();
    let file = sources.add(name, text);
    let model = orbcheck_smv::load(&sources, file, &[]).map_err(|why| Error::at(&sources, &why))?;
    Ok(Project::new(sources, model))
}

pub fn read_model(session: &mut Session, call: &Call) -> Result<(), Error> {
    if session.context.project.is_some() {
        return Err(call.error("a model is already read; `reset` forgets it"));
    }
    if let Some(path) = call.value('i') {
        session.environment.set("input_file", path)?;
    }
    session.project()?;
    Ok(())
}

/// Any of NuSMV's steps from `flatten_hierarchy` to `bmc_setup`. The engines build what they need
/// themselves, so each comes down to reading the model and its variable order.
pub fn build(session: &mut Session, _: &Call) -> Result<(), Error> {
    let project = session.project()?;
    if session.context.variable_order.is_empty()
        && let Some(path) = session.environment.get("input_order_file")
    {
        session.context.variable_order = read_order(Path::new(path), &project.model)?;
    }
    Ok(())
}

pub fn encode_variables(session: &mut Session, call: &Call) -> Result<(), Error> {
    if let Some(path) = call.value('i') {
        session.environment.set("input_order_file", path)?;
    }
    build(session, call)
}

pub fn write_flat_model(session: &mut Session, call: &Call) -> Result<(), Error> {
    let text = orbcheck_smv::print(&session.project()?.model);
    let default_path = session.environment.get("output_flatten_model_file");
    match call.value('o').or(default_path) {
        Some(path) => session.write_file(path, text),
        None => output::print(text),
    }
}

/// Writes the order that was read, followed by the other variables as they are declared.
pub fn write_order(session: &mut Session, call: &Call) -> Result<(), Error> {
    let project = session.project()?;
    let declared = project.model.vars.iter().map(|var| &var.name);
    let names = session.context.variable_order.iter().chain(declared);
    let mut seen = HashSet::new();
    let text: String = names
        .filter(|&name| seen.insert(name))
        .map(|name| format!("{name}\n"))
        .collect();
    let path = call
        .value('o')
        .or(call.value('f'))
        .or(session.environment.get("output_order_file"))
        .ok_or_else(|| call.error("name a file with -o"))?;
    session.write_file(path, text)
}
