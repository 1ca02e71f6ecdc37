//! The `orbcheck` command.

mod commands;
mod options;
mod output;
mod process;
mod results;

use clap::Parser;
use orbcheck_driver::catch_panic;

use crate::commands::Cli;
use crate::process::Exit;

fn main() {
    let command = Cli::parse().command;
    let exit = catch_panic("orbcheck", || command.run()).flatten().unwrap_or_else(|error| {
        output::note(&error.to_string());
        Exit::from(&error)
    });
    exit.now()
}
