//! Files that give a variable order, in NuSMV's format.

use std::collections::HashSet;
use std::path::Path;

use orbcheck_driver::{Error, read_source};
use orbcheck_model::{Diagnostic, Model, Sources, Span};
use orbcheck_report::diagnostic;

use crate::output;

/// The variables that a file names, each once, top first. It has one name a line, and `--`
/// comments.
///
/// A line that names a bit, as in `x.3`, stands for its whole variable.
/// A file that names no variable of the model at all was meant for another, and is refused.
pub fn read_order(path: &Path, model: &Model) -> Result<Vec<String>, Error> {
    let mut sources = Sources::default();
    let file = read_source(&mut sources, path)?;
    let variables: HashSet<_> = model.vars.iter().map(|var| var.name.as_str()).collect();
    let mut names = Vec::new();
    let mut seen = HashSet::new();
    let mut unknown = Vec::new();
    let mut offset = 0;
    for line in sources.text(file).split_inclusive('\n') {
        let entry = line
            .split_once("--")
            .map_or(line, |(entry, _comment)| entry)
            .trim();
        if let Some(name) = variable_named_by(entry, &variables) {
            if seen.insert(name) {
                names.push(name.to_owned());
            }
        } else if !entry.is_empty() {
            unknown.push((
                entry,
                Span::new(file, offset, offset + line.trim_end().len()),
            ));
        }
        offset += line.len();
    }
    let Some(&(first, span)) = unknown.first() else {
        return Ok(names);
    };
    let message = format!("`{first}` is not a variable of the model");
    if names.is_empty() {
        return Err(Error::at(&sources, &Diagnostic::error(span, message)));
    }
    let help = format!("lines ignored for this reason: {}", unknown.len());
    let warning = Diagnostic::warning(span, message).with_help(help);
    output::note(&diagnostic::render(&sources, &warning));
    Ok(names)
}

fn variable_named_by<'a>(entry: &'a str, variables: &HashSet<&str>) -> Option<&'a str> {
    if variables.contains(entry) {
        return Some(entry);
    }
    let (name, bit) = entry.rsplit_once('.')?;
    (bit.parse::<u32>().is_ok() && variables.contains(name)).then_some(name)
}
