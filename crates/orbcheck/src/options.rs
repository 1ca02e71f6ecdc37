//! The groups of options that several subcommands share.

use std::num::NonZeroUsize;
use std::path::{Path, PathBuf};
use std::sync::Arc;
use std::time::{Duration, Instant};

use bytesize::ByteSize;
use clap::{Args, ValueEnum};
use orbcheck_console::signals;
use orbcheck_driver::{
    BddBackend, BipOptions, Engine, Error, Inputs, Project, Purpose, Settings, Statistics,
};
use orbcheck_model::Instrumentation;
use orbcheck_sat::SolverKind;
use orbcheck_table::{Logic, Template};

#[derive(Clone, Copy, Debug, ValueEnum)]
enum LogicName {
    Ltl,
    Ctl,
}

#[derive(Args, Debug)]
pub struct TemplateArgs {
    /// The logic of the properties that a priority table gives
    #[arg(long, value_enum, default_value = "ltl")]
    logic: LogicName,
    /// The variable that holds a priority table's modes
    #[arg(long, value_name = "NAME", default_value = Template::DEFAULT_MODE_VAR, value_parser = mode_var)]
    mode_var: String,
}

fn mode_var(name: &str) -> Result<String, &'static str> {
    Template::is_variable(name)
        .then(|| name.to_owned())
        .ok_or("expected the name of a variable")
}

impl TemplateArgs {
    pub fn template(&self) -> Template {
        let logic = match self.logic {
            LogicName::Ltl => Logic::Ltl,
            LogicName::Ctl => Logic::Ctl,
        };
        Template {
            logic,
            mode_var: self.mode_var.clone(),
        }
    }
}

#[derive(Args, Debug)]
pub struct InputArgs {
    /// The model
    pub model: PathBuf,
    /// Files with more properties, or priority tables
    #[arg(value_name = "PROPERTY_FILE")]
    pub property_files: Vec<PathBuf>,
    /// The type of a BIP model's top component, as in `System` or `Ring(3)`
    #[arg(long, value_name = "TYPE")]
    root: Option<String>,
    /// The width of a BIP model's integers, where no annotation gives one [default: 32]
    #[arg(long, value_name = "N", value_parser = clap::value_parser!(u32).range(1..=32))]
    int_bits: Option<u32>,
    #[command(flatten)]
    template: TemplateArgs,
}

impl InputArgs {
    pub fn inputs(&self) -> Inputs {
        Inputs {
            model: self.model.clone(),
            properties: self.property_files.clone(),
            template: self.template.template(),
            bip: BipOptions {
                root: self.root.clone(),
                int_bits: self.int_bits,
            },
            purpose: Purpose::Check,
            instrumentation: Instrumentation::None,
        }
    }

    pub fn paths(&self) -> impl Iterator<Item = &Path> {
        std::iter::once(&self.model)
            .chain(&self.property_files)
            .map(PathBuf::as_path)
    }

    pub fn load(&self, settings: &Settings) -> Result<Project, Error> {
        self.load_for(Purpose::Check, settings)
    }

    pub fn load_with(
        &self,
        instrumentation: Instrumentation,
        settings: &Settings,
    ) -> Result<Project, Error> {
        let inputs = Inputs {
            instrumentation,
            ..self.inputs()
        };
        orbcheck_driver::load(&inputs, settings)
    }

    pub fn load_for(&self, purpose: Purpose, settings: &Settings) -> Result<Project, Error> {
        orbcheck_driver::load(
            &Inputs {
                purpose,
                ..self.inputs()
            },
            settings,
        )
    }
}

pub fn seconds(text: &str) -> Result<Duration, String> {
    let time = text
        .parse()
        .ok()
        .and_then(|seconds| Duration::try_from_secs_f64(seconds).ok());
    time.filter(|time| !time.is_zero())
        .ok_or("expected a positive number of seconds".into())
}

pub fn seconds_or_zero(text: &str) -> Result<Duration, String> {
    if text.parse() == Ok(0.0) {
        Ok(Duration::ZERO)
    } else {
        seconds(text)
    }
}

fn bytes(text: &str) -> Result<u64, String> {
    let size = text.parse::<ByteSize>().ok().map(|size| size.as_u64());
    size.filter(|&bytes| bytes >= 1_000_000)
        .ok_or("expected a size of at least 1M, such as 500M or 8GiB".into())
}

