//! A model with faults, and its cut sets by one `check` for each subset of them.

use super::injection::{FAULT_COUNT, Fault, FaultSet, Injection};
use crate::sandbox::Sandbox;

pub trait Case {
    /// The name of the model's file.
    const FILE: &str;

    fn faults(&self) -> &[Fault];

    /// The text that `orbcheck faults` gets.
    fn model(&self) -> String;

    fn properties(&self) -> String;

    /// The body of an SMV module that has these faults written into it, and the properties.
    fn reference(&self, injection: &Injection, with_assumption: bool) -> String;

    /// Whether it has an assumption: a constraint that every healthy run meets anyway, and that a
    /// fault may break.
    fn has_assumption(&self) -> bool {
        false
    }

    /// Whether no constraint can remove a faulty run, so that the analysis must call its list of cut
    /// sets complete.
    fn must_be_complete(&self) -> bool {
        true
    }
}

/// The verdicts on a module's body, which may read `started`: false only in an initial state.
pub fn check(body: &str) -> Vec<String> {
    let header = "MODULE main\nVAR started : boolean; ASSIGN init(started) := FALSE; next(started) := TRUE;\n";
    let run = Sandbox::with(&[("m.smv", &format!("{header}{body}"))])
        .run("check m.smv --engine bdd --format json");
    assert!(matches!(run.code, Some(0 | 1)), "{body}\n{run:?}");
    run.verdicts()
}

/// All cut sets of one property, minimal or not.
#[derive(Debug)]
pub struct Expected {
    pub with_assumption: Vec<FaultSet>,
    /// These include the sets whose every violation the assumption removes.
    pub without_assumption: Vec<FaultSet>,
}

/// One for each property.
pub fn expected_cut_sets(case: &impl Case) -> Vec<Expected> {
    let with = cut_sets(case, true);
    let without = if case.has_assumption() {
        cut_sets(case, false)
    } else {
        with.clone()
    };
    with.into_iter()
        .zip(without)
        .map(|(with_assumption, without_assumption)| Expected {
            with_assumption,
            without_assumption,
        })
        .collect()
}

/// For each property, the subsets of the faults with which it is violated.
fn cut_sets(case: &impl Case, with_assumption: bool) -> Vec<Vec<FaultSet>> {
    let mut by_property = Vec::new();
    for subset in 0..1 << FAULT_COUNT {
        let injection = Injection {
            faults: case.faults(),
            subset,
        };
        let verdicts = check(&case.reference(&injection, with_assumption));
        by_property.resize(verdicts.len(), Vec::new());
        for (sets, verdict) in by_property.iter_mut().zip(verdicts) {
            if verdict == "violated" {
                sets.push(subset);
            }
        }
    }
    by_property
}
