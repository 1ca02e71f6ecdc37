//! One model that holds every fault, each allowed or not by a parameter that never changes.
//!
//! A fault that is allowed need never be active, so allowing more faults only adds runs. That is
//! what makes the sets of faults that break a property closed upwards, and minimal cut sets
//! meaningful.

mod carry;
mod effects;
mod rewire;
mod widen;
mod writers;

use std::sync::Arc;

use orbcheck_driver::{Error, Project, ReachedError};
use orbcheck_model::{CutPoint, Diagnostic, ExprId, Model, Trace, Value, VarId};
use orbcheck_report::TraceReport;
use rustc_hash::FxHashSet;

use self::effects::{Effects, Target};
use crate::constraints::Occurrences;
use crate::list::Fault;
use crate::removal::Removal;
use crate::switch::Switch;

/// A target, and the properties that read it.
pub(crate) struct ReadTarget {
    pub name: String,
    pub properties: Vec<usize>,
}

/// A model with its faults, ready for analysis.
pub struct Injected {
    /// The model in which each fault can occur.
    pub project: Project,
    pub(crate) faults: Vec<Fault>,
    /// One for each fault.
    pub(crate) switches: Vec<Switch>,
    /// One for each target. The model's last `DEFINE`s are what their readers see.
    pub(crate) targets: Vec<ReadTarget>,
    /// How the model's constraints can remove a faulty run.
    pub(crate) removal: Removal,
    /// The model with no fault, if widening may have hidden a value that leaves its range there.
    pub(crate) unwidened: Option<Project>,
    hidden: Vec<VarId>,
}

/// A cut model whose placeholders have been given their values, and are not yet connected.
pub(crate) struct Injection<'a> {
    project: &'a Project,
    faults: &'a [Fault],
    model: Model,
    /// One for each of the model's cut points.
    pub targets: Vec<Target>,
    switches: Vec<Switch>,
    hidden: Vec<VarId>,
    /// See [`writers::keep_healthy`].
    reading_choices: Vec<VarId>,
}

impl<'a> Injection<'a> {
    /// `tap_of` has the place of each fault's target among the model's cut points.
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
            .map(|it| it.placeholder)
            .collect();
        hidden.extend(&reading_choices);
        let mut switches = vec![None; faults.len()];
        let mut targets = Vec::new();
        for cut_point in &model.cut_points.clone() {
            let own: Vec<_> = (0..faults.len())
                .filter(|&it| placeholder_of[it] == cut_point.main.placeholder)
                .collect();
            let mut effects = Effects {
                model: &mut model,
                sources: &project.sources,
                cut_point,
                hidden: &mut hidden,
            };
            let target = effects.inject(&own.iter().map(|&it| &faults[it]).collect::<Vec<_>>());
            let target = target.map_err(|why| project.error(&why))?;
            own.into_iter()
                .zip(&target.switches)
                .for_each(|(fault, &switch)| switches[fault] = Some(switch));
            targets.push(target);
        }
        let switches = switches.into_iter().flatten().collect();
        Ok(Self {
            project,
            faults,
            model,
            targets,
            switches,
            hidden,
            reading_choices,
        })
    }

    /// `first` is the cut model before any allowance for faulty values, and `is_wider` says that
    /// this one was lowered with some.
    pub fn finish(mut self, first: &Project, is_wider: bool) -> Result<Injected, Error> {
        let targets = read_targets(&mut self.model);
        let is_wider = widen::widen(&mut self.model) || is_wider;
        let faulty_values = self.targets.iter().flat_map(|target| &target.faulty_values);
        let read_by_faults = rewire::variables_read(&self.model, faulty_values.copied().collect());
        rewire::connect(&mut self.model);
        let exprs = &self.model.exprs;
        if !(0..exprs.len() as u32).all(|id| exprs.ty(ExprId(id)).within_limit()) {
            return Err(self.too_large());
        }
        let project = self.project.with_model(self.model);
        Ok(Injected {
            removal: Removal::of(
                &project,
                &self.switches,
                &self.reading_choices,
                &read_by_faults,
            ),
            unwidened: is_wider.then(|| without_cut_points(first)),
            project,
            faults: self.faults.to_vec(),
            switches: self.switches,
            targets,
            hidden: self.hidden,
        })
    }

    pub fn too_large(&self) -> Error {
        let span = self.faults.iter().find_map(|fault| fault.value);
        self.project.error(&Diagnostic::error(
            span,
            "the faulty values make an integer too large",
        ))
    }
}

