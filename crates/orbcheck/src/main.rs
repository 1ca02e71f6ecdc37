//! The `orbcheck` command.

mod commands;
mod nusmv;
mod options;
mod output;
mod process;
mod results;
mod signals;

use clap::Parser;
use orbcheck_driver::catch_panic;

use crate::commands::{Cli, Command};
use crate::process::Exit;

fn main() {
    let command =
        nusmv::Args::if_called_as_nusmv().map_or_else(|| Cli::parse().command, Command::Nusmv);
    let exit = catch_panic("orbcheck", || command.run())
        .flatten()
        .unwrap_or_else(|error| {
            output::note(&error.to_string());
            Exit::from(&error)
        });
    exit.now()
}
