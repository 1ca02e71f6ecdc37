//! How a model's constraints can remove a faulty run, so that a proof says nothing of it.
//!
//! A constraint that merely gives variables their values removes nothing, as long as it has a value to give.
//! Any other is an assumption, which a fault can break. This builds models in which that shows, and the search
//! asks whether it happens.

mod elimination;
mod fairness;
mod groups;
mod influence;

use orbcheck_driver::Project;
use orbcheck_model::{
    Assignment, Constraint, Domain, ExprId, Invariant, Model, Span, Spec, Trace, Value, VarId, VarKind,
};
use rustc_hash::FxHashMap;

use self::elimination::eliminate;
pub(crate) use self::fairness::{Fairness, Waiver};
use self::groups::{Group, groups};
use self::influence::Influence;
use crate::constraints::Phase;
use crate::inject::Switch;

/// Each part is absent if no fault reaches a constraint of its kind.
#[derive(Default)]
pub(crate) struct Removal {
    pub constraints: Option<Relaxed>,
    pub fairness: Option<Fairness>,
}

/// The model in which a run goes on where `INIT`, `INVAR` or `TRANS` would remove it because of a fault. Each
/// of its properties is the invariant that this never happens.
pub(crate) struct Relaxed {
    pub project: Project,
    monitors: Vec<Monitor>,
}

/// A variable that is true in a state which some constraints, taken together, would have ruled out.
struct Monitor {
    var: VarId,
    places: Vec<Span>,
}

impl Removal {
    /// `reading_choices` are the free booleans that make an ambiguous constraint a reader.
    pub fn of(project: &Project, switches: &[Switch], reading_choices: &[VarId]) -> Self {
        let model = &project.model;
        if model.constraints_only_select || !model.has_constraints() {
            return Self::default();
        }
        let mut model = Model::clone(model);
        let clauses = Phase::BOTH.map(|phase| phase.clauses(&mut model));
        let influence = Influence::new(&mut model, switches, &clauses);
        Self {
            fairness: Fairness::of(project, model.clone(), switches, &influence),
            constraints: relax(model, clauses, &influence, reading_choices)
                .map(|(model, monitors)| Relaxed { project: project.with_model(model), monitors }),
        }
    }
}

impl Relaxed {
    /// The constraints that remove the run of a counterexample. With no trace, all that might.
    pub fn culprits(&self, trace: Option<&Trace>) -> Vec<Span> {
        let last = trace.and_then(|trace| trace.states.last());
        let has_fired =
            |monitor: &&Monitor| last.is_none_or(|row| row[monitor.var.index()] == Value::Bool(true));
        self.monitors.iter().filter(has_fired).flat_map(|monitor| monitor.places.iter().copied()).collect()
    }
}

fn relax(
    mut model: Model,
    clauses: [Vec<Constraint>; 2],
    influence: &Influence,
    reading_choices: &[VarId],
) -> Option<(Model, Vec<Monitor>)> {
    let no = model.exprs.bool(false);
    // An ambiguous constraint can always be taken as a writer.
    let as_writers: FxHashMap<_, _> = reading_choices.iter().map(|&choice| (choice, no)).collect();
    let mut monitors = Vec::new();
    model.invar.clear();
    for (phase, mut clauses) in Phase::BOTH.into_iter().zip(clauses) {
        let as_writer = |clause: &Constraint| model.exprs.substituted(clause.holds, &as_writers);
        let conditions: Vec<_> = clauses.iter().map(as_writer).collect();
        for group in groups(&model, phase, &conditions, &influence.choices) {
            let own: Vec<_> = group.clauses.iter().map(|&it| conditions[it]).collect();
            let is_removed = removal_by(&mut model, phase, &group, &own, influence);
            if is_removed == no {
                continue;
            }
            group
                .clauses
                .iter()
                .for_each(|&it| clauses[it].holds = model.exprs.or([clauses[it].holds, is_removed]));
            let places: Vec<_> = group.clauses.iter().map(|&it| clauses[it].span).collect();
            let var =
                model.add_var(format!("removed#{}", monitors.len()), Domain::Bool, VarKind::State, places[0]);
            let during =
                |it| Some(Assignment { value: if it == phase { is_removed } else { no }, span: places[0] });
            model.vars[var.index()].init = during(Phase::Initial);
            model.vars[var.index()].next = during(Phase::Step);
            monitors.push(Monitor { var, places });
        }
        *phase.section(&mut model) = clauses;
    }
    let fired: Vec<_> = monitors.iter().map(|monitor| model.read(monitor.var)).collect();
    let any = model.exprs.or(fired);
    let never = Invariant { holds: model.exprs.not(any), on_steps: false };
    model.properties.iter_mut().for_each(|property| property.spec = Spec::Invariant(never));
    (!monitors.is_empty()).then_some((model, monitors))
}

/// The condition that `clauses`, those of `group`, have no solution, and that a fault may be why.
fn removal_by(
    model: &mut Model,
    phase: Phase,
    group: &Group,
    clauses: &[ExprId],
    influence: &Influence,
) -> ExprId {
    let is_solvable = eliminate(model, phase, &group.written, clauses);
    let is_unsolvable = model.exprs.not(is_solvable);
    if model.exprs.as_bool(is_unsolvable) == Some(false) {
        return is_unsolvable;
    }
    let whole = model.exprs.and(clauses.iter().copied());
    let is_faulty = if group.written.is_empty() {
        influence.excuse(model, phase, whole)
    } else {
        influence.any_allowed(model, phase, whole)
    };
    model.exprs.and([is_unsolvable, is_faulty])
}
