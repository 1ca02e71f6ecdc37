//! The suite file: which models to check with which engines, and within which limits.

use std::collections::BTreeMap;
use std::path::{Path, PathBuf};
use std::time::Duration;

use bytesize::ByteSize;
use orbcheck_report::Verdict;
use serde::Deserialize;

const VERSION: u32 = 1;
const DEFAULT_SECONDS: f64 = 60.0;
const DEFAULT_MEMORY: &str = "2 GiB";

/// Each built-in engine: its name, whether it is NuSMV, how it reads a table, and its flags.
const BUILT_IN: [(&str, bool, Logic, &str); 11] = [
    ("auto", false, Logic::Ltl, ""),
    ("bdd", false, Logic::Ltl, "--engine bdd"),
    (
        "bdd-tableau",
        false,
        Logic::Ltl,
        "--engine bdd --ltl tableau",
    ),
    ("bdd-ctl", false, Logic::Ctl, "--engine bdd"),
    ("bmc", false, Logic::Ltl, "--engine bmc"),
    ("bmc-complete", false, Logic::Ltl, "--engine bmc-complete"),
    ("kind", false, Logic::Ltl, "--engine kind"),
    ("ic3", false, Logic::Ltl, "--engine ic3"),
    ("nusmv", true, Logic::Ltl, ""),
    ("nusmv-dynamic", true, Logic::Ltl, "-dynamic"),
    ("nusmv-tuned", true, Logic::Ltl, "-dynamic -coi -df"),
];

/// The logic into which an engine turns a priority table.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Deserialize)]
#[serde(rename_all = "lowercase")]
pub enum Logic {
    #[default]
    Ltl,
    Ctl,
}

#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Deserialize)]
#[serde(rename_all = "lowercase")]
pub enum Tool {
    #[default]
    Orbcheck,
    Nusmv,
}

#[derive(Clone, Debug, Deserialize)]
#[serde(deny_unknown_fields)]
pub struct Engine {
    #[serde(skip)]
    pub name: String,
    #[serde(default)]
    pub tool: Tool,
    #[serde(default)]
    pub logic: Logic,
    #[serde(default)]
    pub args: Vec<String>,
}

#[derive(Clone, Copy, Debug)]
pub struct Limits {
    pub time: Duration,
    pub memory: u64,
}

#[derive(Clone, Debug)]
pub struct Case {
    pub name: String,
    pub model: PathBuf,
    pub properties: Vec<PathBuf>,
    pub mode_var: Option<String>,
    pub limits: Limits,
    /// Labels of the properties to check; all of them if empty.
    pub(crate) only: Vec<String>,
    pub(crate) engines: Vec<Engine>,
    /// Whether one process checks all the properties.
    pub(crate) together: bool,
    pub(crate) expect: Option<Verdict>,
}

#[derive(Clone, Debug)]
pub struct Suite {
    pub name: String,
    pub cases: Vec<Case>,
}

#[derive(Deserialize)]
#[serde(deny_unknown_fields)]
struct SuiteFile {
    version: Option<u32>,
    engines: Option<Vec<String>>,
    timeout: Option<f64>,
    memory: Option<String>,
    together: Option<bool>,
    #[serde(default)]
    engine: BTreeMap<String, Engine>,
    #[serde(default)]
    case: Vec<CaseEntry>,
}

#[derive(Deserialize)]
#[serde(deny_unknown_fields)]
struct CaseEntry {
    name: Option<String>,
    model: PathBuf,
    #[serde(default)]
    properties: Vec<PathBuf>,
    #[serde(default)]
    only: Vec<String>,
    mode_var: Option<String>,
    expect: Option<Verdict>,
    engines: Option<Vec<String>>,
    timeout: Option<f64>,
    memory: Option<String>,
    together: Option<bool>,
}

impl Suite {
    /// Paths in `text` are relative to the folder of `path`.
    pub fn parse(path: &Path, text: &str) -> Result<Self, String> {
        let file: SuiteFile = toml::from_str(text).map_err(|cause| cause.to_string())?;
        if let Some(version) = file.version.filter(|&version| version != VERSION) {
            return Err(format!(
                "the suite has version {version}, and this orbcheck reads version {VERSION}"
            ));
        }
        let mut cases: Vec<Case> = Vec::new();
        for entry in &file.case {
            let name = entry.name.clone().unwrap_or_else(|| stem(&entry.model));
            if cases.iter().any(|case| case.name == name) {
                return Err(format!(
                    "two cases are called `{name}`: give each its own `name`"
                ));
            }
            let folder = path.parent().unwrap_or(Path::new(""));
            cases.push(
                file.case(entry, &name, folder)
                    .map_err(|cause| format!("case `{name}`: {cause}"))?,
            );
        }
        if cases.is_empty() {
            return Err("the suite has no [[case]]".into());
        }
        Ok(Self {
            name: stem(path),
            cases,
        })
    }

