//! What one run remembers between commands, and the loop that reads them.

use std::collections::{HashMap, HashSet};
use std::io::BufRead;
use std::path::Path;
use std::sync::atomic::Ordering;
use std::time::Instant;

use orbcheck_console::{Exit, output, signals};
use orbcheck_driver::{Error, Project, Settings, Verdict, read_file};
use orbcheck_model::Diagnostic;
use orbcheck_report::diagnostic;

use crate::commands;
use crate::simulation::Walk;
use crate::traces::Stored;
use crate::variables::Variables;
use crate::words::{self, Call};

const DEEPEST_SOURCE: usize = 32;

/// Everything that `reset` forgets.
#[derive(Default)]
pub struct Work {
    pub project: Option<Project>,
    pub order: Vec<String>,
    /// By property, with the number of the counterexample.
    pub verdicts: HashMap<usize, (Verdict, Option<usize>)>,
    pub traces: Vec<Stored>,
    pub walk: Walk,
    warned: HashSet<String>,
}

pub struct Session {
    pub variables: Variables,
    pub work: Work,
    pub exit: Exit,
    pub quitting: bool,
    /// When the run started, and when `time` was last called.
    pub clock: [Instant; 2],
    base: Settings,
    open_scripts: usize,
}

impl Session {
    pub fn new(variables: Variables) -> Self {
        Self {
            variables,
            work: Work::default(),
            exit: Exit::Success,
            quitting: false,
            clock: [Instant::now(); 2],
            base: Settings {
                interrupt: signals::interrupt_flag(),
                ..Settings::default()
            },
            open_scripts: 0,
        }
    }

    pub fn settings(&self) -> Settings {
        Settings {
            order: self.work.order.clone(),
            ..self.base.clone()
        }
    }

    /// Shows each warning once, however many commands raise it.
    pub fn warn(&mut self, project: &Project, warnings: &[Diagnostic]) {
        for text in warnings
            .iter()
            .map(|warning| diagnostic::render(&project.sources, warning))
        {
            if self.work.warned.insert(text.clone()) {
                output::note(&text);
            }
        }
    }

    /// Prints, or appends to the file that the command's `-o` names.
    pub fn emit(&self, call: &Call, text: &str) -> Result<(), Error> {
        call.value('o')
            .map_or_else(|| output::print(text), |path| self.append(path, text))
    }

    pub fn append(&self, path: &str, text: &str) -> Result<(), Error> {
        let earlier = if Path::new(path).is_file() {
            read_file(Path::new(path))?
        } else {
            Vec::new()
        };
        self.write(path, [&earlier, text.as_bytes()].concat())
    }

    pub fn write(&self, path: &str, contents: impl AsRef<[u8]>) -> Result<(), Error> {
        output::check_target(
            Path::new(path),
            self.variables.get("input_file").map(Path::new),
        )?;
        output::write_file(Path::new(path), contents)
    }

    pub fn execute(&mut self, words: &[String]) -> Result<(), Error> {
        let Some((name, rest)) = words.split_first() else {
            return Ok(());
        };
        let (allowed, run) = commands::find(name)?;
        self.base.check_time()?;
        run(self, &Call::parse(name, rest, allowed)?)
    }

    fn execute_line(&mut self, line: &str) -> Result<(), Error> {
        for command in words::split(line)? {
            let expand = |word: words::Word| {
                let value = word
                    .text
                    .strip_prefix('$')
                    .and_then(|name| self.variables.get(name));
                value
                    .filter(|_| !word.quoted)
                    .map_or(word.text.clone(), String::from)
            };
            let command: Vec<_> = command.into_iter().map(expand).collect();
            if !self.quitting {
                self.execute(&command)?;
            }
        }
        Ok(())
    }

    /// Runs a script up to its first failing command.
    pub fn source(&mut self, path: &str) -> Result<(), Error> {
        if self.open_scripts == DEEPEST_SOURCE {
            return Err(Error::usage(format!(
                "scripts source each other more than {DEEPEST_SOURCE} deep"
            )));
        }
        let text = orbcheck_smv::decode(&read_file(Path::new(path))?);
        self.open_scripts += 1;
        let mut line = String::new();
        let result = text
            .lines()
            .chain([""])
            .zip(1..)
            .try_for_each(|(part, number)| {
                line.push_str(part.strip_suffix('\\').unwrap_or(part));
                if part.ends_with('\\') || self.quitting {
                    return Ok(());
                }
                self.execute_line(&std::mem::take(&mut line))
                    .map_err(|error| match error {
                        Error::Input(_) | Error::Runtime(_) => Error::Input(format!(
                            "{error}\naborting 'source {path}' at line {number}"
                        )),
                        other => other,
                    })
            });
        self.open_scripts -= 1;
        result
    }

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
