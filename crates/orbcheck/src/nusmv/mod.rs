//! `orbcheck nusmv`: NuSMV's flags, script commands and output, on orbcheck's engines.

mod checks;
mod commands;
mod flags;
mod fsm;
mod properties;
mod reading;
mod session;
mod simulation;
mod traces;
mod variables;
mod words;

use std::ffi::OsString;
use std::path::Path;

use orbcheck_driver::Error;

use self::flags::{Flags, Mode};
use self::session::Session;
use crate::output;
use crate::process::Exit;

#[derive(clap::Args, Debug)]
pub struct Args {
    /// NuSMV's flags and the model; `-help` lists them
    #[arg(trailing_var_arg = true, allow_hyphen_values = true)]
    arguments: Vec<OsString>,
}

impl Args {
    /// The whole command line, if the program was started under NuSMV's name.
    pub fn if_called_as_nusmv() -> Option<Self> {
        let mut arguments = std::env::args_os();
        let called = Path::new(&arguments.next()?)
            .file_stem()?
            .eq_ignore_ascii_case("NuSMV");
        called.then(|| Self {
            arguments: arguments.collect(),
        })
    }
}

pub fn run(args: Args) -> Result<Exit, Error> {
    let Flags { mode, variables } = Flags::parse(args.arguments)?;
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
