//! NuSMV's flags, script commands and output, on orbcheck's engines.
//!
//! Every run is a sequence of NuSMV's shell commands on one session: a batch run is translated
//! into them too. `commands.rs` has the table that leads from a command's name to its code.
//!
//! Internal to orbcheck: only the `orbcheck` crate has a stable API.

#![warn(missing_docs)]

mod batch;
mod builtins;
mod call;
mod checks;
mod commands;
mod environment;
mod flags;
mod fsm;
mod lexer;
mod method;
mod model_files;
mod preprocess;
mod printf;
mod properties;
mod session;
mod shell;
mod simulation;
mod trace_explainer;
mod traces;
mod verdicts;

use std::ffi::OsString;
use std::mem::ManuallyDrop;

use orbcheck_console::{Exit, output};
use orbcheck_driver::Error;

use self::flags::{CommandLine, Mode};
use self::session::Session;

/// Does what NuSMV would with this command line, which leaves out the program's name.
pub fn run(arguments: Vec<OsString>) -> Result<Exit, Error> {
    let CommandLine { mode, environment } = CommandLine::parse(arguments)?;
    // The process ends next, and freeing a large model takes time.
    let mut session = ManuallyDrop::new(Session::new(environment));
    let version = env!("CARGO_PKG_VERSION");
    output::print(format!(
        "*** This is orbcheck {version}, standing in for NuSMV 2.7\n\n"
    ))?;
    match mode {
        Mode::Help => output::print(flags::help())?,
        Mode::Batch { commands } => {
            for command in &commands {
                session.execute(command)?;
            }
        }
        Mode::Shell { script } => session.shell(script.as_deref())?,
    }
    Ok(session.exit)
}
