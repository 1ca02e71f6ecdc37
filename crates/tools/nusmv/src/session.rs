//! What one run remembers between commands.

use std::collections::{HashMap, HashSet};
use std::path::Path;
use std::time::Instant;

use orbcheck_console::{Exit, output, signals};
use orbcheck_driver::{Error, Project, Settings, Verdict, read_file};
use orbcheck_model::{Diagnostic, Trace};
use orbcheck_report::diagnostic;

use crate::variables::Variables;
use crate::words::Call;

/// A trace that `show_traces` can print again.
pub struct Stored {
    pub description: String,
    pub kind: &'static str,
    pub trace: Trace,
}

impl Stored {
    pub fn counterexample(origin: &str, trace: Trace) -> Self {
        Self {
            description: format!("{origin} Counterexample"),
            kind: "Counterexample",
            trace,
        }
    }

    pub fn simulation(trace: Trace) -> Self {
        Self {
            description: "Simulation Trace".into(),
            kind: "Simulation",
            trace,
        }
    }
}

/// Where `simulate` goes on from.
#[derive(Default)]
pub struct Walk {
    /// The number of the trace whose last state is the current one.
    pub trace: Option<usize>,
    /// Each command takes the next seed, so that a script always does the same.
    pub seed: u64,
}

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
    /// The settings that no command changes.
    pub base: Settings,
    /// How many scripts are being read, one from within the other.
    pub open_scripts: usize,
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
}
