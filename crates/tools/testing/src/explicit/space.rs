//! The reachable states and steps of a model, one by one.

use orbcheck_model::eval::{Evaluator, Member};
use orbcheck_model::{
    Assignment, Constraint, Domain, ExprId, Model, Trace, Value, VarKind, Word, replay,
};

use super::graph::{Edge, Marks};

type Row = Vec<Value>;

pub(super) struct Step {
    pub edge: Edge,
    /// The state that the step leaves, with its inputs.
    row: Row,
}

pub(super) struct Space<'a> {
    pub model: &'a Model,
    /// In breadth-first order.
    states: Vec<Row>,
    /// For each state, the number of steps that it takes to reach.
    pub depths: Vec<usize>,
    pub steps: Vec<Step>,
}

/// Every value of a small type, in the order of its declaration.
pub fn values(domain: &Domain) -> Vec<Value> {
    match *domain {
        Domain::Bool => vec![Value::Bool(false), Value::Bool(true)],
        Domain::Range { low, high } => (low..=high).map(Value::Int).collect(),
        Domain::Enum(ref values) => values.clone(),
        Domain::Word { width, signed } => (0..1u32 << width)
            .map(|bits| {
                Value::Word(Word {
                    bits: bits.into(),
                    width,
                    signed,
                })
            })
            .collect(),
    }
}

/// `row` with every combination of values for the inputs, or for the other variables.
fn vary(model: &Model, row: Row, inputs: bool) -> Vec<Row> {
    let mut rows = vec![row];
    for (index, var) in model
        .vars
        .iter()
        .enumerate()
        .filter(|(_, var)| (var.kind == VarKind::Input) == inputs)
    {
        let with = |row: &Row, value| [&row[..index], &[value], &row[index + 1..]].concat();
        rows = rows
            .iter()
            .flat_map(|row| values(&var.domain).into_iter().map(move |v| with(row, v)))
            .collect();
    }
    rows
}

fn all_hold(eval: &mut Evaluator, constraints: &[Constraint]) -> bool {
    constraints
        .iter()
        .all(|constraint| eval.truth(constraint.holds) == Ok(true))
}

fn has(members: &[Member], value: &Value) -> bool {
    members.iter().any(|member| member.contains(value))
}

fn all_assigned(
    eval: &mut Evaluator,
    assignments: impl Iterator<Item = Option<Assignment>>,
    row: &Row,
) -> bool {
    let mut pairs = assignments
        .zip(row)
        .filter_map(|(assignment, value)| Some((assignment?.value, value)));
    pairs.all(|(set, value)| eval.members(set).is_ok_and(|members| has(&members, value)))
}

fn marks(model: &Model, eval: &mut Evaluator) -> Marks {
    let mut mask = |all: &mut dyn Iterator<Item = &Constraint>| {
        all.enumerate()
            .map(|(bit, one)| u64::from(eval.truth(one.holds) == Ok(true)) << bit)
            .sum()
    };
    Marks {
        justice: mask(&mut model.justice.iter()),
        premises: mask(&mut model.compassion.iter().map(|pair| &pair.0)),
        responses: mask(&mut model.compassion.iter().map(|pair| &pair.1)),
    }
}

/// For each variable, the values that the step out of `row` can give it, if that is known without
/// the next state. `None` if an assignment fails.
fn next_values(model: &Model, row: &Row) -> Option<Vec<Option<Vec<Member>>>> {
    let mut eval = Evaluator::new(model);
    eval.at(row, Some(&[]));
    let known = model
        .vars
        .iter()
        .zip(row)
        .map(|(var, value)| match var.next {
            Some(next) if !model.exprs.facts(next.value).reads_next => {
                let members = eval.members(next.value).ok()?;
                members
                    .iter()
                    .all(|member| member.outside(&var.domain).is_none())
                    .then_some(Some(members))
            }
            _ => Some((var.kind == VarKind::Frozen).then(|| vec![Member::One(value.clone())])),
        });
    known.collect()
}

