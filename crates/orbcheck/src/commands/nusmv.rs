//! `orbcheck nusmv`.

use std::ffi::OsString;
use std::path::Path;

use orbcheck_console::Exit;
use orbcheck_driver::Error;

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
        let program = arguments.next()?;
        let name = Path::new(&program).file_stem()?;
        name.eq_ignore_ascii_case("NuSMV").then(|| Self {
            arguments: arguments.collect(),
        })
    }
}

pub fn run(args: Args) -> Result<Exit, Error> {
    orbcheck_nusmv::run(args.arguments)
}
