//! The `orbcheck` command.

mod allocator;
mod commands;
mod findings;
mod options;
mod results;
mod selection;
mod shard;

use clap::Parser;
use orbcheck_console::{Exit, output};
use orbcheck_driver::{Error, catch_panic};

use crate::commands::{Cli, Command, nusmv};

fn main() {
    shrink_oxidd_stacks();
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

/// Each OxiDD manager has a thread that we leave idle. Its default stack of 1 GiB would count
/// against `ulimit -v`, and only the environment can change it.
#[allow(
    unsafe_code,
    reason = "setting a variable could race with other threads"
)]
fn shrink_oxidd_stacks() {
    const IDLE_STACK_BYTES: usize = 256 << 10;
    // SAFETY: no other thread has started yet.
    unsafe { std::env::set_var("OXIDD_STACK_SIZE", IDLE_STACK_BYTES.to_string()) };
}
