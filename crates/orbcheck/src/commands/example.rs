//! `orbcheck example`.

use std::collections::BTreeSet;
use std::path::PathBuf;

use clap::builder::PossibleValuesParser;
use orbcheck_console::{Exit, output};
use orbcheck_driver::Error;

/// Each file under `models/` and `properties/`, with its path from the top of the repository.
const FILES: &[(&str, &[u8])] = include!(concat!(env!("OUT_DIR"), "/examples.rs"));

/// The case study that a file belongs to: the folder under `models/` or `properties/`.
fn study(path: &str) -> Option<&str> {
    let (_, below_top) = path.split_once('/')?;
    let (folder, _) = below_top.split_once('/')?;
    Some(folder)
}

fn studies() -> PossibleValuesParser {
    let names: BTreeSet<_> = FILES.iter().filter_map(|(path, _)| study(path)).collect();
    PossibleValuesParser::new(names)
}

#[derive(clap::Args, Debug)]
pub struct Args {
    /// The case study
    #[arg(value_parser = studies())]
    name: String,
    /// Where its models/ and properties/ folders go
    #[arg(value_name = "DIR")]
    folder: PathBuf,
}

/// A file to write.
struct ExampleFile {
    path: PathBuf,
    contents: &'static [u8],
}

impl ExampleFile {
    fn would_overwrite_changes(&self) -> bool {
        let is_unchanged = || std::fs::read(&self.path).is_ok_and(|found| found == self.contents);
        self.path.exists() && !is_unchanged()
    }
}

pub fn run(args: Args) -> Result<Exit, Error> {
    let files: Vec<_> = FILES
        .iter()
        .filter(|(path, _)| study(path) == Some(&args.name))
        .map(|&(path, contents)| ExampleFile {
            path: args.folder.join(path),
            contents,
        })
        .collect();
    if let Some(file) = files.iter().find(|file| file.would_overwrite_changes()) {
        return Err(Error::usage(format!(
            "{} exists and is different, so nothing was written",
            file.path.display()
        )));
    }
    let mut text = String::new();
    for ExampleFile { path, contents } in &files {
        if let Some(folder) = path.parent() {
            output::create_folder(folder)?;
        }
        output::write_file(path, contents)?;
        text += &format!("wrote {}\n", path.display());
    }
    if let Some(command) = first_check_command(&files) {
        text += &format!("From that folder, try: {command}\n");
    }
    output::print(text)?;
    Ok(Exit::Success)
}

/// The first call of `orbcheck check` in the case study's READMEs.
fn first_check_command(files: &[ExampleFile]) -> Option<&str> {
    files
        .iter()
        .filter(|file| file.path.ends_with("README.md"))
        .filter_map(|file| str::from_utf8(file.contents).ok())
        .flat_map(str::lines)
        .find(|line| line.trim_start().starts_with("orbcheck check "))
        .map(str::trim)
}