/// Whether the constraints allow some step out of `row` on which an assignment fails.
fn steps_into_error(model: &Model, row: &Row, rows: &[Row]) -> bool {
    let mut anywhere = Model {
        init: Vec::new(),
        ..model.clone()
    };
    anywhere.vars.iter_mut().for_each(|var| var.init = None);
    let trace = |next: &Row| Trace {
        states: vec![row.clone(), next.clone()],
        loop_start: None,
    };
    rows.iter()
        .any(|next| replay::find_error(&anywhere, &trace(next)).is_ok())
}

impl<'a> Space<'a> {
    /// `None` if a `next` assignment can fail. Errors anywhere else are not looked for.
    pub fn explore(model: &'a Model) -> Option<Self> {
        let rows = vary(
            model,
            model
                .vars
                .iter()
                .map(|var| values(&var.domain).swap_remove(0))
                .collect(),
            false,
        );
        let mut eval = Evaluator::new(model);
        let mut legal = Vec::new();
        let mut space = Self {
            model,
            states: Vec::new(),
            depths: Vec::new(),
            steps: Vec::new(),
        };
        for row in &rows {
            eval.at(row, None);
            if all_hold(&mut eval, &model.invar)
                && all_assigned(&mut eval, model.vars.iter().map(|v| v.always), row)
            {
                let initial = all_hold(&mut eval, &model.init)
                    && all_assigned(&mut eval, model.vars.iter().map(|v| v.init), row);
                legal.push((row, initial.then(|| space.add(row, 0))));
            }
        }
        let mut from = 0;
        while from < space.states.len() {
            for row in vary(model, space.states[from].clone(), true) {
                match next_values(model, &row) {
                    Some(known) => space.add_steps(from, &row, &known, &mut legal),
                    None if steps_into_error(model, &row, &rows) => return None,
                    None => {}
                }
            }
            from += 1;
        }
        Some(space)
    }

    fn add(&mut self, row: &Row, depth: usize) -> usize {
        self.states.push(row.clone());
        self.depths.push(depth);
        self.states.len() - 1
    }

    fn add_steps(
        &mut self,
        from: usize,
        row: &Row,
        known: &[Option<Vec<Member>>],
        legal: &mut [(&Row, Option<usize>)],
    ) {
        let (model, mut eval) = (self.model, Evaluator::new(self.model));
        for (next, number) in legal {
            let next = *next;
            if known
                .iter()
                .zip(next)
                .all(|(known, value)| known.as_ref().is_none_or(|known| has(known, value)))
                && all_hold(eval.at(row, Some(next)), &model.trans)
                && all_assigned(&mut eval, model.vars.iter().map(|var| var.next), next)
            {
                let to = *number.get_or_insert_with(|| self.add(next, self.depths[from] + 1));
                self.steps.push(Step {
                    edge: Edge {
                        from,
                        to,
                        marks: marks(model, &mut eval),
                    },
                    row: row.clone(),
                });
            }
        }
    }

    /// Whether an expression is a run-time error in some state, or on some step if it reads one.
    pub fn can_fail(&self, expr: ExprId) -> bool {
        let mut eval = Evaluator::new(self.model);
        let mut fails = |row, next| eval.at(row, next).value(expr).is_err();
        if self.model.exprs.facts(expr).reads_step() {
            self.steps
                .iter()
                .any(|step| fails(&step.row, Some(&self.states[step.edge.to])))
        } else {
            self.states.iter().any(|row| fails(row, None))
        }
    }

    pub fn in_states(&self, condition: ExprId) -> Vec<bool> {
        let mut eval = Evaluator::new(self.model);
        self.states
            .iter()
            .map(|row| eval.at(row, None).truth(condition) == Ok(true))
            .collect()
    }

    pub fn on_steps(&self, condition: ExprId) -> Vec<bool> {
        let mut eval = Evaluator::new(self.model);
        let rows = self
            .steps
            .iter()
            .map(|step| (&step.row, &self.states[step.edge.to]));
        rows.map(|(row, next)| eval.at(row, Some(next)).truth(condition) == Ok(true))
            .collect()
    }
}
