//! What a suite calls an engine: a checker with its flags.

use serde::Deserialize;

/// The logic into which an engine turns a priority table.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Hash, Deserialize)]
#[serde(rename_all = "lowercase")]
pub enum Logic {
    /// Each row becomes an `LTLSPEC`.
    #[default]
    Ltl,
    /// Each row becomes a `CTLSPEC`.
    Ctl,
}

/// A model checker. Its discriminant is part of the stored key of a job.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Deserialize)]
#[serde(rename_all = "lowercase")]
pub enum Tool {
    #[default]
    Orbcheck,
    Nusmv,
}

/// A built-in engine, or an `[engine.NAME]` of the suite.
#[derive(Clone, Debug, Deserialize)]
#[serde(deny_unknown_fields)]
pub struct Engine {
    /// In a suite file, this is the key of its table.
    #[serde(skip)]
    pub name: String,
    #[serde(default)]
    pub tool: Tool,
    #[serde(default)]
    pub logic: Logic,
    /// The flags for the tool.
    #[serde(default)]
    pub args: Vec<String>,
}

/// The engines that a suite can name without defining them.
pub fn built_in_engines() -> Vec<Engine> {
    let engine = |tool, name: &str, flags: &str| Engine {
        name: name.into(),
        tool,
        logic: Logic::Ltl,
        args: flags.split_whitespace().map(String::from).collect(),
    };
    vec![
        engine(Tool::Orbcheck, "auto", ""),
        engine(Tool::Orbcheck, "bdd", "--engine bdd"),
        engine(Tool::Orbcheck, "bdd-tableau", "--engine bdd --ltl tableau"),
        Engine {
            logic: Logic::Ctl,
            ..engine(Tool::Orbcheck, "bdd-ctl", "--engine bdd")
        },
        engine(Tool::Orbcheck, "bmc", "--engine bmc"),
        engine(Tool::Orbcheck, "bmc-complete", "--engine bmc-complete"),
        engine(Tool::Orbcheck, "kind", "--engine kind"),
        engine(Tool::Orbcheck, "ic3", "--engine ic3"),
        engine(Tool::Nusmv, "nusmv", ""),
        engine(Tool::Nusmv, "nusmv-dynamic", "-dynamic"),
        engine(Tool::Nusmv, "nusmv-tuned", "-dynamic -coi -df"),
    ]
}
