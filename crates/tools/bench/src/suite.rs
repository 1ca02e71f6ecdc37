//! A benchmark suite: which models to check with which engines, and within which limits.

use std::path::PathBuf;
use std::time::Duration;

use orbcheck_report::Verdict;

use crate::engine::{Engine, Tool};

/// What one process may use.
#[derive(Clone, Copy, Debug)]
pub struct Limits {
    /// Wall-clock time.
    pub time: Duration,
    /// Resident memory, in bytes.
    pub memory: u64,
}

/// One model with its properties, and how to check them.
#[derive(Clone, Debug)]
pub struct Case {
    /// Its name in the report, which no other case has.
    pub name: String,
    /// The model's file.
    pub model: PathBuf,
    /// Property files and priority tables.
    pub properties: Vec<PathBuf>,
    /// The mode variable of a priority table, if it is not the default one.
    pub mode_var: Option<String>,
    /// The limits of each process.
    pub limits: Limits,
    /// Labels of the properties to check; all of them if empty.
    pub(crate) only: Vec<String>,
    pub(crate) engines: Vec<Engine>,
    /// Whether one process checks all the properties.
    pub(crate) together: bool,
    /// The verdict that every decided property must have.
    pub(crate) expect: Option<Verdict>,
}

/// A list of benchmark cases.
#[derive(Clone, Debug)]
pub struct Suite {
    /// The name of its file, without the extension.
    pub name: String,
    /// In the order of the file.
    pub cases: Vec<Case>,
}

impl Suite {
    /// Keeps only the named cases and engines. An empty list keeps all.
    pub fn select(&mut self, cases: &[String], engines: &[String]) -> Result<(), String> {
        for name in cases {
            if self.cases.iter().all(|case| case.name != *name) {
                return Err(format!("the suite has no case `{name}`"));
            }
        }
        self.cases
            .retain(|case| cases.is_empty() || cases.contains(&case.name));
        for name in engines {
            if self.engines().all(|engine| engine.name != *name) {
                return Err(format!("no selected case uses an engine `{name}`"));
            }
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
        for case in &mut self.cases {
            case.engines.retain(&keep);
        }
    }
}
