//! The `orbcheck` command.

mod allocator;
mod commands;
mod options;
mod results;
mod shard;

use clap::Parser;
use orbcheck_console::{Exit, output};
use orbcheck_driver::{Error, catch_panic};

use crate::commands::{Cli, Command, nusmv};

fn main() {
    let command = match nusmv::Args::if_called_as_nusmv() {
        Some(args) => Command::Nusmv(args),
        None => Cli::parse().command,
    };
    let result = catch_panic("orbcheck", || command.run()).map_err(Error::from);
    match result.flatten() {
        Ok(exit) => exit.now(),
        Err(error) => {
            output::note(&error.to_string());
            Exit::from(&error).now()
        }
    }
}
