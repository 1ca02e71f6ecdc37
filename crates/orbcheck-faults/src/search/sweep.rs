//! Collects the shallow cut sets of one order in a single SAT search, to save asking for each in turn.

use std::sync::mpsc::channel;

use orbcheck_circuit::{Board, Goal, encode, linear};
use orbcheck_driver::{Error, Project, Settings};
use orbcheck_model::{Trace, VarId, replay};

/// Replayed violations of the properties, each within its number of steps, for different sets of `parameters`.
pub(super) fn sweep(
    project: Project,
    properties: Vec<(usize, usize)>,
    parameters: Vec<VarId>,
    settings: &Settings,
) -> Result<Vec<(usize, Trace)>, Error> {
    let (sender, receiver) = channel();
    let options = settings.sat;
    let search = move |board: &dyn Board| {
        let model = &project.model;
        let mut encoding = encode(model);
        let parameters: Vec<_> = parameters.iter().map(|&var| encoding.bits(var)[0]).collect();
        for (property, depth) in properties {
            let circuit = &mut encoding.circuit;
            let bad = match &encoding.goals[property] {
                &Some(Goal::Unreachable(bad)) => Some(bad),
                Some(Goal::Ltl(formula)) if circuit.every_path_is_fair() => {
                    linear::as_invariant(&mut circuit.aig, formula).map(|holds| !holds)
                }
                _ => None,
            };
            let Some(bad) = bad else { continue };
            orbcheck_sat::enumerate(
                &encoding.circuit,
                (bad, depth),
                &parameters,
                board,
                &options,
                &mut |witness| {
                    // A path through a run-time error does not replay. The engines will meet it, and report it.
                    let replays = |trace: &Trace| {
                        replay::check_violation(model, &model.properties[property].spec, trace).is_ok()
                    };
                    if let Some(trace) = encoding.trace(model, property, &witness).filter(replays) {
                        _ = sender.send((property, trace));
                    }
                },
            );
        }
    };
    match settings.supervise("sweep", search) {
        Ok(()) | Err(Error::Halted(_)) => Ok(receiver.try_iter().collect()),
        Err(error) => Err(error),
    }
}
