//! Reads a suite from TOML. `docs/bench.md` describes the keys.

use std::collections::BTreeMap;
use std::path::{Path, PathBuf};
use std::time::Duration;

use bytesize::ByteSize;
use orbcheck_report::Verdict;
use serde::Deserialize;

use crate::distinct::distinct;
use crate::engine::{Engine, built_in_engines};
use crate::suite::{Case, Limits, Suite};

/// The version of the file format.
const VERSION: u32 = 1;
/// The time limit of a process, unless the suite gives one.
const DEFAULT_SECONDS: f64 = 60.0;
/// The memory limit of a process, unless the suite gives one.
const DEFAULT_MEMORY: &str = "2 GiB";
/// A lower limit is refused: no checker fits in it, so its unit was probably left out.
const MIN_MEMORY: ByteSize = ByteSize::mb(1);

/// The top level of the file. Its settings are the defaults for the cases.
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

/// One `[[case]]`.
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
    /// Reads the `text` of the file at `path`. Paths in it are relative to that file's folder.
    pub fn parse(path: &Path, text: &str) -> Result<Self, String> {
        let file: SuiteFile = toml::from_str(text).map_err(|cause| cause.to_string())?;
        if let Some(version) = file.version
            && version != VERSION
        {
            return Err(format!(
                "the suite has version {version}, and this orbcheck reads version {VERSION}"
            ));
        }
        let folder = path.parent().unwrap_or(Path::new(""));
        let mut cases: Vec<Case> = Vec::new();
        for entry in &file.case {
            let name = entry.name.clone().unwrap_or_else(|| stem(&entry.model));
            if cases.iter().any(|case| case.name == name) {
                return Err(format!(
                    "two cases are called `{name}`: give each its own `name`"
                ));
            }
            let case = file
                .resolve_case(entry, &name, folder)
                .map_err(|cause| format!("case `{name}`: {cause}"))?;
            cases.push(case);
        }
        if cases.is_empty() {
            return Err("the suite has no [[case]]".into());
        }
        Ok(Self {
            name: stem(path),
            cases,
        })
    }
}

impl SuiteFile {
    /// Fills in what the entry leaves out, from the top level or else from the defaults.
    fn resolve_case(&self, entry: &CaseEntry, name: &str, folder: &Path) -> Result<Case, String> {
        let seconds = entry.timeout.or(self.timeout);
        let memory = entry.memory.as_deref().or(self.memory.as_deref());
        let limits = Limits {
            time: time_limit(seconds.unwrap_or(DEFAULT_SECONDS))?,
            memory: memory_limit(memory.unwrap_or(DEFAULT_MEMORY))?,
        };
        let engine_names = entry.engines.clone().or(self.engines.clone());
        let engines = distinct(engine_names.unwrap_or(vec!["auto".into()]))
            .into_iter()
            .map(|name| self.resolve_engine(name))
            .collect::<Result<_, _>>()?;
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
            engines,
            together: entry.together.or(self.together).unwrap_or(false),
            expect: entry.expect,
        })
    }

    /// An engine of the suite's own hides a built-in one of the same name.
    fn resolve_engine(&self, name: String) -> Result<Engine, String> {
        if let Some(own) = self.engine.get(&name) {
            return own.with_keys_as_flags(name);
        }
        let built_in = built_in_engines();
        if let Some(engine) = built_in.iter().find(|engine| engine.name == name) {
            return Ok(engine.clone());
        }
        let known: Vec<_> = built_in.into_iter().map(|engine| engine.name).collect();
        Err(format!(
            "the engine `{name}` has no [engine.{name}] and is none of {}",
            known.join(", ")
        ))
    }
}

fn time_limit(seconds: f64) -> Result<Duration, String> {
    match Duration::try_from_secs_f64(seconds) {
        Ok(time) if !time.is_zero() => Ok(time),
        _ => Err(format!(
            "the timeout {seconds} is no positive number of seconds"
        )),
    }
}

/// In bytes.
fn memory_limit(text: &str) -> Result<u64, String> {
    match text.parse::<ByteSize>() {
        Ok(size) if size >= MIN_MEMORY => Ok(size.as_u64()),
        _ => Err(format!(
            "the memory limit `{text}` is no size such as \"2 GiB\""
        )),
    }
}

fn stem(path: &Path) -> String {
    path.file_stem()
        .unwrap_or_default()
        .to_string_lossy()
        .into_owned()
}