    /// Keeps only the named cases and engines. An empty list keeps all.
    pub fn select(&mut self, cases: &[String], engines: &[String]) -> Result<(), String> {
        if let Some(name) = cases
            .iter()
            .find(|&name| self.cases.iter().all(|case| case.name != *name))
        {
            return Err(format!("the suite has no case `{name}`"));
        }
        self.cases
            .retain(|case| cases.is_empty() || cases.contains(&case.name));
        if let Some(name) = engines
            .iter()
            .find(|&name| self.engines().all(|engine| engine.name != *name))
        {
            return Err(format!("no selected case uses an engine `{name}`"));
        }
        self.retain_engines(|engine| engines.is_empty() || engines.contains(&engine.name));
        Ok(())
    }

    /// Leaves NuSMV out, and says whether it was in.
    pub fn drop_nusmv(&mut self) -> bool {
        let was_in = self.engines().any(|engine| engine.tool == Tool::Nusmv);
        self.retain_engines(|engine| engine.tool != Tool::Nusmv);
        was_in
    }

    fn engines(&self) -> impl Iterator<Item = &Engine> {
        self.cases.iter().flat_map(|case| &case.engines)
    }

    fn retain_engines(&mut self, keep: impl Fn(&Engine) -> bool) {
        self.cases
            .iter_mut()
            .for_each(|case| case.engines.retain(&keep));
    }
}

impl SuiteFile {
    fn case(&self, entry: &CaseEntry, name: &str, folder: &Path) -> Result<Case, String> {
        let seconds = entry.timeout.or(self.timeout).unwrap_or(DEFAULT_SECONDS);
        let time = Duration::try_from_secs_f64(seconds)
            .ok()
            .filter(|time| !time.is_zero());
        let size = entry
            .memory
            .as_deref()
            .or(self.memory.as_deref())
            .unwrap_or(DEFAULT_MEMORY);
        let memory = size
            .parse::<ByteSize>()
            .ok()
            .filter(|size| *size >= ByteSize::mb(1));
        let limits = Limits {
            time: time.ok_or(format!(
                "the timeout {seconds} is no positive number of seconds"
            ))?,
            memory: memory
                .ok_or(format!(
                    "the memory limit `{size}` is no size such as \"2 GiB\""
                ))?
                .as_u64(),
        };
        let names = entry
            .engines
            .clone()
            .or(self.engines.clone())
            .unwrap_or(vec!["auto".into()]);
        Ok(Case {
            name: name.to_owned(),
            model: folder.join(&entry.model),
            properties: entry
                .properties
                .iter()
                .map(|path| folder.join(path))
                .collect(),
            mode_var: entry.mode_var.clone(),
            limits,
            only: entry.only.clone(),
            engines: crate::distinct(names)
                .into_iter()
                .map(|name| self.engine(name))
                .collect::<Result<_, _>>()?,
            together: entry.together.or(self.together).unwrap_or(false),
            expect: entry.expect,
        })
    }

    fn engine(&self, name: String) -> Result<Engine, String> {
        if let Some(own) = self.engine.get(&name) {
            return Ok(Engine {
                name,
                ..own.clone()
            });
        }
        let Some(&(_, is_nusmv, logic, flags)) = BUILT_IN.iter().find(|known| known.0 == name)
        else {
            let known: Vec<_> = BUILT_IN.iter().map(|known| known.0).collect();
            return Err(format!(
                "the engine `{name}` has no [engine.{name}] and is none of {}",
                known.join(", ")
            ));
        };
        let tool = if is_nusmv {
            Tool::Nusmv
        } else {
            Tool::Orbcheck
        };
        Ok(Engine {
            name,
            tool,
            logic,
            args: flags.split_whitespace().map(String::from).collect(),
        })
    }
}

fn stem(path: &Path) -> String {
    path.file_stem()
        .unwrap_or_default()
        .to_string_lossy()
        .into_owned()
}
