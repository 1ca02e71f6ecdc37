//! The interactive shell.

use std::io::BufRead;
use std::sync::atomic::Ordering;

use orbcheck_console::{Exit, output, signals};
use orbcheck_driver::Error;

use crate::session::Session;

impl Session {
    /// Runs `script`, and then commands from standard input until one quits or the input ends.
    pub fn shell(&mut self, script: Option<&str>) -> Result<(), Error> {
        if let Some(result) = script.map(|path| self.source(path)) {
            self.quitting |= result.is_err() && self.variables.is_on("on_failure_script_quits");
            self.survive(result);
        }
        let mut line = Vec::new();
        while !self.quitting {
            output::print("NuSMV > ")?;
            line.clear();
            let read = signals::at_prompt(|| std::io::stdin().lock().read_until(b'\n', &mut line));
            if read.map_err(|why| Error::usage(format!("cannot read standard input: {why}")))? == 0
            {
                return output::print("\n");
            }
            self.base.interrupt.store(false, Ordering::Relaxed);
            let result = self.execute_line(&orbcheck_smv::decode(&line));
            self.survive(result);
        }
        Ok(())
    }

    /// A failed command does not end the shell, but it does show in the exit code.
    fn survive(&mut self, result: Result<(), Error>) {
        if let Err(error) = result {
            output::note(&error.to_string());
            self.exit = Exit::from(&error);
        }
    }
}
