//! One model that holds every fault, each allowed or not by a parameter that never changes.
//!
//! A fault that is allowed need never be active, so allowing more faults only adds runs. That is what makes
//! the sets of faults that break a property closed upwards, and minimal cut sets meaningful.

mod domains;
mod effects;
mod rewire;

use orbcheck_driver::{Error, Project};
use orbcheck_model::{Diagnostic, ExprId, Model, Sources, Trace, Value, VarId};
use orbcheck_report::TraceReport;
use orbcheck_smv::Tap;

use crate::list::Fault;
pub(crate) use rewire::tapped_variable;

#[derive(Clone, Copy, Debug)]
pub(crate) struct Switch {
    pub allowed: VarId,
    pub active: VarId,
}

pub struct Injected {
    pub project: Project,
    pub faults: Vec<Fault>,
    /// One for each fault.
    pub(crate) switches: Vec<Switch>,
    targets: usize,
    hidden: Vec<VarId>,
}

/// Gives each target's name to what its readers see, and leaves no `DEFINE` of that name.
fn rename(model: &mut Model, tap: &Tap) {
    if let Some(var) = tapped_variable(model, tap) {
        rewire::keep_writers(model, tap, var);
        model.vars[var.index()].name = format!("healthy#{}", tap.name);
    }
    model.defines.retain(|define| define.name != tap.name);
    model.vars[tap.placeholder.index()].name = tap.name.clone();
}

impl Injected {
    /// `taps` has the target of each fault, in order.
    pub(crate) fn new(
        sources: Sources,
        mut model: Model,
        taps: &[Tap],
        faults: Vec<Fault>,
    ) -> Result<Self, Error> {
        let mut targets: Vec<Tap> = taps.to_vec();
        targets.sort_by_key(|tap| tap.placeholder);
        targets.dedup_by_key(|tap| tap.placeholder);
        targets.iter().for_each(|tap| rename(&mut model, tap));
        let placeholders: Vec<_> = targets.iter().map(|tap| tap.placeholder).collect();
        let (mut switches, mut hidden) = (vec![None; faults.len()], placeholders.clone());
        for tap in &targets {
            let own: Vec<_> =
                (0..faults.len()).filter(|&it| taps[it].placeholder == tap.placeholder).collect();
            let declared = &model.var(tap.placeholder).domain.clone();
            let mut target =
                effects::Target { model: &mut model, sources: &sources, tap, declared, hidden: &mut hidden };
            let added = target.inject(&own.iter().map(|&it| &faults[it]).collect::<Vec<_>>());
            for (index, switch) in own.into_iter().zip(added.map_err(|why| Error::at(&sources, &why))?) {
                switches[index] = Some(switch);
            }
        }
        domains::widen(&mut model, &placeholders);
        rewire::connect(&mut model, &targets);
        if !(0..model.exprs.len() as u32).all(|id| model.exprs.ty(ExprId(id)).within_limit()) {
            let span = faults.iter().find_map(|fault| fault.value);
            return Err(Error::at(
                &sources,
                &Diagnostic::error(span, "the faulty values make an integer too large"),
            ));
        }
        let switches = switches.into_iter().flatten().collect();
        Ok(Self { project: Project::new(sources, model), faults, switches, targets: targets.len(), hidden })
    }

    /// Each fault's probability, or 1 where it has none.
    pub(crate) fn probabilities(&self) -> Vec<f64> {
        self.faults.iter().map(|fault| fault.probability.unwrap_or(1.0)).collect()
    }

    /// The faults that are active at some step.
    pub(crate) fn active_in(&self, trace: &Trace) -> Vec<usize> {
        let is_active =
            |switch: Switch| trace.states.iter().any(|row| row[switch.active.index()] == Value::Bool(true));
        (0..self.faults.len()).filter(|&fault| is_active(self.switches[fault])).collect()
    }

    /// A trace with what readers see of each target, and without the bookkeeping or the faults that play no part.
    pub(crate) fn show(&self, trace: &Trace, set: &[usize]) -> TraceReport {
        let model = &self.project.model;
        let seen: Vec<_> = model.defines[model.defines.len() - self.targets..].iter().collect();
        let idle = (0..self.faults.len())
            .filter(|fault| !set.contains(fault))
            .map(|fault| &self.switches[fault].active);
        let hidden: rustc_hash::FxHashSet<_> =
            self.hidden.iter().chain(idle).map(|&var| &model.var(var).name).collect();
        let mut report = TraceReport::new(model, trace, &seen);
        report.signals.retain(|signal| !hidden.contains(&signal.name));
        report
    }
}