#[derive(Args, Debug)]
#[command(next_help_heading = "Limits")]
pub struct LimitArgs {
    /// Stop the whole run after this many seconds
    #[arg(long, value_name = "SECONDS", value_parser = seconds)]
    pub timeout: Option<Duration>,
    /// Stay within this much memory, such as 500M or 8GiB [default: what is free]
    #[arg(long, value_name = "SIZE", value_parser = bytes)]
    pub memory: Option<u64>,
    /// Say on standard error what the engines are doing
    #[arg(short, long)]
    pub verbose: bool,
    /// Report the time of each phase and the engines' counters
    #[arg(long)]
    pub stats: bool,
}

impl LimitArgs {
    /// Starts the clock, and makes Ctrl-C, SIGTERM and SIGHUP end the work instead of the process.
    pub fn settings(&self) -> Settings {
        let defaults = Settings::default();
        Settings {
            deadline: self
                .timeout
                .and_then(|time| Instant::now().checked_add(time)),
            memory: self.memory.unwrap_or(defaults.memory),
            interrupt: signals::interrupt_flag(),
            statistics: Arc::new(Statistics::new(self.verbose, self.stats)),
            ..defaults
        }
    }
}

#[derive(Clone, Copy, Debug, ValueEnum)]
enum EngineName {
    /// BDD and SAT engines side by side; the first answer wins
    Auto,
    /// Fixed points on binary decision diagrams
    Bdd,
    /// Bounded model checking, which finds shortest counterexamples
    Bmc,
    /// Bounded model checking with a completeness check, which also proves
    BmcComplete,
    /// k-induction
    Kind,
    /// IC3, with reductions for liveness
    Ic3,
}

#[derive(Clone, Copy, Debug, ValueEnum)]
enum SolverName {
    /// CaDiCaL, and a built-in solver for small queries
    Auto,
    Cadical,
    Varisat,
}

/// The value of `--bdd`.
#[derive(Clone, Copy, Debug, ValueEnum)]
pub enum BddPackage {
    /// orbcheck's own, the faster
    Native,
    /// OxiDD, to confirm a result with an independent package
    Oxidd,
}

impl From<BddPackage> for BddBackend {
    fn from(package: BddPackage) -> Self {
        match package {
            BddPackage::Native => Self::Native,
            BddPackage::Oxidd => Self::Oxidd,
        }
    }
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, ValueEnum)]
enum LtlMethod {
    /// Plain fixed points where the formula is also CTL
    Auto,
    /// Always a tableau
    Tableau,
}

#[derive(Args, Debug)]
#[command(next_help_heading = "Engines")]
pub struct EngineArgs {
    /// The method of checking
    #[arg(long, value_enum, default_value = "auto")]
    engine: EngineName,
    /// The most steps that bmc, bmc-complete and kind unroll
    #[arg(long, value_name = "K")]
    bound: Option<usize>,
    /// The SAT solver that searches
    #[arg(long, value_enum, value_name = "SOLVER", default_value = "auto")]
    sat: SolverName,
    /// The BDD package
    #[arg(long, value_enum, value_name = "PACKAGE", default_value = "native")]
    bdd: BddPackage,
    /// How the BDD engine checks LTL
    #[arg(long, value_enum, value_name = "METHOD", default_value = "auto")]
    ltl: LtlMethod,
    /// How many engines run at once [default: the number of cores]
    #[arg(short, long, value_name = "N")]
    jobs: Option<NonZeroUsize>,
    /// Give up on a property after this many seconds of work on it
    #[arg(long, value_name = "SECONDS", value_parser = seconds)]
    property_timeout: Option<Duration>,
    /// Check each proof that rests on an invariant again, with another solver
    #[arg(long)]
    certify: bool,
    /// Decide each property with both a BDD and a SAT engine
    #[arg(long)]
    cross_check: bool,
}

impl EngineArgs {
    pub fn apply(&self, settings: Settings) -> Settings {
        let engine = match self.engine {
            EngineName::Auto => Engine::Auto,
            EngineName::Bdd => Engine::Bdd,
            EngineName::Bmc => Engine::Bmc,
            EngineName::BmcComplete => Engine::BmcComplete,
            EngineName::Kind => Engine::Kind,
            EngineName::Ic3 => Engine::Ic3,
        };
        let solver = match self.sat {
            SolverName::Auto => SolverKind::Auto,
            SolverName::Cadical => SolverKind::Cadical,
            SolverName::Varisat => SolverKind::Varisat,
        };
        Settings {
            engine,
            sat: orbcheck_sat::Options {
                solver,
                bound: self.bound,
            },
            bdd_backend: self.bdd.into(),
            force_tableau: self.ltl == LtlMethod::Tableau,
            jobs: self.jobs.map_or(settings.jobs, usize::from),
            property_timeout: self.property_timeout,
            certify: self.certify,
            cross_check: self.cross_check,
            ..settings
        }
    }
}
