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

/// The BDD package that orbcheck uses.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Deserialize)]
#[serde(rename_all = "lowercase")]
pub enum BddPackage {
    Native,
    Oxidd,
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
    /// It stands for a flag, which [`Self::with_keys_as_flags`] adds to `args`.
    bdd: Option<BddPackage>,
    /// The flags for the tool.
    #[serde(default)]
    pub args: Vec<String>,
}

impl Engine {
    /// The engine `name` as a suite defines it, with all its flags in `args`.
    pub fn with_keys_as_flags(&self, name: String) -> Result<Self, String> {
        let mut args = self.args.clone();
        if let Some(package) = self.bdd {
            if self.tool != Tool::Orbcheck {
                return Err(format!(
                    "the engine `{name}` is not orbcheck, so it takes no `bdd`"
                ));
            }
            if args.iter().any(|flag| flag.starts_with("--bdd")) {
                return Err(format!("the engine `{name}` has both `bdd` and `--bdd`"));
            }
            args.push(match package {
                BddPackage::Native => "--bdd=native".into(),
                BddPackage::Oxidd => "--bdd=oxidd".into(),
            });
        }
        Ok(Self {
            name,
            args,
            bdd: None,
            ..*self
        })
    }
}

/// The engines that a suite can name without defining them.
pub fn built_in_engines() -> Vec<Engine> {
    let engine = |tool, name: &str, flags: &str| Engine {
        name: name.into(),
        tool,
        logic: Logic::Ltl,
        bdd: None,
        args: flags.split_whitespace().map(String::from).collect(),
    };
    vec![
        engine(Tool::Orbcheck, "auto", ""),
        engine(Tool::Orbcheck, "bdd", "--engine bdd"),
        engine(Tool::Orbcheck, "bdd-tableau", "--engine bdd --ltl tableau"),
        engine(Tool::Orbcheck, "bdd-oxidd", "--engine bdd --bdd oxidd"),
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
