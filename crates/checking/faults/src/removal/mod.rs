//! How a model's constraints can remove a faulty run, so that a proof says nothing of it.
//!
//! A constraint that merely gives variables their values removes nothing, as long as it has a value
//! to give. Any other is an assumption, which a fault can break. This builds models in which that
//! shows, and the search asks whether it happens.

mod components;
mod elimination;
mod fairness;
mod groups;
mod influence;
mod relaxed;

use orbcheck_driver::Project;
use orbcheck_model::{Model, VarId};
use rustc_hash::FxHashSet;

pub(crate) use self::fairness::{FairnessChecks, Waiver};
use self::influence::Influence;
use self::relaxed::Relaxation;
pub(crate) use self::relaxed::RelaxedModel;
use crate::fault_vars::FaultVars;
use crate::phase::Phase;

/// The variants of the extended model that show whether a faulty run is removed. Each is absent if
/// no fault reaches a constraint of its kind.
#[derive(Default)]
pub(crate) struct RemovalChecks {
    pub constraints: Option<RelaxedModel>,
    pub fairness: Option<FairnessChecks>,
}

impl RemovalChecks {
    /// `reading_choices` are the free booleans that make an ambiguous constraint a reader.
    /// `read_by_faults` are the variables that faulty values are computed from.
    pub fn of(
        project: &Project,
        fault_vars: &[FaultVars],
        reading_choices: &[VarId],
        read_by_faults: &FxHashSet<VarId>,
    ) -> Self {
        let model = &project.model;
        if model.constraints_only_select || !model.has_constraints() {
            return Self::default();
        }
        let mut model = Model::clone(model);
        let conjuncts = Phase::BOTH.map(|phase| phase.conjuncts(&mut model));
        let influence = Influence::new(&mut model, fault_vars, &conjuncts);
        let fairness = FairnessChecks::of(project, model.clone(), fault_vars, &influence);
        let relaxation = Relaxation {
            model,
            influence: &influence,
            reading_choices,
            read_by_faults,
        };
        Self {
            constraints: relaxation.run(project, conjuncts),
            fairness,
        }
    }
}
