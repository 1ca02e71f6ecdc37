//! Relaxes `INIT`, `INVAR` and `TRANS`, with a monitor for each place where they would have removed
//! a faulty run.

use orbcheck_driver::Project;
use orbcheck_model::{
    Assignment, Constraint, Domain, ExprId, Invariant, Model, Span, Spec, Trace, Value, VarId,
    VarKind,
};
use rustc_hash::{FxHashMap, FxHashSet};

use super::elimination::eliminate;
use super::groups::{Group, groups, written_by_each};
use super::influence::Influence;
use crate::phase::Phase;

/// The model in which a run goes on where `INIT`, `INVAR` or `TRANS` would remove it because of a
/// fault. Each of its properties is the invariant that this never happens.
pub(crate) struct RelaxedModel {
    pub project: Project,
    monitors: Vec<Monitor>,
}

/// A variable that is true in a state which some constraints, taken together, would have ruled out.
struct Monitor {
    var: VarId,
    spans: Vec<Span>,
}

impl RelaxedModel {
    /// The constraints that remove the run of a counterexample. With no trace, all that might.
    pub fn culprits(&self, trace: Option<&Trace>) -> Vec<Span> {
        let last = trace.and_then(|trace| trace.states.last());
        let has_fired = |monitor: &&Monitor| {
            last.is_none_or(|row| row[monitor.var.index()] == Value::Bool(true))
        };
        self.monitors
            .iter()
            .filter(has_fired)
            .flat_map(|monitor| monitor.spans.iter().copied())
            .collect()
    }
}

/// Builds a [`RelaxedModel`].
pub(super) struct Relaxation<'a> {
    pub model: Model,
    pub influence: &'a Influence,
    /// The free booleans that make an ambiguous constraint read a faulty value.
    pub reading_choices: &'a [VarId],
    /// The variables that faulty values are computed from.
    pub read_by_faults: &'a FxHashSet<VarId>,
}

impl Relaxation<'_> {
    /// `conjuncts` are those of each of [`Phase::BOTH`]. `None` if none of them can remove a faulty
    /// run.
    pub fn run(
        mut self,
        project: &Project,
        conjuncts: [Vec<Constraint>; 2],
    ) -> Option<RelaxedModel> {
        // The conjuncts of each phase include these.
        self.model.invar.clear();
        let mut monitors = Vec::new();
        for (phase, mut conjuncts) in Phase::BOTH.into_iter().zip(conjuncts) {
            self.relax(phase, &mut conjuncts, &mut monitors);
            *phase.section(&mut self.model) = conjuncts;
        }
        if monitors.is_empty() {
            return None;
        }
        let mut model = self.model;
        let fired: Vec<_> = monitors
            .iter()
            .map(|monitor| model.read(monitor.var))
            .collect();
        let any_fired = model.exprs.or(fired);
        let none_fires = Invariant {
            holds: model.exprs.not(any_fired),
            on_steps: false,
        };
        for property in &mut model.properties {
            property.spec = Spec::Invariant(none_fires);
        }
        Some(RelaxedModel {
            project: project.with_model(model),
            monitors,
        })
    }

    /// Weakens each group of conjuncts to hold wherever it would remove a faulty run, and adds a
    /// monitor for that.
    fn relax(&mut self, phase: Phase, conjuncts: &mut [Constraint], monitors: &mut Vec<Monitor>) {
        let conditions = self.as_writers(conjuncts);
        let healthy: Vec<_> = conditions
            .iter()
            .map(|&condition| self.influence.healthy(&mut self.model, condition))
            .collect();
        let written = written_by_each(
            &self.model,
            phase,
            &conditions,
            &healthy,
            self.read_by_faults,
        );
        for group in groups(&self.model, phase, &conditions, &written) {
            let removes = self.removes_faulty_run(phase, &group, &conditions);
            if self.model.exprs.as_bool(removes) == Some(false) {
                continue;
            }
            let mut spans = Vec::new();
            for &index in &group.conjuncts {
                let conjunct = &mut conjuncts[index];
                conjunct.holds = self.model.exprs.or([conjunct.holds, removes]);
                spans.push(conjunct.span);
            }
            let var = self.add_monitor(monitors.len(), phase, removes, spans[0]);
            monitors.push(Monitor { var, spans });
        }
    }

    /// The conjuncts with each ambiguous one taken as a writer, as a run is always free to take it.
    fn as_writers(&mut self, conjuncts: &[Constraint]) -> Vec<ExprId> {
        let exprs = &mut self.model.exprs;
        let no = exprs.bool(false);
        let never_reads: FxHashMap<_, _> = self
            .reading_choices
            .iter()
            .map(|&choice| (choice, no))
            .collect();
        conjuncts
            .iter()
            .map(|conjunct| exprs.substituted(conjunct.holds, &never_reads))
            .collect()
    }

    /// The condition that a group of the `conditions` has no solution, and that a fault may be why.
    fn removes_faulty_run(&mut self, phase: Phase, group: &Group, conditions: &[ExprId]) -> ExprId {
        let model = &mut self.model;
        let own: Vec<_> = group
            .conjuncts
            .iter()
            .map(|&index| conditions[index])
            .collect();
        let is_solvable = eliminate(model, phase, &group.written, &own);
        let is_unsolvable = model.exprs.not(is_solvable);
        if model.exprs.as_bool(is_unsolvable) == Some(false) {
            return is_unsolvable;
        }
        let whole = model.exprs.and(own);
        let is_faulty = if group.written.is_empty() {
            self.influence.may_falsify(model, phase, whole)
        } else {
            self.influence.any_allowed(model, phase, whole)
        };
        model.exprs.and([is_unsolvable, is_faulty])
    }

    /// Adds a variable that is true in the states that `phase` chooses while `condition` holds.
    fn add_monitor(&mut self, number: usize, phase: Phase, condition: ExprId, span: Span) -> VarId {
        let no = self.model.exprs.bool(false);
        let id = self.model.add_var(
            format!("removed#{number}"),
            Domain::Bool,
            VarKind::State,
            span,
        );
        for each in Phase::BOTH {
            let value = if each == phase { condition } else { no };
            *each.assignment_mut(&mut self.model.vars[id.index()]) =
                Some(Assignment { value, span });
        }
        id
    }
}
