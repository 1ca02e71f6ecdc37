//! Everything that the command writes. A closed pipe or a full disk is an error, never a panic.

use std::collections::HashSet;
use std::fs;
use std::io::{self, BufWriter, Write};
use std::path::Path;

use orbcheck_driver::{Error, Project, ReachedError, Settings};
use orbcheck_model::Diagnostic;
use orbcheck_report::diagnostic;
use serde::Serialize;

fn to_stdout(
    write: impl FnOnce(&mut BufWriter<io::StdoutLock<'_>>) -> io::Result<()>,
) -> Result<(), Error> {
    let mut out = BufWriter::with_capacity(1 << 16, io::stdout().lock());
    let written = write(&mut out).and_then(|()| out.flush());
    written.map_err(|why| Error::usage(format!("cannot write to standard output: {why}")))
}

/// Writes to standard output, and flushes it.
pub fn print(text: impl AsRef<[u8]>) -> Result<(), Error> {
    to_stdout(|out| out.write_all(text.as_ref()))
}

/// Prints one line of JSON.
pub fn print_json(value: &impl Serialize) -> Result<(), Error> {
    to_stdout(|out| {
        serde_json::to_writer(&mut *out, value)?;
        out.write_all(b"\n")
    })
}

/// Writes a line to standard error. If that fails there is nobody left to tell.
pub fn note(text: &str) {
    _ = io::stderr().write_all(format!("{text}\n").as_bytes());
}

/// Shows warnings on standard error, and returns them in short, for a report.
pub fn warn(project: &Project, warnings: &[Diagnostic]) -> Vec<String> {
    warnings
        .iter()
        .for_each(|warning| note(&diagnostic::render(&project.sources, warning)));
    warnings
        .iter()
        .map(|warning| diagnostic::one_line(&project.sources, warning))
        .collect()
}

/// Shows run-time errors on standard error, each place once.
pub fn note_errors<'a>(errors: impl IntoIterator<Item = &'a ReachedError>) {
    let mut seen = HashSet::new();
    errors
        .into_iter()
        .filter(|error| seen.insert(error.report.title()))
        .for_each(|it| note(&it.to_string()));
}

/// Shows the counters on standard error, if `--stats` asked for them.
pub fn note_stats(settings: &Settings) {
    for (counter, value) in settings.statistics.counters().unwrap_or_default() {
        note(&format!("{counter:<36}{value:>14}"));
    }
}

/// Writes a file whole or not at all.
pub fn write_file(path: &Path, contents: impl AsRef<[u8]>) -> Result<(), Error> {
    replace(path, contents.as_ref()).map_err(|why| cannot_write(path, why))
}

/// Writes to the file if there is one, and else to standard output.
pub fn write_or_print(path: Option<&Path>, contents: impl AsRef<[u8]>) -> Result<(), Error> {
    match path {
        Some(path) => write_file(path, contents),
        None => print(contents),
    }
}

/// Creates a folder and those above it, unless it exists.
pub fn create_folder(path: &Path) -> Result<(), Error> {
    fs::create_dir_all(path).map_err(|why| cannot_write(path, why))
}

/// Refuses, before any work is done, an output that has no folder to go to or that is one of the
/// inputs.
pub fn check_target<'a>(
    path: &Path,
    inputs: impl IntoIterator<Item = &'a Path>,
) -> Result<(), Error> {
    let real = fs::canonicalize(path).ok();
    if path.is_dir() {
        Err(cannot_write(path, "it is a folder"))
    } else if !folder_of(path).is_dir() {
        Err(cannot_write(path, "its folder does not exist"))
    } else if path.is_file()
        && inputs
            .into_iter()
            .any(|input| fs::canonicalize(input).ok() == real)
    {
        Err(cannot_write(path, "it is one of the input files"))
    } else {
        Ok(())
    }
}

fn cannot_write(path: &Path, why: impl std::fmt::Display) -> Error {
    Error::usage(format!("cannot write {}: {why}", path.display()))
}

fn folder_of(path: &Path) -> &Path {
    path.parent()
        .filter(|folder| !folder.as_os_str().is_empty())
        .unwrap_or(Path::new("."))
}

fn replace(path: &Path, contents: &[u8]) -> io::Result<()> {
    let existing = fs::metadata(path).ok();
    // A device or a pipe must be written to, not replaced.
    if existing.as_ref().is_some_and(|it| !it.is_file()) {
        return fs::write(path, contents);
    }
    let path = fs::canonicalize(path).unwrap_or_else(|_| path.to_owned());
    let mut draft = tempfile::Builder::new()
        .prefix(".orbcheck-")
        .make_in(folder_of(&path), |name| fs::File::create_new(name))?;
    if let Some(existing) = existing {
        draft.as_file().set_permissions(existing.permissions())?;
    }
    draft.as_file_mut().write_all(contents)?;
    draft.persist(path).map(drop).map_err(|failed| failed.error)
}
