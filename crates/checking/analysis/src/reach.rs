//! Counting reachable states.

use orbcheck_bdd::{ReachableStates, Strategy};
use orbcheck_circuit::encode;
use orbcheck_driver::{Error, Halt, Phase, Project, Settings, decide, runtime_error, supervise};
use orbcheck_model::Diagnostic;

use crate::questions::without_properties;

/// The result of [`reach`].
pub struct Reached {
    /// The number of states, the diameter, and whether there is a dead end.
    pub states: ReachableStates,
    /// Those of the count. The model has its own.
    pub warnings: Vec<Diagnostic>,
}

/// Counts the reachable states. A reachable run-time error is an error here too.
pub fn reach(project: &Project, settings: &Settings) -> Result<Reached, Error> {
    let model = project.model.clone();
    let sanity_checks = settings.sanity_checks;
    let (circuit, can_fail) = supervise(Phase::Encode, settings, move |_| {
        let mut encoding = encode(&model);
        let can_fail = sanity_checks && !runtime_error::possible_sites(&mut encoding).is_empty();
        (encoding.circuit, can_fail)
    })?;
    let mut warnings = Vec::new();
    if can_fail {
        let bare = project.with_model(without_properties(&project.model));
        warnings = decide(&bare, &[], settings)?.warnings;
    }
    let options = settings.bdd_options(Strategy::Forward);
    let counted = supervise(Phase::Search("bdd"), settings, move |control| {
        orbcheck_bdd::reach(&circuit, control, &options)
    })?;
    // With nobody to cancel it, only a lack of memory stops a BDD computation.
    let states = counted.map_err(|_| Halt::OutOfMemory)?;
    Ok(Reached { states, warnings })
}
