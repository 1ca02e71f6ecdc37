//! Fairness constraints that a fault can break, and so make the runs with that fault count for
//! nothing.

use orbcheck_driver::Project;
use orbcheck_model::{
    Assignment, Constraint, Domain, ExprId, Formula, Model, Span, Spec, Temporal, VarKind,
};

use super::influence::Influence;
use crate::fault_vars::FaultVars;
use crate::phase::Phase;

/// Models with weaker fairness. If a property has no further cut set in one, the constraints that
/// it waives hide none.
pub(crate) struct FairnessChecks {
    /// Waives each constraint for the runs with a fault that can reach it.
    pub waived: Waiver,
    /// Present if a fault reaches a constraint by way of other variables.
    pub closure: Option<MachineClosure>,
}

/// A model in which some fairness constraints are weakened.
pub(crate) struct Waiver {
    pub project: Project,
    /// Of the constraints that it weakens.
    pub spans: Vec<Span>,
}

/// Machine closure (Abadi and Lamport, "The existence of refinement mappings", 1991): a fairness
/// constraint that can still be met from every faulty state only schedules, and rules out no
/// behaviour that has begun.
///
/// It is checked for the constraints that a fault reaches indirectly, by way of other variables.
pub(crate) struct MachineClosure {
    /// Each of its properties says that those constraints are machine closed.
    pub project: Project,
    /// The model without those constraints. Only a property that needs them with no fault may rely
    /// on them.
    pub dropped: Project,
    /// What is left to waive if they are machine closed: the constraints that read a target
    /// themselves.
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

impl FairnessChecks {
    /// `None` if no fault reaches a fairness constraint.
    pub(super) fn of(
        project: &Project,
        mut model: Model,
        fault_vars: &[FaultVars],
        influence: &Influence,
    ) -> Option<Self> {
        let mut exposures = Vec::new();
        for goal in model.justice.clone() {
            exposures.push(exposure(&mut model, influence, None, goal.holds));
        }
        for (premise, response) in model.compassion.clone() {
            exposures.push(exposure(
                &mut model,
                influence,
                Some(premise.holds),
                response.holds,
            ));
        }
        let waived = waive(project, &model, &exposures, |exposure| {
            exposure
                .direct
                .into_iter()
                .chain(exposure.indirect)
                .collect()
        })?;
        let closure = MachineClosure::of(project, model, fault_vars, &exposures);
        Some(Self { waived, closure })
    }
}

impl MachineClosure {
    /// `None` if no fault reaches a constraint indirectly.
    fn of(
        project: &Project,
        mut model: Model,
        fault_vars: &[FaultVars],
        exposures: &[Exposure],
    ) -> Option<Self> {
        let always = model.exprs.bool(true);
        let dropped = waive(project, &model, exposures, |exposure| {
            Vec::from_iter(exposure.indirect.map(|_| always))
        })?;
        let waived = waive(project, &model, exposures, |exposure| {
            Vec::from_iter(exposure.direct)
        });
        Some(Self {
            project: project.with_model(closure_question(model, fault_vars, exposures)),
            dropped: dropped.project,
            waived,
        })
    }
}

/// How faults reach a constraint of justice, or with a `premise` one of compassion.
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
        |ways| Some(model.exprs.or(ways)).filter(|&any| model.exprs.as_bool(any) != Some(false));
    Exposure {
        goal,
        direct: any(direct),
        indirect: any(indirect),
    }
}

/// The model in which each constraint is also met by the `alternatives` for its exposure. `None` if
/// there are none at all.
fn waive(
    project: &Project,
    model: &Model,
    exposures: &[Exposure],
    alternatives: impl Fn(&Exposure) -> Vec<ExprId>,
) -> Option<Waiver> {
    let mut model = model.clone();
    let mut exprs = std::mem::take(&mut model.exprs);
    let mut spans = Vec::new();
    for (goal, exposure) in goals(&mut model).zip(exposures) {
        let alternatives = alternatives(exposure);
        if !alternatives.is_empty() {
            goal.holds = exprs.or(alternatives.into_iter().chain([goal.holds]));
            spans.push(goal.span);
        }
    }
    model.exprs = exprs;
    (!spans.is_empty()).then(|| Waiver {
        project: project.with_model(model),
        spans,
    })
}

/// With no fairness, `AG EX E[steady U steady & met]` for each exposed goal, where `steady` says
/// that no fault has just come, gone or changed its value: a goal does not count as within reach if
/// a fault has to give way for it.
fn closure_question(mut model: Model, fault_vars: &[FaultVars], exposures: &[Exposure]) -> Model {
    model.justice.clear();
    model.compassion.clear();
    let unchanged = faults_unchanged(&mut model, fault_vars);
    let steady = on_last_step(&mut model, unchanged);
    let mut formula = Formula::default();
    let steady = formula.atom(steady);
    for exposure in exposures {
        let Some(is_exposed) = exposure.indirect else {
            continue;
        };
        let met = formula.atom(on_last_step(&mut model, exposure.goal));
        let met = formula.and(steady, met);
        let reachable = formula.add(Temporal::Eu(steady, met));
        let reachable = formula.add(Temporal::Ex(reachable));
        let is_exposed = formula.atom(is_exposed);
        let claim = formula.implies(is_exposed, reachable);
        formula.root = formula.and(formula.root, claim);
    }
    formula.root = formula.ag(formula.root);
    for property in &mut model.properties {
        property.spec = Spec::Ctl(formula.clone());
    }
    model
}

/// The condition on a step that no fault comes, goes or chooses another value.
fn faults_unchanged(model: &mut Model, fault_vars: &[FaultVars]) -> ExprId {
    let mut unchanged = Vec::new();
    for vars in fault_vars {
        for var in vars.choice.into_iter().chain([vars.active]) {
            let now = model.read(var);
            let next = model.exprs.next(now);
            unchanged.push(model.exprs.equal(now, next));
        }
    }
    model.exprs.and(unchanged)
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
