//! A suite, as the list of processes to run.

use std::rc::Rc;

use sha2::{Digest, Sha256};

use crate::suite::{Case, Engine, Logic, Suite};

/// What the planner needs to know of a case's files, once they are read in one logic.
pub struct Loaded {
    /// The name of each property, in the order of their indices.
    pub names: Vec<Option<String>>,
    /// The model and all its properties as one SMV file, for NuSMV. It also tells when the files
    /// change.
    pub smv: String,
}

/// One process.
pub struct Job<'a> {
    pub(crate) case: &'a Case,
    pub(crate) engine: &'a Engine,
    pub(crate) loaded: Rc<Loaded>,
    /// The index and the label of each property to check.
    pub(crate) properties: Vec<(usize, String)>,
    /// A hash of all that decides the outcome, the checker itself aside. It is the same on every
    /// machine.
    pub(crate) key: String,
}

pub fn plan<'a, E>(
    suite: &'a Suite,
    mut load: impl FnMut(&Case, Logic) -> Result<Loaded, E>,
    refuse: impl Fn(String) -> E,
) -> Result<Vec<Job<'a>>, E> {
    let mut jobs = Vec::new();
    for case in &suite.cases {
        let mut by_logic = [None, None];
        for engine in &case.engines {
            let (loaded, content) = match &mut by_logic[engine.logic as usize] {
                Some(known) => &*known,
                empty => {
                    let loaded = load(case, engine.logic)?;
                    let content = hash(&loaded.smv);
                    &*empty.insert((Rc::new(loaded), content))
                }
            };
            let wanted = selection(case, loaded)
                .map_err(|cause| refuse(format!("case `{}` {cause}", case.name)))?;
            for properties in wanted.chunks(if case.together { wanted.len() } else { 1 }) {
                let labels: Vec<_> = properties.iter().map(|(_, label)| label).collect();
                let flags = (&engine.name, engine.tool as u8, &engine.args);
                let limits = (case.limits.time.as_secs_f64(), case.limits.memory);
                let key =
                    serde_json::json!([case.name, content, labels, flags, limits, case.expect]);
                let (properties, key) = (properties.to_vec(), hash(&key.to_string()));
                jobs.push(Job {
                    case,
                    engine,
                    loaded: loaded.clone(),
                    properties,
                    key,
                });
            }
        }
    }
    if jobs.is_empty() {
        Err(refuse("the suite has nothing to run".into()))
    } else {
        Ok(jobs)
    }
}

/// A property without a name is labelled by its place among those, which is the same in either
/// logic.
fn selection(case: &Case, loaded: &Loaded) -> Result<Vec<(usize, String)>, String> {
    let mut unnamed = (0..).map(|place| format!("#{place}"));
    let labels = loaded
        .names
        .iter()
        .filter_map(|name| name.clone().or_else(|| unnamed.next()));
    let mut all: Vec<_> = labels.enumerate().collect();
    if let Some(missing) = case
        .only
        .iter()
        .find(|&wanted| all.iter().all(|(_, label)| label != wanted))
    {
        return Err(format!("has no property `{missing}`"));
    }
    all.retain(|(_, label)| case.only.is_empty() || case.only.contains(label));
    if all.is_empty() {
        Err("has no properties".into())
    } else {
        Ok(all)
    }
}

pub(crate) fn hash(text: &str) -> String {
    Sha256::digest(text)
        .iter()
        .take(12)
        .map(|byte| format!("{byte:02x}"))
        .collect()
}
