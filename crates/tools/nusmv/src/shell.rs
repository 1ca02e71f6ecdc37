//! The interactive shell.

use std::io::BufRead;
use std::sync::atomic::Ordering;

use orbcheck_console::{Exit, output, signals};
use orbcheck_driver::Error;

use crate::session::Session;

impl Session {
    /// Runs `script`, and then commands from standard input until one quits or the input ends.
    pub fn shell(&mut self, script: Option<&str>) -> Result<(), Error> {
        if let Some(path) = script
            && let Err(error) = self.source(path)
        {
            self.quitting |= self.environment.is_on("on_failure_script_quits");
            self.report_failure(&error);
        }
        while !self.quitting {
            let Some(line) = prompt()? else {
                return output::print("\n");
            };
            // Ctrl-C ends one command, and must not end the next too.
            self.base_settings.interrupt.store(false, Ordering::Relaxed);
            if let Err(error) = self.execute_line(&line) {
                self.report_failure(&error);
            }
        }
        Ok(())
    }

    /// A failed command does not end the shell, but it does show in the exit code.
    fn report_failure(&mut self, error: &Error) {
        output::note(&error.to_string());
        self.exit = Exit::from(error);
    }
}

/// Asks for a line. `None` at the end of the input.
fn prompt() -> Result<Option<String>, Error> {
    output::print("NuSMV > ")?;
    let mut line = Vec::new();
    let length = signals::at_prompt(|| std::io::stdin().lock().read_until(b'\n', &mut line))
        .map_err(|why| Error::usage(format!("cannot read standard input: {why}")))?;
    Ok((length > 0).then(|| orbcheck_smv::decode(&line)))
}
