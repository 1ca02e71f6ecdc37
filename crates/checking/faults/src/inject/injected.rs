//! The extended model, and how its traces are read and shown.

use std::sync::Arc;

use orbcheck_driver::{Project, ReachedError};
use orbcheck_model::{Trace, Value, VarId};
use orbcheck_report::TraceReport;
use rustc_hash::FxHashSet;

use crate::fault_vars::FaultVars;
use crate::list::Fault;
use crate::removal::RemovalChecks;

/// A target, and the properties that read it.
pub(crate) struct TargetReaders {
    pub name: String,
    pub properties: Vec<usize>,
}

/// A model with its faults, ready for analysis.
pub struct Injected {
    /// The model in which each fault can occur.
    pub project: Project,
    pub(crate) faults: Vec<Fault>,
    /// One for each fault.
    pub(crate) fault_vars: Vec<FaultVars>,
    /// One for each target. The model's last `DEFINE`s are what their readers see.
    pub(crate) targets: Vec<TargetReaders>,
    /// How the model's constraints can remove a faulty run.
    pub(crate) removal: RemovalChecks,
    /// If injection widened a type, the model with no fault and its own types. Only there does a
    /// healthy value that leaves its range still show as an error.
    pub(crate) unwidened: Option<Project>,
    /// The auxiliary variables, which traces do not show.
    pub(super) hidden: Vec<VarId>,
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
        self.faults_with_flag(trace, |vars| vars.active)
    }

    /// The faults that the run allows, whether or not they become active.
    pub(crate) fn allowed_in(&self, trace: &Trace) -> Vec<usize> {
        self.faults_with_flag(trace, |vars| vars.allowed)
    }

    /// The faults whose variable `flag` is true in some state.
    fn faults_with_flag(&self, trace: &Trace, flag: fn(FaultVars) -> VarId) -> Vec<usize> {
        let is_set = |var: VarId| {
            trace
                .states
                .iter()
                .any(|row| row[var.index()] == Value::Bool(true))
        };
        (0..self.faults.len())
            .filter(|&fault| is_set(flag(self.fault_vars[fault])))
            .collect()
    }

    /// The trace of a cut set, with what readers see of each target. It leaves out the auxiliary
    /// variables and the other faults.
    pub(crate) fn show(&self, trace: &Trace, cut_set: &[usize]) -> TraceReport {
        let model = &self.project.model;
        let seen: Vec<_> = model.defines[model.defines.len() - self.targets.len()..]
            .iter()
            .collect();
        let mut report = TraceReport::new(model, trace, &seen);
        let other_faults = (0..self.faults.len())
            .filter(|fault| !cut_set.contains(fault))
            .map(|fault| self.fault_vars[fault].active);
        self.hide(&mut report, self.hidden.iter().copied().chain(other_faults));
        report
    }

    /// A run-time error without the auxiliary variables in its trace.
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
        report.left_out.retain(|name| !names.contains(name));
    }
}
