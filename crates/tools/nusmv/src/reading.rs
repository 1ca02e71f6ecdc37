//! Reading and writing the model. The engines build what they need themselves, so NuSMV's steps
//! from `flatten_hierarchy` to `bmc_setup` all come down to having read it.

use std::path::Path;
use std::process::{Command, Stdio};

use orbcheck_console::{output, read_order};
use orbcheck_driver::{Error, Phase, Project, read_file, supervise};
use orbcheck_model::Sources;

use crate::session::Session;
use crate::words::Call;

impl Session {
    /// The model, which is read on first use.
    pub fn project(&mut self) -> Result<Project, Error> {
        if let Some(project) = &self.work.project {
            return Ok(project.clone());
        }
        let path = self.variables.get("input_file").map(String::from);
        let path = path
            .ok_or_else(|| Error::usage("there is no model: name one with `read_model -i FILE`"))?;
        let preprocessors = self.variables.get("pp_list").unwrap_or_default().to_owned();
        let project = supervise(Phase::Load, &self.settings(), move |_| {
            load(&path, &preprocessors)
        })??;
        self.warn(&project, &project.model.warnings);
        Ok(self.work.project.insert(project).clone())
    }
}

fn load(path: &str, preprocessors: &str) -> Result<Project, Error> {
    let (mut text, mut name) = (
        orbcheck_smv::decode(&read_file(Path::new(path))?),
        path.to_owned(),
    );
    for program in preprocessors.split_whitespace() {
        text = preprocess(
            program,
            &text,
            Path::new(path).parent().unwrap_or(Path::new("")),
        )?;
        name = format!("{name} (after {program})");
    }
    let mut sources = Sources::default();
    let file = sources.add(name, text);
    let model = orbcheck_smv::load(&sources, file, &[]).map_err(|why| Error::at(&sources, &why))?;
    Ok(Project::new(sources, model))
}

fn preprocess(program: &str, text: &str, folder: &Path) -> Result<String, Error> {
    let flags: &[&str] = match program {
        // SMV comments are full of lone quotes, and `unix` is a fine name for a variable.
        "cpp" => &["-w", "-undef"],
        "m4" => &[],
        _ => {
            return Err(Error::usage(format!(
                "unknown preprocessor `{program}`: there are cpp and m4"
            )));
        }
    };
    let run = || {
        let mut input = tempfile::tempfile()?;
        std::io::Write::write_all(&mut input, text.as_bytes())?;
        std::io::Seek::rewind(&mut input)?;
        let include = Path::new(".").join(folder);
        Command::new(program)
            .args(flags)
            .arg("-I")
            .arg(include)
            .stdin(input)
            .stderr(Stdio::inherit())
            .output()
    };
    let result = run().map_err(|why| Error::usage(format!("cannot run {program}: {why}")))?;
    if !result.status.success() {
        return Err(Error::usage(format!(
            "{program} failed ({})",
            result.status
        )));
    }
    Ok(without_line_markers(&orbcheck_smv::decode(&result.stdout)))
}

/// Puts blank lines where cpp says it dropped some, so that line numbers stay right up to the first
/// `#include`.
fn without_line_markers(text: &str) -> String {
    let mut lines: Vec<&str> = Vec::new();
    for line in text.lines() {
        let marker = line
            .strip_prefix("# ")
            .and_then(|rest| rest.split_once(" \""));
        match marker.and_then(|(number, file)| Some((number.parse::<u16>().ok()?, file))) {
            Some((number, file)) if file.starts_with("<stdin>") => {
                lines.resize(lines.len().max(usize::from(number).saturating_sub(1)), "");
            }
            _ => lines.extend(marker.is_none().then_some(line)),
        }
    }
    lines.join("\n")
}

pub fn read_model(session: &mut Session, call: &Call) -> Result<(), Error> {
    if session.work.project.is_some() {
        return Err(call.error("a model is already read; `reset` forgets it"));
    }
    call.value('i')
        .map_or(Ok(()), |path| session.variables.set("input_file", path))?;
    session.project().map(drop)
}

pub fn build(session: &mut Session, _: &Call) -> Result<(), Error> {
    let project = session.project()?;
    if let (Some(path), true) = (
        session.variables.get("input_order_file"),
        session.work.order.is_empty(),
    ) {
        session.work.order = read_order(Path::new(path), &project.model)?;
    }
    Ok(())
}

pub fn encode_variables(session: &mut Session, call: &Call) -> Result<(), Error> {
    call.value('i').map_or(Ok(()), |path| {
        session.variables.set("input_order_file", path)
    })?;
    build(session, call)
}

pub fn write_flat_model(session: &mut Session, call: &Call) -> Result<(), Error> {
    let text = orbcheck_smv::print(&session.project()?.model);
    match call
        .value('o')
        .or(session.variables.get("output_flatten_model_file"))
    {
        Some(path) => session.write(path, text),
        None => output::print(text),
    }
}

/// Writes the order that was read, followed by the other variables as they are declared.
pub fn write_order(session: &mut Session, call: &Call) -> Result<(), Error> {
    let project = session.project()?;
    let mut seen = std::collections::HashSet::new();
    let names = session
        .work
        .order
        .iter()
        .chain(project.model.vars.iter().map(|var| &var.name));
    let text: String = names
        .filter(|&name| seen.insert(name))
        .map(|name| format!("{name}\n"))
        .collect();
    let path = call
        .value('o')
        .or(call.value('f'))
        .or(session.variables.get("output_order_file"));
    session.write(path.ok_or_else(|| call.error("name a file with -o"))?, text)
}
