//! The reachable states and steps of a model, by a breadth-first search that tries every state as
//! the successor of every other.

use std::collections::BTreeSet;
use std::ops::Range;

use orbcheck_model::eval::{Evaluator, Member};
use orbcheck_model::{Assignment, Constraint, ExprId, Model, Trace, Value, VarKind, replay};

use super::graph::{Edge, Marks};
use super::valuation::{Valuation, all_states, with_all_inputs};

pub(super) struct Step {
    pub edge: Edge,
    /// The state that the step leaves, with the step's inputs.
    source: Valuation,
}

pub(super) struct StateSpace<'a> {
    pub model: &'a Model,
    /// In breadth-first order.
    states: Vec<Valuation>,
    /// For each state, its distance from an initial one.
    pub depths: Vec<usize>,
    /// In the order of the states that they leave.
    pub steps: Vec<Step>,
}

/// A state that meets the `INVAR`s and the assignments that hold in every state.
struct Candidate<'a> {
    state: &'a Valuation,
    /// Its place among the reachable states, once it has been reached.
    index: Option<usize>,
}

/// The values that a step can give a variable, as far as its source and its inputs tell.
enum NextValues {
    Any,
    Among(Vec<Member>),
}

impl NextValues {
    fn allows(&self, value: &Value) -> bool {
        match self {
            Self::Any => true,
            Self::Among(members) => contains(members, value),
        }
    }
}

impl<'a> StateSpace<'a> {
    /// `None` if a `next` assignment can be a run-time error. Errors anywhere else are not looked
    /// for.
    pub fn explore(model: &'a Model) -> Option<Self> {
        let mut space = Self {
            model,
            states: Vec::new(),
            depths: Vec::new(),
            steps: Vec::new(),
        };
        let all_states = all_states(model);
        let mut candidates = space.add_initial_states(&all_states);
        let mut from = 0;
        while from < space.states.len() {
            for source in with_all_inputs(model, space.states[from].clone()) {
                match next_values(model, &source) {
                    Some(allowed) => space.add_steps(from, &source, &allowed, &mut candidates),
                    None if steps_into_error(model, &source, &all_states) => return None,
                    None => {}
                }
            }
            from += 1;
        }
        Some(space)
    }

    /// Also returns the states that a step may lead to.
    fn add_initial_states<'s>(&mut self, all_states: &'s [Valuation]) -> Vec<Candidate<'s>> {
        let model = self.model;
        let mut eval = Evaluator::new(model);
        let mut candidates = Vec::new();
        for state in all_states {
            eval.at(state, None);
            let is_state = all_hold(&mut eval, &model.invar)
                && all_assigned(&mut eval, model.vars.iter().map(|var| var.always), state);
            if !is_state {
                continue;
            }
            let is_initial = all_hold(&mut eval, &model.init)
                && all_assigned(&mut eval, model.vars.iter().map(|var| var.init), state);
            let index = is_initial.then(|| self.add_state(state, 0));
            candidates.push(Candidate { state, index });
        }
        candidates
    }

    fn add_state(&mut self, state: &Valuation, depth: usize) -> usize {
        self.states.push(state.clone());
        self.depths.push(depth);
        self.states.len() - 1
    }

    /// Adds the steps out of state `from` under the inputs in `source`, and the states that they
    /// reach first. `allowed` rules out most candidates without an evaluation.
    fn add_steps(
        &mut self,
        from: usize,
        source: &Valuation,
        allowed: &[NextValues],
        candidates: &mut [Candidate],
    ) {
        let model = self.model;
        let depth = self.depths[from] + 1;
        let mut eval = Evaluator::new(model);
        for candidate in candidates {
            let target = candidate.state;
            let is_allowed = allowed
                .iter()
                .zip(target)
                .all(|(values, value)| values.allows(value));
            let is_step = is_allowed
                && all_hold(eval.at(source, Some(target)), &model.trans)
                && all_assigned(&mut eval, model.vars.iter().map(|var| var.next), target);
            if !is_step {
                continue;
            }
            let to = *candidate
                .index
                .get_or_insert_with(|| self.add_state(target, depth));
            let marks = fairness_marks(model, &mut eval);
            self.steps.push(Step {
                edge: Edge { from, to, marks },
                source: source.clone(),
            });
        }
    }

    /// Each initial state, and each step with its inputs and its fairness marks, as text.
    pub fn behaviour(&self) -> BTreeSet<String> {
        let initial = self
            .initial_states()
            .map(|state| format!("{:?}", self.states[state]));
        let steps = self.steps.iter().map(|Step { edge, source }| {
            let Marks {
                justice,
                premises,
                responses,
            } = edge.marks;
            let target = &self.states[edge.to];
            format!("{source:?} {target:?} {justice} {premises} {responses}")
        });
        initial.chain(steps).collect()
    }

    pub fn state_count(&self) -> usize {
        self.states.len()
    }

    pub fn initial_states(&self) -> Range<usize> {
        0..self.depths.partition_point(|&depth| depth == 0)
    }

    /// Whether an expression is a run-time error in some state, or on some step if it reads one.
    pub fn can_fail(&self, expr: ExprId) -> bool {
        let mut eval = Evaluator::new(self.model);
        let mut fails = |state, next| eval.at(state, next).value(expr).is_err();
        if self.model.exprs.facts(expr).reads_step() {
            self.steps
                .iter()
                .any(|step| fails(&step.source, Some(&self.states[step.edge.to])))
        } else {
            self.states.iter().any(|state| fails(state, None))
        }
    }

    /// For each state, whether the condition is true in it.
    pub fn truth_in_states(&self, condition: ExprId) -> Vec<bool> {
        let mut eval = Evaluator::new(self.model);
        self.states
            .iter()
            .map(|state| eval.at(state, None).truth(condition) == Ok(true))
            .collect()
    }

    /// For each step, whether the condition is true on it.
    pub fn truth_on_steps(&self, condition: ExprId) -> Vec<bool> {
        let mut eval = Evaluator::new(self.model);
        self.steps
            .iter()
            .map(|step| {
                let target = &self.states[step.edge.to];
                eval.at(&step.source, Some(target)).truth(condition) == Ok(true)
            })
            .collect()
    }
}

