//! `orbcheck completions` and `orbcheck man`.

use std::path::{Path, PathBuf};

use clap::Command;
use clap_complete::Shell;
use clap_mangen::Man;
use orbcheck_console::{Exit, output};
use orbcheck_driver::Error;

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

pub fn completions(args: CompletionArgs, mut cli: Command) -> Result<Exit, Error> {
    let mut script = Vec::new();
    clap_complete::generate(args.shell, &mut cli, "orbcheck", &mut script);
    output::print(script).map(|()| Exit::Success)
}

pub fn man(args: ManArgs, cli: Command) -> Result<Exit, Error> {
    let mut root = cli.disable_help_subcommand(true);
    root.build();
    output::create_folder(&args.folder)?;
    write_page(&root, &args.folder)?;
    for subcommand in root.get_subcommands() {
        write_page(subcommand, &args.folder)?;
    }
    Ok(Exit::Success)
}

fn write_page(command: &Command, folder: &Path) -> Result<(), Error> {
    let page = Man::new(command.clone());
    let mut text = Vec::new();
    page.render(&mut text)
        .expect("writing to memory cannot fail");
    output::write_file(&folder.join(page.get_filename()), text)
}
