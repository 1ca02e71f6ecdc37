//! What one run remembers between commands.

use std::collections::{HashMap, HashSet};
use std::path::Path;
use std::time::Instant;

use orbcheck_console::{Exit, output, signals};
use orbcheck_driver::{Error, Project, Settings, Verdict, read_file};
use orbcheck_model::{Diagnostic, Trace};
use orbcheck_report::diagnostic;

use crate::call::Call;
use crate::environment::Environment;

/// A counterexample or a simulation, kept so that `show_traces` can print it again.
pub struct StoredTrace {
    /// What follows "Trace Description:".
    pub description: String,
    /// What follows "Trace Type:".
    pub type_name: &'static str,
    pub trace: Trace,
}

impl StoredTrace {
    /// `origin` names the check that found it, as in "LTL" or "BMC".
    pub fn counterexample(origin: &str, trace: Trace) -> Self {
        Self {
            description: format!("{origin} Counterexample"),
            type_name: "Counterexample",
            trace,
        }
    }

    pub fn simulation(trace: Trace) -> Self {
        Self {
            description: "Simulation Trace".into(),
            type_name: "Simulation",
            trace,
        }
    }
}

/// The stored traces. They are numbered from 1, as NuSMV shows them.
#[derive(Default)]
pub struct TraceStore(Vec<StoredTrace>);

impl TraceStore {
    /// Returns the number of the new trace.
    pub fn add(&mut self, trace: StoredTrace) -> usize {
        self.0.push(trace);
        self.count()
    }

    pub fn count(&self) -> usize {
        self.0.len()
    }

    pub fn get(&self, number: usize) -> Option<&StoredTrace> {
        self.0.get(number.checked_sub(1)?)
    }
}

impl std::ops::Index<usize> for TraceStore {
    type Output = StoredTrace;

    fn index(&self, number: usize) -> &StoredTrace {
        &self.0[number - 1]
    }
}

impl std::ops::IndexMut<usize> for TraceStore {
    fn index_mut(&mut self, number: usize) -> &mut StoredTrace {
        &mut self.0[number - 1]
    }
}

/// Where `simulate` goes on from.
#[derive(Default)]
pub struct Simulation {
    /// The number of the trace whose last state is the current one.
    pub current_trace: Option<usize>,
    /// The seed that was used last. Each command takes the next, so that a script always does the
    /// same.
    pub seed: u64,
}

/// What the checks so far have found out about a property.
#[derive(Clone, Copy, Default)]
pub struct PropertyStatus {
    pub verdict: Verdict,
    /// The number of its stored trace.
    pub counterexample: Option<usize>,
}

/// The model and all that was derived from it, which is what `reset` forgets.
#[derive(Default)]
pub struct ModelContext {
    /// `None` until the model is read.
    pub project: Option<Project>,
    /// The BDD variable order from `input_order_file`.
    pub variable_order: Vec<String>,
    /// The decided properties, by index.
    pub statuses: HashMap<usize, PropertyStatus>,
    pub traces: TraceStore,
    pub simulation: Simulation,
    shown_warnings: HashSet<String>,
}

/// The state of the shell.
pub struct Session {
    pub environment: Environment,
    pub context: ModelContext,
    /// The exit code, if the run were to end now.
    pub exit: Exit,
    /// Once set, no further command runs.
    pub quitting: bool,
    pub started: Instant,
    /// When `time` was last called.
    pub lap_started: Instant,
    /// The settings that no command changes.
    pub base_settings: Settings,
    /// How many scripts are being read, one from within the other.
    pub source_depth: usize,
}

impl Session {
    pub fn new(environment: Environment) -> Self {
        let now = Instant::now();
        Self {
            environment,
            context: ModelContext::default(),
            exit: Exit::Success,
            quitting: false,
            started: now,
            lap_started: now,
            base_settings: Settings {
                interrupt: signals::interrupt_flag(),
                ..Settings::default()
            },
            source_depth: 0,
        }
    }

    /// The settings for the engines, with the variable order that was read.
    pub fn settings(&self) -> Settings {
        Settings {
            order: self.context.variable_order.clone(),
            ..self.base_settings.clone()
        }
    }

    /// Shows each warning once, however many commands raise it.
    pub fn warn(&mut self, project: &Project, warnings: &[Diagnostic]) {
        for warning in warnings {
            let text = diagnostic::render(&project.sources, warning);
            if self.context.shown_warnings.insert(text.clone()) {
                output::note(&text);
            }
        }
    }

    /// Prints, or appends to the file that the command's `-o` names.
    pub fn print_or_append(&self, call: &Call, text: &str) -> Result<(), Error> {
        match call.value('o') {
            Some(path) => self.append_file(path, text),
            None => output::print(text),
        }
    }

    /// Writes the whole file anew, so that a failure leaves no half-written one.
    pub fn append_file(&self, path: &str, text: &str) -> Result<(), Error> {
        let earlier = if Path::new(path).is_file() {
            read_file(Path::new(path))?
        } else {
            Vec::new()
        };
        self.write_file(path, [&earlier, text.as_bytes()].concat())
    }

    /// Refuses to overwrite the model.
    pub fn write_file(&self, path: &str, contents: impl AsRef<[u8]>) -> Result<(), Error> {
        let model = self.environment.get("input_file").map(Path::new);
        output::check_target(Path::new(path), model)?;
        output::write_file(Path::new(path), contents)
    }
}
