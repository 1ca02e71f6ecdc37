//! NuSMV's environment variables, which `set` and `unset` change.
//!
//! Any name can be set. Those that no command reads tune NuSMV's engines or belong to the user, and
//! are only kept for `$name`.

use std::collections::BTreeMap;

use orbcheck_driver::Error;

/// Names and initial values. Those that start as "1" are switches.
const DEFAULTS: &[(&str, &str)] = &[
    ("bmc_invar_alg", "classic"),
    ("bmc_length", "10"),
    ("counter_examples", "1"),
    ("default_simulation_steps", "10"),
    ("default_trace_plugin", "0"),
    ("output_order_file", "temp.ord"),
    ("traces_hiding_prefix", "__"),
    ("traces_show_defines", "1"),
    ("traces_show_defines_with_next", "1"),
];

/// These would change a meaning or a layout, so they keep their one value.
const FIXED: &[(&str, &str)] = &[
    ("backward_compatibility", "0"),
    ("bmc_loopback", "*"),
    ("output_word_format", "10"),
    ("prop_print_method", "formula"),
    ("traces_regexp", ""),
];

/// The variables whose value must be a natural number.
const NUMERIC: &[&str] = &[
    "bmc_length",
    "default_simulation_steps",
    "default_trace_plugin",
];

/// The value of each environment variable that is set.
pub struct Environment(BTreeMap<String, String>);

impl Default for Environment {
    fn default() -> Self {
        let values = DEFAULTS
            .iter()
            .map(|&(name, value)| (name.into(), value.into()));
        Self(values.collect())
    }
}

impl Environment {
    pub fn set(&mut self, name: &str, value: &str) -> Result<(), Error> {
        if look_up(FIXED, name).is_some_and(|fixed| fixed != value) {
            return Err(Error::usage(format!("changing {name} is not supported")));
        }
        if NUMERIC.contains(&name) && value.parse::<usize>().is_err() {
            return Err(Error::usage(format!(
                "{name} must be a number, not `{value}`"
            )));
        }
        self.0.insert(name.into(), value.into());
        Ok(())
    }

    /// A switch goes off, and anything else back to its default.
    pub fn unset(&mut self, name: &str) {
        match look_up(DEFAULTS, name) {
            None | Some("1") => self.0.remove(name),
            Some(default) => self.0.insert(name.into(), default.into()),
        };
    }

    /// An empty value counts as none.
    pub fn get(&self, name: &str) -> Option<&str> {
        self.0
            .get(name)
            .map(String::as_str)
            .filter(|value| !value.is_empty())
    }

    /// Whether a switch is set to anything but 0.
    pub fn is_on(&self, name: &str) -> bool {
        self.get(name).is_some_and(|value| value != "0")
    }

    /// The value of one of [`NUMERIC`].
    pub fn number(&self, name: &str) -> usize {
        self.get(name)
            .and_then(|value| value.parse().ok())
            .expect("a number has a default, and is checked when set")
    }

    /// What `set` prints when it has no argument.
    pub fn listing(&self) -> String {
        self.0
            .iter()
            .map(|(name, value)| format!("{name:<40} \"{value}\"\n"))
            .collect()
    }
}

fn look_up(table: &[(&str, &'static str)], name: &str) -> Option<&'static str> {
    table
        .iter()
        .find_map(|&(known, value)| (known == name).then_some(value))
}
