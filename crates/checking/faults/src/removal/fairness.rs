//! Fairness constraints that a fault can break, and so make the runs with that fault count for
//! nothing.

use orbcheck_driver::Project;
use orbcheck_model::{
    Assignment, Constraint, Domain, ExprId, Formula, Model, Span, Spec, Temporal, VarKind,
};

use super::influence::Influence;
use crate::constraints::Phase;
use crate::switch::Switch;

/// Weaker models. If a property has no further cut set in one, the constraints that it waives hide
/// none.
pub(crate) struct Fairness {
    /// Waives each constraint for the runs with a fault that can reach it.
    pub waived: Waiver,
    /// Present if a fault reaches a constraint by way of other variables.
    pub closure: Option<MachineClosure>,
}

pub(crate) struct Waiver {
    pub project: Project,
    /// Of the constraints that it weakens.
    pub places: Vec<Span>,
}

/// A constraint that can still be met from every faulty state only schedules, and rules out no
/// behaviour that has begun (Abadi and Lamport, "The existence of refinement mappings", 1991).
pub(crate) struct MachineClosure {
    /// Each of its properties says that the constraints reached by way of other variables are like
    /// that.
    pub project: Project,
    /// The model without those constraints. Only a property that needs them in health may rely on
    /// them.
    pub dropped: Project,
    /// What is left to waive if they are: the constraints that read a target themselves.
    pub waived: Option<Waiver>,
}

/// The conditions that have to recur: those of justice, and the responses of compassion.
fn goals(model: &mut Model) -> impl Iterator<Item = &mut Constraint> {
    model
        .justice
        .iter_mut()
        .chain(model.compassion.iter_mut().map(|(_, response)| response))
}

/// What a fault does to one constraint.
struct Exposure {
    goal: ExprId,
    /// A condition whose recurrence would meet the constraint, if it read the healthy values.
    direct: Option<ExprId>,
    /// That a fault is allowed which reaches it by way of other variables.
    indirect: Option<ExprId>,
}

impl Fairness {
    pub(super) fn of(
        project: &Project,
        mut model: Model,
        switches: &[Switch],
        influence: &Influence,
    ) -> Option<Self> {
        let justice = model.justice.iter().map(|goal| (None, goal.holds));
        let compassion = model
            .compassion
            .iter()
            .map(|(premise, response)| (Some(premise.holds), response.holds));
        let constraints: Vec<_> = justice.chain(compassion).collect();
        let expose = |(premise, goal)| exposure(&mut model, influence, premise, goal);
        let exposures: Vec<_> = constraints.into_iter().map(expose).collect();
        let waived = waive(
            project,
            &model,
            exposures.iter().map(|it| [it.direct, it.indirect]),
        )?;
        let yes = model.exprs.bool(true);
        let dropped = waive(
            project,
            &model,
            exposures
                .iter()
                .map(|it| [None, it.indirect.and(Some(yes))]),
        );
        let closure = dropped.map(|dropped| MachineClosure {
            dropped: dropped.project,
            waived: waive(
                project,
                &model,
                exposures.iter().map(|it| [it.direct, None]),
            ),
            project: project.with_model(closure_question(model, switches, &exposures)),
        });
        Some(Self { waived, closure })
    }
}

fn exposure(
    model: &mut Model,
    influence: &Influence,
    premise: Option<ExprId>,
    goal: ExprId,
) -> Exposure {
    let healthy_goal = influence.healthy(model, goal);
    let mut direct = Vec::from_iter((healthy_goal != goal).then_some(healthy_goal));
    let mut indirect = vec![influence.any_allowed(model, Phase::Step, healthy_goal)];
    if let Some(premise) = premise {
        let healthy_premise = influence.healthy(model, premise);
        indirect.push(influence.any_allowed(model, Phase::Step, healthy_premise));
        if healthy_premise != premise {
            // A request that only the fault makes needs no response.
            let is_unasked = model.exprs.not(healthy_premise);
            direct.push(model.exprs.and([premise, is_unasked]));
        }
    }
    let mut any =
        |ways| Some(model.exprs.or(ways)).filter(|&it| model.exprs.as_bool(it) != Some(false));
    Exposure {
        goal,
        direct: any(direct),
        indirect: any(indirect),
    }
}

/// The model in which each constraint is also met by the conditions beside it.
fn waive(
    project: &Project,
    model: &Model,
    excuses: impl Iterator<Item = [Option<ExprId>; 2]>,
) -> Option<Waiver> {
    let mut model = model.clone();
    let mut exprs = std::mem::take(&mut model.exprs);
    let mut places = Vec::new();
    for (goal, excuses) in goals(&mut model)
        .zip(excuses)
        .filter(|(_, excuses)| *excuses != [None; 2])
    {
        goal.holds = exprs.or(excuses.into_iter().flatten().chain([goal.holds]));
        places.push(goal.span);
    }
    model.exprs = exprs;
    (!places.is_empty()).then(|| Waiver {
        project: project.with_model(model),
        places,
    })
}

/// With no fairness, `AG EX E[steady U steady & met]` for each exposed goal, where `steady` says
/// that no fault has just come, gone or changed its value: a goal does not count as within reach if
/// a fault has to give way for it.
fn closure_question(mut model: Model, switches: &[Switch], exposures: &[Exposure]) -> Model {
    model.justice.clear();
    model.compassion.clear();
    let mut unchanged = Vec::new();
    for var in switches
        .iter()
        .flat_map(|switch| switch.choice.into_iter().chain([switch.active]))
    {
        let now = model.read(var);
        let next = model.exprs.next(now);
        unchanged.push(model.exprs.equal(now, next));
    }
    let unchanged = model.exprs.and(unchanged);
    let steady = on_last_step(&mut model, unchanged);
    let mut formula = Formula::default();
    let steady = formula.atom(steady);
    for (goal, is_exposed) in exposures
        .iter()
        .filter_map(|it| Some((it.goal, it.indirect?)))
    {
        let met = formula.atom(on_last_step(&mut model, goal));
        let met = formula.and(steady, met);
        let reachable = formula.add(Temporal::Eu(steady, met));
        let reachable = formula.add(Temporal::Ex(reachable));
        let is_exposed = formula.atom(is_exposed);
        let claim = formula.implies(is_exposed, reachable);
        formula.root = formula.and(formula.root, claim);
    }
    formula.root = formula.ag(formula.root);
    model
        .properties
        .iter_mut()
        .for_each(|property| property.spec = Spec::Ctl(formula.clone()));
    model
}

/// A new variable that says whether `condition` held on the step into this state. CTL cannot read a
/// step.
fn on_last_step(model: &mut Model, condition: ExprId) -> ExprId {
    let span = Span::default();
    let var = model.add_var(
        format!("monitor#{}", model.vars.len()),
        Domain::Bool,
        VarKind::State,
        span,
    );
    model.vars[var.index()].init = Some(Assignment {
        value: model.exprs.bool(false),
        span,
    });
    model.vars[var.index()].next = Some(Assignment {
        value: condition,
        span,
    });
    model.read(var)
}
