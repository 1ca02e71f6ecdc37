//! NuSMV's command line.

use std::collections::BTreeMap;
use std::ffi::OsString;

use orbcheck_driver::Error;

use crate::batch;
use crate::environment::Environment;

/// Flags that only tune NuSMV's engines, and so have nothing to change here.
const TUNING: &str = "-AG -boolean_conversion_uses_predicate_normalization -coi -df -disable_daggifier \
    -disable_sexp2bdd_caching -disable_syntactic_checks -dynamic -f -flt -iwl95preorder -iwls95preorder \
    -keep_single_value_vars -mono -noaffinity -s";
/// The same, for those that take a value.
const TUNING_WITH_VALUE: &str =
    "-bdd_soh -cp -iwls95 -m -ojeba -rin -sat_solver -sin -t -thresh -v";
/// Flags that are refused, since to ignore them would change a meaning or lose a file.
const UNSUPPORTED: &str = "-obm -old -old_div_op";

/// A flag with an effect.
struct Flag {
    name: &'static str,
    /// What the help calls its value, if it takes one.
    value_name: Option<&'static str>,
    help: &'static str,
}

impl Flag {
    const fn switch(name: &'static str, help: &'static str) -> Self {
        Self {
            name,
            value_name: None,
            help,
        }
    }

    const fn valued(name: &'static str, value_name: &'static str, help: &'static str) -> Self {
        Self {
            name,
            value_name: Some(value_name),
            help,
        }
    }
}

const FLAGS: &[Flag] = &[
    Flag::switch("-int", "read commands from standard input"),
    Flag::valued(
        "-source",
        "FILE",
        "run a script, and go on as -int does unless it quits",
    ),
    Flag::valued("-load", "FILE", "the same as -source"),
    Flag::switch(
        "-bmc",
        "use bounded model checking, on LTL, PSL and invariants",
    ),
    Flag::valued("-bmc_length", "K", "the bound, 10 by default"),
    Flag::valued("-n", "INDEX", "check only this property"),
    Flag::switch("-lp", "list the properties and check none"),
    Flag::switch("-is", "skip SPEC"),
    Flag::switch("-ic", "skip COMPUTE"),
    Flag::switch("-ils", "skip LTLSPEC"),
    Flag::switch("-ips", "skip PSLSPEC"),
    Flag::switch("-ii", "skip INVARSPEC"),
    Flag::switch("-dcx", "print no counterexamples"),
    Flag::switch("-r", "count the reachable states"),
    Flag::switch("-ctt", "look for states with no successor"),
    Flag::valued("-i", "FILE", "start from this variable order"),
    Flag::valued("-o", "FILE", "write a variable order"),
    Flag::switch(
        "-reorder",
        "write a variable order, to temp.ord unless -o is given",
    ),
    Flag::valued("-ofm", "FILE", "write the flat model"),
    Flag::valued("-pre", "LIST", "run the model through cpp, m4 or both"),
    Flag::switch("-cpp", "the same as -pre cpp"),
    Flag::switch("-help", "print this"),
    Flag::switch("--help", "the same as -help"),
    Flag::switch("-h", "the same as -help"),
];

/// The text of `-help`.
pub fn help() -> String {
    let line = |flag: &Flag| {
        let usage = format!("{} {}", flag.name, flag.value_name.unwrap_or_default());
        format!("  {usage:<18}{}\n", flag.help)
    };
    let lines: String = FLAGS.iter().map(line).collect();
    format!(
        "Usage: orbcheck nusmv [FLAG]... [MODEL]\n\n{lines}\n\
         Accepted, with no effect:\n  {TUNING} {TUNING_WITH_VALUE}\n"
    )
}

/// Where the commands of a run come from.
pub enum Mode {
    /// There are none: `-help` was given.
    Help,
    /// From the flags. Each command is a list of words.
    Batch { commands: Vec<Vec<String>> },
    /// From the script, if there is one, and then from standard input.
    Shell { script: Option<String> },
}

