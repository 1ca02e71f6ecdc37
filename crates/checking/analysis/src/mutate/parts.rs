//! The parts of a model that a mutant changes, and the invariants which say that one model's runs
//! also meet those parts of another.

use orbcheck_model::{Changes, ExprId, Extract, Invariant, Model, Schema, Spec, VarId};

use crate::questions::{add_question, is_initial_state};

/// What an expression is to its model.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) enum Role {
    Init(VarId),
    Next(VarId),
    Always(VarId),
    InitConstraint,
    /// An `INVAR`.
    StateConstraint,
    /// A `TRANS`.
    StepConstraint,
    Fairness,
    /// An atom of the property with this index.
    Atom(usize),
    /// A `DEFINE` that nothing else in the model reads.
    Output,
}

/// An expression of the schema that bears on what can be observed.
#[derive(Clone, Copy, Debug)]
pub(super) struct Part {
    pub role: Role,
    pub expr: ExprId,
}

/// A model out of the schema, and the parts in which it differs from another.
pub(super) struct Candidate {
    pub changes: Changes,
    pub changed: Vec<Part>,
    /// Whether a variable has more values, which an abstraction of the other may not allow for.
    pub widens_a_domain: bool,
}

impl Candidate {
    /// A mutant, with those of the `parts` in which it differs from the original.
    pub fn new(schema: &mut Schema, number: usize, parts: &[Part]) -> Self {
        let changes = schema.changes(number);
        let changed = parts.iter().filter(|part| changes.contains(part.expr));
        Self {
            changed: changed.copied().collect(),
            widens_a_domain: schema.widens_a_domain(&changes),
            changes,
        }
    }
}

/// All parts of a model, with the atoms of the `properties`.
pub(super) fn parts(model: &Model, properties: &[usize]) -> Vec<Part> {
    let mut parts = Vec::new();
    let mut add = |role, expr| parts.push(Part { role, expr });
    for (id, var) in model.var_ids().zip(&model.vars) {
        let assignments = [
            (Role::Init(id), var.init),
            (Role::Next(id), var.next),
            (Role::Always(id), var.always),
        ];
        for (role, assignment) in assignments {
            if let Some(assignment) = assignment {
                add(role, assignment.value);
            }
        }
    }
    let constraints = [
        (Role::InitConstraint, &model.init),
        (Role::StateConstraint, &model.invar),
        (Role::StepConstraint, &model.trans),
    ];
    for (role, constraints) in constraints {
        constraints.iter().for_each(|it| add(role, it.holds));
    }
    model
        .fairness()
        .for_each(|it| add(Role::Fairness, it.holds));
    for &index in properties {
        for atom in model.properties[index].spec.atoms() {
            add(Role::Atom(index), atom);
        }
    }
    let outputs = outputs(model, &parts);
    parts.extend(outputs.into_iter().map(|expr| Part {
        role: Role::Output,
        expr,
    }));
    parts
}

/// The `DEFINE`s that neither a part nor another `DEFINE` reads.
fn outputs(model: &Model, parts: &[Part]) -> Vec<ExprId> {
    // BIP's only name conditions for properties to use.
    if model.constraints_only_select {
        return Vec::new();
    }
    let mut read: Vec<_> = parts.iter().map(|part| part.expr).collect();
    for define in &model.defines {
        model
            .exprs
            .get(define.value)
            .for_each_operand(|operand| read.push(operand));
    }
    let read = model.exprs.subexpressions(read);
    let values = model.defines.iter().map(|define| define.value);
    values
        .filter(|value| !read.contains(value) && !model.exprs.facts(*value).is_set)
        .collect()
}

/// Whether a mutant that allows every step of the original can have no other steps. That is so if
/// only functions have changed, and no constraint can tell their values apart.
pub(super) fn inclusion_is_equivalence(
    schema: &Schema,
    changes: &Changes,
    changed: &[Part],
) -> bool {
    let model = schema.model();
    let is_unconstrained = model.constraints_only_select
        || (model.init.is_empty() && model.invar.is_empty() && model.trans.is_empty());
    let is_function = |part: &Part| {
        let is_constraint = matches!(
            part.role,
            Role::InitConstraint | Role::StateConstraint | Role::StepConstraint
        );
        !is_constraint && !model.exprs.facts(schema.resolve(part.expr, changes)).is_set
    };
    is_unconstrained && changed.iter().all(is_function)
}

/// Asks of one model whether others allow all that it does.
pub(super) struct Comparison<'a> {
    pub own: Extract<'a>,
    own_changes: &'a Changes,
    is_initial: Option<ExprId>,
}

impl<'a> Comparison<'a> {
    pub fn new(schema: &'a Schema, own_changes: &'a Changes) -> Self {
        let mut own = schema.extract(own_changes);
        own.model.properties.clear();
        Self {
            own,
            own_changes,
            is_initial: None,
        }
    }

    /// Adds invariants, and returns their indices. They hold with no run-time error exactly if each
    /// reachable state and step meets the `parts` as the `other` model has them.
    pub fn ask(&mut self, parts: &[Part], other: &Changes) -> Vec<usize> {
        let mut on_states = Vec::new();
        let mut on_steps = Vec::new();
        for &part in parts {
            let holds = self.agreement(part, other);
            let model = &self.own.model;
            // In a model with no dead end, a question about states is the same and cheaper.
            let needs_step = matches!(part.role, Role::Next(_) | Role::StepConstraint)
                && !model.constraints_only_select
                && !(model.trans.is_empty() && model.invar.is_empty());
            if needs_step || model.exprs.facts(holds).reads_step() {
                on_steps.push(holds);
            } else {
                on_states.push(holds);
            }
        }
        let model = &mut self.own.model;
        let mut questions = Vec::new();
        for (conditions, on_steps) in [(on_states, false), (on_steps, true)] {
            if !conditions.is_empty() {
                let holds = model.exprs.and(conditions);
                questions.push(add_question(
                    model,
                    Spec::Invariant(Invariant { holds, on_steps }),
                ));
            }
        }
        questions
    }

    fn agreement(&mut self, part: Part, other: &Changes) -> ExprId {
        let ours = self.own.import(part.expr, self.own_changes);
        let theirs = self.own.import(part.expr, other);
        let model = &mut self.own.model;
        let holds = match part.role {
            Role::Next(var) if model.exprs.facts(ours).is_set => {
                let current = model.read(var);
                let next = model.exprs.next(current);
                model.exprs.member(next, theirs)
            }
            Role::Init(var) | Role::Always(var) => {
                let value = model.read(var);
                model.exprs.member(value, theirs)
            }
            Role::InitConstraint | Role::StateConstraint | Role::StepConstraint => theirs,
            Role::Next(_) | Role::Fairness | Role::Atom(_) | Role::Output => {
                model.exprs.member(ours, theirs)
            }
        };
        if !matches!(part.role, Role::Init(_) | Role::InitConstraint) {
            return holds;
        }
        let is_initial = *self
            .is_initial
            .get_or_insert_with(|| is_initial_state(model));
        model.exprs.implies(is_initial, holds)
    }
}
