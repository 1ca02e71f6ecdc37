//! `orbcheck completions` and `orbcheck man`.

use std::path::{Path, PathBuf};

use clap::{Command, CommandFactory};
use clap_complete::Shell;
use clap_mangen::Man;
use orbcheck_console::{Exit, output};
use orbcheck_driver::Error;

use super::Cli;

#[derive(clap::Args, Debug)]
pub struct CompletionArgs {
    shell: Shell,
}

#[derive(clap::Args, Debug)]
pub struct ManArgs {
    /// Where orbcheck.1 and a page for each subcommand go
    #[arg(value_name = "DIR")]
    folder: PathBuf,
}

pub fn completions(args: CompletionArgs) -> Result<Exit, Error> {
    let mut script = Vec::new();
    clap_complete::generate(args.shell, &mut Cli::command(), "orbcheck", &mut script);
    output::print(script).map(|()| Exit::Success)
}

pub fn man(args: ManArgs) -> Result<Exit, Error> {
    let mut root = Cli::command().disable_help_subcommand(true);
    root.build();
    output::create_folder(&args.folder)?;
    std::iter::once(&root)
        .chain(root.get_subcommands())
        .try_for_each(|command| write_page(command, &args.folder))?;
    Ok(Exit::Success)
}

fn write_page(command: &Command, folder: &Path) -> Result<(), Error> {
    let (page, mut text) = (Man::new(command.clone()), Vec::new());
    page.render(&mut text).expect("memory takes every write");
    output::write_file(&folder.join(page.get_filename()), text)
}