/// What a command line asks for.
pub struct CommandLine {
    pub mode: Mode,
    /// The defaults, with what the flags have set.
    pub environment: Environment,
}

impl CommandLine {
    pub fn parse(arguments: Vec<OsString>) -> Result<Self, Error> {
        let arguments = Arguments::parse(arguments)?;
        let mode = arguments.mode();
        let environment = arguments.environment(&mode)?;
        Ok(Self { mode, environment })
    }
}

/// The command line as it was given.
#[derive(Default)]
struct Arguments {
    /// The last value of each flag. That of a flag which takes none is empty.
    flags: BTreeMap<String, String>,
    model: Option<String>,
}

impl Arguments {
    fn parse(arguments: Vec<OsString>) -> Result<Self, Error> {
        let arguments: Vec<String> = arguments
            .into_iter()
            .map(unicode)
            .collect::<Result<_, _>>()?;
        let mut arguments = arguments.into_iter();
        let mut parsed = Self::default();
        while let Some(argument) = arguments.next() {
            if argument.starts_with('-') {
                let value = if takes_value(&argument)? {
                    let missing = || Error::usage(format!("the flag {argument} needs a value"));
                    arguments.next().ok_or_else(missing)?
                } else {
                    String::new()
                };
                parsed.flags.insert(argument, value);
            } else if let Some(first) = &parsed.model {
                return Err(Error::usage(format!(
                    "there are two models, {first} and {argument}"
                )));
            } else {
                parsed.model = Some(argument);
            }
        }
        Ok(parsed)
    }

    fn value(&self, flag: &str) -> Option<&str> {
        self.flags.get(flag).map(String::as_str)
    }

    fn has(&self, flag: &str) -> bool {
        self.flags.contains_key(flag)
    }

    fn mode(&self) -> Mode {
        let script = self.value("-source").or(self.value("-load"));
        if self.has("-h") || self.has("-help") || self.has("--help") {
            Mode::Help
        } else if script.is_some() || self.has("-int") {
            Mode::Shell {
                script: script.map(String::from),
            }
        } else {
            Mode::Batch {
                commands: batch::commands(&self.flags),
            }
        }
    }

    fn environment(&self, mode: &Mode) -> Result<Environment, Error> {
        // A batch run that names no model reads it from standard input.
        let default_model = matches!(mode, Mode::Batch { .. }).then_some("/dev/stdin");
        let preprocessors = self.value("-pre").or(self.has("-cpp").then_some("cpp"));
        let assignments = [
            ("input_file", self.model.as_deref().or(default_model)),
            ("bmc_length", self.value("-bmc_length")),
            ("input_order_file", self.value("-i")),
            ("output_order_file", self.value("-o")),
            ("output_flatten_model_file", self.value("-ofm")),
            ("pp_list", preprocessors),
            ("counter_examples", self.has("-dcx").then_some("0")),
        ];
        let mut environment = Environment::default();
        for (name, value) in assignments {
            if let Some(value) = value {
                environment.set(name, value)?;
            }
        }
        Ok(environment)
    }
}

fn unicode(argument: OsString) -> Result<String, Error> {
    argument
        .into_string()
        .map_err(|bad| Error::usage(format!("{} is not valid Unicode", bad.display())))
}

/// Fails for a flag that is unknown or not supported.
fn takes_value(name: &str) -> Result<bool, Error> {
    let is_among = |list: &str| list.split(' ').any(|flag| flag == name);
    if let Some(flag) = FLAGS.iter().find(|flag| flag.name == name) {
        Ok(flag.value_name.is_some())
    } else if is_among(TUNING) {
        Ok(false)
    } else if is_among(TUNING_WITH_VALUE) {
        Ok(true)
    } else if is_among(UNSUPPORTED) {
        Err(Error::usage(format!("the flag {name} is not supported")))
    } else {
        Err(Error::usage(format!(
            "unknown flag {name}; -help lists the flags"
        )))
    }
}
