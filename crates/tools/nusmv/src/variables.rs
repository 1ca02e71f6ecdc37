//! The variables of `set` and `unset`. Those not named here tune NuSMV or belong to the user, and
//! are only kept.

use std::collections::BTreeMap;

use orbcheck_driver::Error;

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

const NUMBERS: &[&str] = &[
    "bmc_length",
    "default_simulation_steps",
    "default_trace_plugin",
];

pub struct Variables(BTreeMap<String, String>);

impl Default for Variables {
    fn default() -> Self {
        Self(
            DEFAULTS
                .iter()
                .map(|&(name, value)| (name.into(), value.into()))
                .collect(),
        )
    }
}

impl Variables {
    pub fn set(&mut self, name: &str, value: &str) -> Result<(), Error> {
        if FIXED
            .iter()
            .any(|&(fixed, only)| fixed == name && only != value)
        {
            return Err(Error::usage(format!("changing {name} is not supported")));
        } else if NUMBERS.contains(&name) && value.parse::<usize>().is_err() {
            return Err(Error::usage(format!(
                "{name} must be a number, not `{value}`"
            )));
        }
        self.0.insert(name.into(), value.into());
        Ok(())
    }

    /// A switch goes off, and anything else back to its default.
    pub fn unset(&mut self, name: &str) {
        match DEFAULTS
            .iter()
            .find(|&&(known, value)| known == name && value != "1")
        {
            Some(&(_, value)) => self.0.insert(name.into(), value.into()),
            None => self.0.remove(name),
        };
    }

    pub fn get(&self, name: &str) -> Option<&str> {
        self.0
            .get(name)
            .map(String::as_str)
            .filter(|value| !value.is_empty())
    }

    pub fn is_on(&self, name: &str) -> bool {
        self.get(name).is_some_and(|value| value != "0")
    }

    pub fn number(&self, name: &str) -> usize {
        self.get(name)
            .and_then(|value| value.parse().ok())
            .expect("a number has a default, and is checked when set")
    }

    pub fn listing(&self) -> String {
        self.0
            .iter()
            .map(|(name, value)| format!("{name:<40} \"{value}\"\n"))
            .collect()
    }
}
