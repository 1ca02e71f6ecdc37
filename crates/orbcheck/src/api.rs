//! The library's types. They wrap the internal crates' own, which are free to change.

use std::fmt;
use std::path::Path;
use std::time::Duration;

use orbcheck_analysis::{Detail, describe};
use orbcheck_driver::{self as driver, Inputs, Phase, Project, Settings, supervise};
use orbcheck_model::Sources;
use orbcheck_report::{self as report, PropertyReport, TraceReport};

/// A model with its properties. Cloning is cheap.
#[derive(Clone, Debug)]
pub struct Model(Project);

impl Model {
    /// Reads a model in any language that `orbcheck check` takes.
    pub fn load(model: impl AsRef<Path>) -> Result<Self, Error> {
        Self::load_with_properties(model, [] as [&Path; 0])
    }

    /// Reads a model, and files with more properties.
    pub fn load_with_properties(
        model: impl AsRef<Path>,
        property_files: impl IntoIterator<Item = impl AsRef<Path>>,
    ) -> Result<Self, Error> {
        let properties = property_files
            .into_iter()
            .map(|path| path.as_ref().to_owned())
            .collect();
        let inputs = Inputs {
            model: model.as_ref().to_owned(),
            properties,
            ..Inputs::default()
        };
        driver::load(&inputs, &Settings::default())
            .map(Self)
            .map_err(Error::from_driver)
    }

    /// Reads a model from SMV text. Messages call it `model.smv`.
    pub fn from_smv(text: &str) -> Result<Self, Error> {
        let mut sources = Sources::default();
        let file = sources.add("model.smv", orbcheck_smv::decode(text.as_bytes()));
        let read = move || match orbcheck_smv::load(&sources, file, &[]) {
            Ok(model) => Ok(Self(Project::new(sources, model))),
            Err(why) => Err(driver::Error::at(&sources, &why)),
        };
        supervise(Phase::Load, &Settings::default(), |_| read())
            .flatten()
            .map_err(Error::from_driver)
    }

    /// Decides every property. A limit that is reached leaves verdicts [`Verdict::Unknown`], and is
    /// no error. Nor is a run-time error inside a property: see [`PropertyResult::error`].
    ///
    /// The engines run on threads of their own. Those that lost are told to stop and are not waited
    /// for, so they may use time and memory for a moment after this returns.
    pub fn check(&self, options: &Options) -> Result<Results, Error> {
        let project = &self.0;
        let Project { sources, model, .. } = project;
        let settings = options.settings();
        let outcome = driver::decide(project, &project.all_properties(), &settings)
            .map_err(Error::from_driver)?;
        let result = |decision: &driver::Decision| {
            let property = describe(model, decision, &settings, Detail::default());
            let error = decision.error.clone().map(driver::Error::Runtime);
            PropertyResult::new(property, error.map(Error::from_driver))
        };
        let warnings = model.warnings.iter().chain(&outcome.warnings);
        Ok(Results {
            properties: outcome.decisions.iter().map(result).collect(),
            warnings: warnings
                .map(|warning| report::diagnostic::one_line(sources, warning))
                .collect(),
        })
    }
}

/// The method of checking.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
#[non_exhaustive]
pub enum Engine {
    /// BDD and SAT engines side by side. The first answer wins.
    #[default]
    Auto,
    /// Fixed points on binary decision diagrams.
    Bdd,
    /// Bounded model checking, which finds shortest counterexamples.
    Bmc,
    /// Bounded model checking with a completeness check, which also proves.
    BmcComplete,
    /// k-induction.
    KInduction,
    /// IC3, with reductions for liveness.
    Ic3,
}

/// How to check. Start from [`Options::default`], and set the fields that you need.
#[derive(Clone, Debug, Default)]
#[non_exhaustive]
pub struct Options {
    /// The method of checking.
    pub engine: Engine,
    /// The most steps that BMC and k-induction unroll.
    pub bound: Option<usize>,
    /// The time limit of the whole check.
    pub timeout: Option<Duration>,
    /// The most resident memory of the whole process, in bytes. By default, what the machine has
    /// free.
    pub memory: Option<u64>,
    /// How many engines run at once. By default, one for each core.
    pub jobs: Option<usize>,
}

impl Options {
    fn settings(&self) -> Settings {
        let engine = match self.engine {
            Engine::Auto => driver::Engine::Auto,
            Engine::Bdd => driver::Engine::Bdd,
            Engine::Bmc => driver::Engine::Bmc,
            Engine::BmcComplete => driver::Engine::BmcComplete,
            Engine::KInduction => driver::Engine::Kind,
            Engine::Ic3 => driver::Engine::Ic3,
        };
        let defaults = Settings::default();
        let sat = orbcheck_sat::Options {
            bound: self.bound,
            ..defaults.sat
        };
        let settings = Settings {
            engine,
            sat,
            memory: self.memory.unwrap_or(defaults.memory),
            jobs: self.jobs.unwrap_or(defaults.jobs),
            ..defaults
        };
        settings.within(self.timeout.unwrap_or(Duration::MAX))
    }
}