fn read_targets(model: &mut Model) -> Vec<ReadTarget> {
    let mut leaves = Vec::new();
    for cut_point in model.cut_points.clone() {
        let now = model.read(cut_point.main.placeholder);
        let next = if model.exprs.facts(now).reads_input {
            now
        } else {
            model.exprs.next(now)
        };
        leaves.push([now, next]);
    }
    let mut occurrences = Occurrences::of(leaves.concat());
    let mut read_target = |(cut_point, leaves): (&CutPoint, [ExprId; 2])| {
        let mut reads = |atom| {
            leaves
                .iter()
                .any(|leaf| occurrences.within(&model.exprs, atom).contains(leaf))
        };
        let readers = (0..model.properties.len()).filter(|&it| {
            model.properties[it]
                .spec
                .atoms()
                .into_iter()
                .any(&mut reads)
        });
        ReadTarget {
            name: cut_point.name.clone(),
            properties: readers.collect(),
        }
    };
    model
        .cut_points
        .iter()
        .zip(leaves)
        .map(&mut read_target)
        .collect()
}

fn without_cut_points(cut: &Project) -> Project {
    let mut model = Model {
        properties: Vec::new(),
        ..Model::clone(&cut.model)
    };
    let uncut = model.uncut_values();
    model.substitute(&uncut);
    uncut
        .into_keys()
        .for_each(|placeholder| rewire::retire(&mut model, placeholder));
    cut.with_model(model)
}

impl Injected {
    /// Each fault's probability, or 1 where it has none.
    pub(crate) fn probabilities(&self) -> Vec<f64> {
        self.faults
            .iter()
            .map(|fault| fault.probability.unwrap_or(1.0))
            .collect()
    }

    /// The faults that are active at some step.
    pub(crate) fn active_in(&self, trace: &Trace) -> Vec<usize> {
        self.set_in(trace, |switch| switch.active)
    }

    pub(crate) fn allowed_in(&self, trace: &Trace) -> Vec<usize> {
        self.set_in(trace, |switch| switch.allowed)
    }

    fn set_in(&self, trace: &Trace, flag: fn(Switch) -> VarId) -> Vec<usize> {
        let is_set = |var: VarId| {
            trace
                .states
                .iter()
                .any(|row| row[var.index()] == Value::Bool(true))
        };
        (0..self.faults.len())
            .filter(|&fault| is_set(flag(self.switches[fault])))
            .collect()
    }

    /// A trace with what readers see of each target, and without the bookkeeping or the faults that
    /// play no part.
    pub(crate) fn show(&self, trace: &Trace, set: &[usize]) -> TraceReport {
        let model = &self.project.model;
        let seen: Vec<_> = model.defines[model.defines.len() - self.targets.len()..]
            .iter()
            .collect();
        let mut report = TraceReport::new(model, trace, &seen);
        let idle = (0..self.faults.len()).filter(|fault| !set.contains(fault));
        self.hide(
            &mut report,
            self.hidden
                .iter()
                .copied()
                .chain(idle.map(|fault| self.switches[fault].active)),
        );
        report
    }

    /// A run-time error without the bookkeeping in its trace.
    pub(crate) fn show_error(&self, error: Arc<ReachedError>) -> Arc<ReachedError> {
        let mut error = Arc::unwrap_or_clone(error);
        self.hide(&mut error.report.trace, self.hidden.iter().copied());
        Arc::new(error)
    }

    fn hide(&self, report: &mut TraceReport, vars: impl Iterator<Item = VarId>) {
        let names: FxHashSet<_> = vars.map(|var| &self.project.model.var(var).name).collect();
        report
            .signals
            .retain(|signal| !names.contains(&signal.name));
    }
}
