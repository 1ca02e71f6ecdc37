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
    Some(path.split_once('/')?.1.split_once('/')?.0)
}

fn studies() -> PossibleValuesParser {
    PossibleValuesParser::new(
        FILES
            .iter()
            .filter_map(|(path, _)| study(path))
            .collect::<BTreeSet<_>>(),
    )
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

pub fn run(args: Args) -> Result<Exit, Error> {
    let chosen = FILES
        .iter()
        .filter(|(path, _)| study(path) == Some(&args.name));
    let files: Vec<_> = chosen
        .map(|&(path, contents)| (args.folder.join(path), contents))
        .collect();
    let differs = |(path, contents): &&(PathBuf, &[u8])| {
        path.exists() && std::fs::read(path).ok().as_deref() != Some(contents)
    };
    if let Some((path, _)) = files.iter().find(differs) {
        return Err(Error::usage(format!(
            "{} exists and is different, so nothing was written",
            path.display()
        )));
    }
    for (path, contents) in &files {
        path.parent().map_or(Ok(()), output::create_folder)?;
        output::write_file(path, contents)?;
    }
    let mut text: String = files
        .iter()
        .map(|(path, _)| format!("wrote {}\n", path.display()))
        .collect();
    let readmes = files.iter().filter(|(path, _)| path.ends_with("README.md"));
    let mut lines = readmes
        .filter_map(|(_, contents)| str::from_utf8(contents).ok())
        .flat_map(str::lines);
    if let Some(command) = lines.find(|line| line.trim_start().starts_with("orbcheck check ")) {
        text += &format!("From that folder, try: {}\n", command.trim());
    }
    output::print(text).map(|()| Exit::Success)
}