fn all_hold(eval: &mut Evaluator, constraints: &[Constraint]) -> bool {
    constraints
        .iter()
        .all(|constraint| eval.truth(constraint.holds) == Ok(true))
}

fn contains(members: &[Member], value: &Value) -> bool {
    members.iter().any(|member| member.contains(value))
}

/// Whether each variable has, in `state`, a value that its assignment allows, if it has one.
fn all_assigned(
    eval: &mut Evaluator,
    assignments: impl Iterator<Item = Option<Assignment>>,
    state: &Valuation,
) -> bool {
    assignments.zip(state).all(|(assignment, value)| {
        assignment.is_none_or(|assignment| {
            eval.members(assignment.value)
                .is_ok_and(|members| contains(&members, value))
        })
    })
}

/// The fairness conditions that are true on the step that `eval` is at.
fn fairness_marks(model: &Model, eval: &mut Evaluator) -> Marks {
    let mut bit = |condition: &Constraint, index: usize| {
        u64::from(eval.truth(condition.holds) == Ok(true)) << index
    };
    let mut marks = Marks::default();
    for (index, condition) in model.justice.iter().enumerate() {
        marks.justice |= bit(condition, index);
    }
    for (index, (premise, response)) in model.compassion.iter().enumerate() {
        marks.premises |= bit(premise, index);
        marks.responses |= bit(response, index);
    }
    marks
}

/// For each variable, what a step out of `source` can give it. `None` if an assignment is a
/// run-time error there.
fn next_values(model: &Model, source: &Valuation) -> Option<Vec<NextValues>> {
    let mut eval = Evaluator::new(model);
    // Only assignments that do not read the next state are evaluated, so it can be empty.
    eval.at(source, Some(&[]));
    let mut allowed = Vec::new();
    for (var, value) in model.vars.iter().zip(source) {
        allowed.push(match var.next {
            Some(next) if !model.exprs.facts(next.value).reads_next => {
                let members = eval.members(next.value).ok()?;
                let leaves_domain = |member: &Member| member.outside(&var.domain).is_some();
                if members.iter().any(leaves_domain) {
                    return None;
                }
                NextValues::Among(members)
            }
            _ if var.kind == VarKind::Frozen => NextValues::Among(vec![Member::One(value.clone())]),
            _ => NextValues::Any,
        });
    }
    Some(allowed)
}

/// Whether the constraints allow some step out of `source` on which an assignment is a run-time
/// error.
fn steps_into_error(model: &Model, source: &Valuation, all_states: &[Valuation]) -> bool {
    // Replay begins in an initial state, so make every state one.
    let mut starts_anywhere = model.clone();
    starts_anywhere.init.clear();
    for var in &mut starts_anywhere.vars {
        var.init = None;
    }
    all_states.iter().any(|target| {
        let step = Trace {
            states: vec![source.clone(), target.clone()],
            loop_start: None,
            left_out: Vec::new(),
        };
        replay::find_error(&starts_anywhere, &step).is_ok()
    })
}
