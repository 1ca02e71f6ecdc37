//! The steps from a model with cut points to the extended model.

use orbcheck_driver::{Error, Project};
use orbcheck_model::{CutPoint, Diagnostic, ExprId, Model, VarId};
use rustc_hash::FxHashSet;

use super::effects::{Target, TargetInjector};
use super::injected::{Injected, TargetReaders};
use super::{rewire, widen, writers};
use crate::fault_vars::FaultVars;
use crate::list::Fault;
use crate::occurrences::Occurrences;
use crate::phase::Phase;
use crate::removal::RemovalChecks;

/// A cut model whose placeholders have been given their values, and are not yet connected.
pub(crate) struct Injection<'a> {
    project: &'a Project,
    faults: &'a [Fault],
    model: Model,
    /// One for each of the model's cut points.
    pub targets: Vec<Target>,
    fault_vars: Vec<FaultVars>,
    hidden: Vec<VarId>,
    /// See [`writers::keep_healthy`].
    reading_choices: Vec<VarId>,
}

impl<'a> Injection<'a> {
    /// Gives each placeholder its value. `cut_point_of` has the index of each fault's target among
    /// the model's cut points.
    pub fn new(
        project: &'a Project,
        faults: &'a [Fault],
        cut_point_of: &[usize],
    ) -> Result<Self, Error> {
        let mut model = Model::clone(&project.model);
        let placeholder_of: Vec<_> = cut_point_of
            .iter()
            .map(|&cut_point| model.cut_points[cut_point].main.placeholder)
            .collect();
        // Two spellings can name one target.
        let mut seen = FxHashSet::default();
        model
            .cut_points
            .retain(|cut_point| seen.insert(cut_point.main.placeholder));
        let reading_choices = writers::keep_healthy(&mut model);
        let mut hidden: Vec<_> = model
            .cut_points
            .iter()
            .flat_map(CutPoint::splices)
            .map(|splice| splice.placeholder)
            .collect();
        hidden.extend(&reading_choices);
        let mut fault_vars = vec![None; faults.len()];
        let mut targets = Vec::new();
        for cut_point in &model.cut_points.clone() {
            let indices: Vec<_> = (0..faults.len())
                .filter(|&index| placeholder_of[index] == cut_point.main.placeholder)
                .collect();
            let own_faults: Vec<_> = indices.iter().map(|&index| &faults[index]).collect();
            let injector = TargetInjector {
                model: &mut model,
                sources: &project.sources,
                cut_point,
                hidden: &mut hidden,
                choice: None,
            };
            let target = injector
                .inject(&own_faults)
                .map_err(|why| project.error(&why))?;
            for (index, &vars) in indices.into_iter().zip(&target.fault_vars) {
                fault_vars[index] = Some(vars);
            }
            targets.push(target);
        }
        let fault_vars = fault_vars.into_iter().flatten().collect();
        Ok(Self {
            project,
            faults,
            model,
            targets,
            fault_vars,
            hidden,
            reading_choices,
        })
    }

    /// Widens the types, and connects the readers to the faulty values.
    ///
    /// `first` is the cut model as it was lowered with no bounds on faulty values.
    /// `has_wider_ranges` says that this one was lowered with some.
    pub fn finish(mut self, first: &Project, has_wider_ranges: bool) -> Result<Injected, Error> {
        let targets = target_readers(&mut self.model);
        let is_wider = widen::widen(&mut self.model) || has_wider_ranges;
        let faulty_values = self.targets.iter().flat_map(|target| &target.faulty_values);
        let read_by_faults = rewire::variables_read(&self.model, faulty_values.copied().collect());
        rewire::connect(&mut self.model);
        let exprs = &self.model.exprs;
        if !(0..exprs.len() as u32).all(|id| exprs.ty(ExprId(id)).within_limit()) {
            return Err(self.too_large());
        }
        let project = self.project.with_model(self.model);
        Ok(Injected {
            removal: RemovalChecks::of(
                &project,
                &self.fault_vars,
                &self.reading_choices,
                &read_by_faults,
            ),
            unwidened: is_wider.then(|| without_cut_points(first)),
            project,
            faults: self.faults.to_vec(),
            fault_vars: self.fault_vars,
            targets,
            hidden: self.hidden,
        })
    }

    /// The error for faulty values that take an integer past the limit.
    pub fn too_large(&self) -> Error {
        let span = self.faults.iter().find_map(|fault| fault.value);
        self.project.error(&Diagnostic::error(
            span,
            "the faulty values make an integer too large",
        ))
    }
}

/// For each target, the properties that read its placeholder, now or in the next state.
fn target_readers(model: &mut Model) -> Vec<TargetReaders> {
    let mut leaves = Vec::new();
    for cut_point in model.cut_points.clone() {
        leaves.push(Phase::BOTH.map(|phase| phase.read(model, cut_point.main.placeholder)));
    }
    let mut occurrences = Occurrences::of(leaves.concat());
    let mut targets = Vec::new();
    for (cut_point, leaves) in model.cut_points.iter().zip(leaves) {
        let mut reads_target = |atom| {
            let read = occurrences.within(&model.exprs, atom);
            leaves.iter().any(|leaf| read.contains(leaf))
        };
        let mut properties = Vec::new();
        for (index, property) in model.properties.iter().enumerate() {
            if property.spec.atoms().into_iter().any(&mut reads_target) {
                properties.push(index);
            }
        }
        targets.push(TargetReaders {
            name: cut_point.name.clone(),
            properties,
        });
    }
    targets
}

/// The model with its readers connected to the healthy values again, and with no properties.
fn without_cut_points(cut: &Project) -> Project {
    let mut model = Model {
        properties: Vec::new(),
        ..Model::clone(&cut.model)
    };
    let uncut = model.uncut_values();
    model.substitute(&uncut);
    for placeholder in uncut.into_keys() {
        rewire::retire(&mut model, placeholder);
    }
    cut.with_model(model)
}
