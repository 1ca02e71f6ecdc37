//! NuSMV's flags, script commands and output, on orbcheck's engines.
//!
//! Internal to orbcheck: only the `orbcheck` crate has a stable API.

#![warn(missing_docs)]

mod checks;
mod commands;
mod flags;
mod fsm;
mod properties;
mod reading;
mod session;
mod shell;
mod simulation;
mod traces;
mod variables;
mod words;

use std::ffi::OsString;

use orbcheck_console::{Exit, output};
use orbcheck_driver::Error;

use self::flags::{Flags, Mode};
use self::session::Session;

/// Does what NuSMV would with this command line, which leaves out the program's name.
pub fn run(arguments: Vec<OsString>) -> Result<Exit, Error> {
    let Flags { mode, variables } = Flags::parse(arguments)?;
    // The process ends next, and freeing a large model takes time.
    let mut session = std::mem::ManuallyDrop::new(Session::new(variables));
    let version = env!("CARGO_PKG_VERSION");
    output::print(format!(
        "*** This is orbcheck {version}, standing in for NuSMV 2.7\n\n"
    ))?;
    match mode {
        Mode::Help => output::print(flags::help())?,
        Mode::Batch(commands) => commands
            .iter()
            .try_for_each(|command| session.execute(command))?,
        Mode::Shell { script } => session.shell(script.as_deref())?,
    }
    Ok(session.exit)
}