/// What a check found.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct Results {
    /// One for each property, in the order in which `orbcheck check` numbers them.
    pub properties: Vec<PropertyResult>,
    /// Such as that the model has no initial state, which makes every property hold.
    pub warnings: Vec<String>,
}

/// The answer for one property.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum Verdict {
    /// The property is proved.
    Holds,
    /// The property is refuted.
    Violated,
    /// A `COMPUTE` has its [`PropertyResult::value`].
    Computed,
    /// A limit was reached first, the engine cannot decide such a property, or it has a run-time
    /// error.
    Unknown,
}

/// What a check found about one property.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct PropertyResult {
    /// The name that the model gives it.
    pub name: Option<String>,
    /// The formula as it was written.
    pub formula: String,
    /// The answer.
    pub verdict: Verdict,
    /// The result of a `COMPUTE`: a number, `infinity` or `undefined`.
    pub value: Option<String>,
    /// Why the verdict is unknown, for people to read.
    pub reason: Option<String>,
    /// A counterexample, which has been replayed on the model. Some violations of CTL have none.
    pub trace: Option<Trace>,
    /// A reachable run-time error inside this property, such as an index out of bounds. The verdict
    /// is then unknown.
    pub error: Option<Error>,
}

impl PropertyResult {
    fn new(property: PropertyReport, error: Option<Error>) -> Self {
        let PropertyReport {
            name,
            formula,
            value,
            reason,
            trace,
            ..
        } = property;
        let verdict = match property.verdict {
            report::Verdict::Holds => Verdict::Holds,
            report::Verdict::Violated => Verdict::Violated,
            report::Verdict::Computed => Verdict::Computed,
            report::Verdict::Unknown => Verdict::Unknown,
        };
        Self {
            name,
            formula,
            verdict,
            value,
            reason,
            trace: trace.map(Trace),
            error,
        }
    }
}

/// A run of the model, in states counted from 0. It displays as `orbcheck check` prints it.
#[derive(Clone, Debug)]
pub struct Trace(TraceReport);

impl Trace {
    /// The number of states, which is at least one.
    pub fn state_count(&self) -> usize {
        self.0.length
    }

    /// If the run goes on for ever: the earlier state that the last one repeats.
    pub fn loop_start(&self) -> Option<usize> {
        self.0.loop_start
    }

    /// The variables that have no values here. They cannot influence the property, and the loop
    /// would be far longer if it waited for them to repeat.
    pub fn left_out(&self) -> impl Iterator<Item = &str> {
        self.0.left_out.iter().map(String::as_str)
    }

    /// The names that have values: the variables, and the `DEFINE`s that the property reads.
    pub fn names(&self) -> impl Iterator<Item = &str> {
        self.0.signals.iter().map(|signal| signal.name.as_str())
    }

    /// A value in a state, as SMV writes it. An input's value is that of the step that leaves the
    /// state.
    pub fn value(&self, state: usize, name: &str) -> Option<&str> {
        let signal = self.0.signals.iter().find(|signal| signal.name == name)?;
        self.0.value(signal, state)
    }
}

impl fmt::Display for Trace {
    fn fmt(&self, out: &mut fmt::Formatter<'_>) -> fmt::Result {
        out.write_str(&report::text::trace(&self.0))
    }
}

/// Why there are no results. It displays as `orbcheck check` prints it, with the source line.
#[derive(Clone, Debug, thiserror::Error)]
#[error("{message}")]
pub struct Error {
    kind: ErrorKind,
    message: String,
}

/// The kinds of [`Error`].
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum ErrorKind {
    /// A file cannot be read or is not valid, or the model reaches a run-time error.
    Input,
    /// Memory ran out while the model was read.
    Limit,
    /// A bug in orbcheck.
    Internal,
}

impl Error {
    fn from_driver(error: driver::Error) -> Self {
        let kind = match error {
            driver::Error::Input(_) | driver::Error::Runtime(_) => ErrorKind::Input,
            driver::Error::Halted(_) => ErrorKind::Limit,
            driver::Error::Internal(_) => ErrorKind::Internal,
        };
        Self {
            kind,
            message: error.to_string(),
        }
    }

    /// What went wrong.
    pub fn kind(&self) -> ErrorKind {
        self.kind
    }
}
