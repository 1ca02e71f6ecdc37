//! A suite, as the list of processes to run.

use std::collections::HashMap;
use std::collections::hash_map::Entry;
use std::rc::Rc;

use crate::engine::{Engine, Logic};
use crate::hash::short_hash;
use crate::suite::{Case, Suite};

/// What the planner needs to know of a case's files, once they are read in one logic.
pub struct LoadedCase {
    /// The name of each property, in the order of their indices.
    pub names: Vec<Option<String>>,
    /// The model and all its properties as one SMV file, for NuSMV. Its hash also tells when the
    /// files change.
    pub smv: String,
}

/// A property that a job checks.
#[derive(Clone)]
pub(crate) struct Property {
    /// Its index in the loaded model, which may depend on the logic.
    pub index: usize,
    /// Its name, or `#n` for the n-th property without one. That is the same in either logic.
    pub label: String,
}

/// One process to run: one engine on some properties of one case.
pub struct Job<'a> {
    pub(crate) case: &'a Case,
    pub(crate) engine: &'a Engine,
    pub(crate) loaded: Rc<LoadedCase>,
    pub(crate) properties: Vec<Property>,
    /// A hash of all that decides the outcome, the checker itself aside. It is the same on every
    /// machine.
    pub(crate) key: String,
}

/// A case in one logic, which all the engines of that logic share.
struct Input {
    loaded: Rc<LoadedCase>,
    /// Of the SMV text.
    hash: String,
    /// The properties that the case asks for. There is at least one.
    selected: Vec<Property>,
}

/// The jobs of a suite, by case and then by engine. `load` reads a case's files, and `refuse` makes
/// an error from a complaint about the suite.
pub fn plan<'a, E>(
    suite: &'a Suite,
    mut load: impl FnMut(&Case, Logic) -> Result<LoadedCase, E>,
    refuse: impl Fn(String) -> E,
) -> Result<Vec<Job<'a>>, E> {
    let mut jobs = Vec::new();
    for case in &suite.cases {
        let mut inputs = HashMap::new();
        for engine in &case.engines {
            let input = match inputs.entry(engine.logic) {
                Entry::Occupied(known) => known.into_mut(),
                Entry::Vacant(vacant) => {
                    let loaded = load(case, engine.logic)?;
                    vacant.insert(Input::new(case, loaded).map_err(&refuse)?)
                }
            };
            let per_job = if case.together {
                input.selected.len()
            } else {
                1
            };
            for properties in input.selected.chunks(per_job) {
                jobs.push(Job {
                    case,
                    engine,
                    loaded: input.loaded.clone(),
                    properties: properties.to_vec(),
                    key: job_key(case, engine, &input.hash, properties),
                });
            }
        }
    }
    if jobs.is_empty() {
        return Err(refuse("the suite has nothing to run".into()));
    }
    Ok(jobs)
}

impl Input {
    fn new(case: &Case, loaded: LoadedCase) -> Result<Self, String> {
        let mut selected = labelled(&loaded.names);
        for wanted in &case.only {
            if selected.iter().all(|property| property.label != *wanted) {
                return Err(format!("case `{}` has no property `{wanted}`", case.name));
            }
        }
        selected.retain(|property| case.only.is_empty() || case.only.contains(&property.label));
        if selected.is_empty() {
            return Err(format!("case `{}` has no properties", case.name));
        }
        Ok(Self {
            hash: short_hash(&loaded.smv),
            loaded: Rc::new(loaded),
            selected,
        })
    }
}

fn labelled(names: &[Option<String>]) -> Vec<Property> {
    let mut unnamed = (0..).map(|number| format!("#{number}"));
    names
        .iter()
        .filter_map(|name| name.clone().or_else(|| unnamed.next()))
        .enumerate()
        .map(|(index, label)| Property { index, label })
        .collect()
}

/// Keys are stored with the results, so after any change here no earlier run is resumed.
fn job_key(case: &Case, engine: &Engine, input_hash: &str, properties: &[Property]) -> String {
    let labels: Vec<_> = properties.iter().map(|property| &property.label).collect();
    let identity = serde_json::json!([
        case.name,
        input_hash,
        labels,
        [engine.name, engine.tool as u8, engine.args],
        [case.limits.time.as_secs_f64(), case.limits.memory],
        case.expect,
    ]);
    short_hash(&identity.to_string())
}
