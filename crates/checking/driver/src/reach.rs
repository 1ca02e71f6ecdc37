//! Counting reachable states.

use orbcheck_bdd::{Reach, Strategy};
use orbcheck_circuit::encode;
use orbcheck_engine::Stop;
use orbcheck_model::{Diagnostic, Model};

use crate::schedule::portfolio::bdd_options;
use crate::{Error, Halt, Project, Settings, decide, runtime_error};

pub struct Reached {
    pub reach: Reach,
    /// Those of the count. The model has its own.
    pub warnings: Vec<Diagnostic>,
}

/// With nobody to cancel it, only a lack of memory ends a BDD computation.
pub(crate) fn out_of_memory(_: Stop) -> Error {
    Halt::OutOfMemory.into()
}

/// Counts the reachable states. A reachable run-time error is an error here too.
pub fn reach(project: &Project, settings: &Settings) -> Result<Reached, Error> {
    let (model, side_questions) = (project.model.clone(), settings.side_questions);
    let (circuit, can_fail) = settings.supervise("encode", move |_| {
        let mut encoding = encode(&model);
        let can_fail = side_questions && !runtime_error::possible_sites(&mut encoding).is_empty();
        (encoding.circuit, can_fail)
    })?;
    let mut warnings = Vec::new();
    if can_fail {
        let bare = Model {
            properties: Vec::new(),
            ..Model::clone(&project.model)
        };
        warnings = decide(&project.with_model(bare), &[], settings)?.warnings;
    }
    let options = bdd_options(settings, Strategy::Forward);
    let reach = settings.supervise("bdd", move |control| {
        orbcheck_bdd::reach(&circuit, control, &options)
    })?;
    Ok(Reached {
        reach: reach.map_err(out_of_memory)?,
        warnings,
    })
}
