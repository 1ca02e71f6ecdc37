//! The explicit state graph of a lowered model, by the model's evaluator.

use std::collections::{BTreeSet, VecDeque};

use orbcheck_bip::Purpose;
use orbcheck_model::eval::{Evaluator, Member, NoValue};
use orbcheck_model::{Constraint, Domain, Model, Value, VarKind, Variable};
use orbcheck_testing::explicit;

use crate::support::load;

/// A state, as its sorted `NAME=VALUE` pairs.
pub type State = BTreeSet<String>;

/// A value for each of a model's variables, inputs included.
type Row = Vec<Value>;

#[derive(Debug, PartialEq, Eq, PartialOrd, Ord)]
pub struct Step {
    pub from: State,
    /// The interaction or the internal transition that runs.
    pub label: String,
    pub to: State,
}

/// The reachable states and steps.
#[derive(Debug, Default, PartialEq, Eq)]
pub struct Graph {
    pub states: BTreeSet<State>,
    pub steps: BTreeSet<Step>,
}

impl Graph {
    pub fn labels(&self) -> BTreeSet<&str> {
        self.steps.iter().map(|step| step.label.as_str()).collect()
    }

    /// The values that an integer variable takes.
    pub fn values(&self, var: &str) -> BTreeSet<i128> {
        let prefix = format!("{var}=");
        self.states
            .iter()
            .flatten()
            .filter_map(|pair| pair.strip_prefix(&prefix)?.parse().ok())
            .collect()
    }
}

/// The state graph by breadth-first search, or the cause of a run-time error.
pub fn explore(text: &str) -> Result<Graph, String> {
    let model = &load(text, Purpose::Reach)?;
    let initial = initial_rows(model);
    for row in &initial {
        // Only a run-time error in them matters here.
        satisfies(model, &model.init, row)?;
    }
    let mut graph = Graph::default();
    let mut pending = VecDeque::from(initial);
    while let Some(row) = pending.pop_front() {
        let state = state_of(model, &row, text);
        if !graph.states.insert(state.clone()) {
            continue;
        }
        for row in with_every_input(model, row) {
            if satisfies(model, &model.trans, &row)? {
                let next = successor(model, &row);
                graph.steps.insert(Step {
                    from: state.clone(),
                    label: row[model.selector.unwrap().index()].to_text(&model.symbols),
                    to: state_of(model, &next, text),
                });
                pending.push_back(next);
            }
        }
    }
    Ok(graph)
}

/// Also asserts that each value lies in the range inferred for it. `text` is shown if not.
fn state_of(model: &Model, row: &[Value], text: &str) -> State {
    let mut state = State::new();
    for (var, value) in model.vars.iter().zip(row) {
        if var.kind == VarKind::State {
            assert!(var.domain.contains(value), "{text}");
            state.insert(format!("{}={}", var.name, value.to_text(&model.symbols)));
        }
    }
    state
}

fn initial_rows(model: &Model) -> Vec<Row> {
    let least: Row = model
        .vars
        .iter()
        .map(|var| least_value(&var.domain))
        .collect();
    let mut rows = vec![least];
    for (index, var) in model.vars.iter().enumerate() {
        if var.kind == VarKind::State {
            rows = branch(rows, index, |row| initial_values(model, var, row));
        }
    }
    rows
}

/// The values that `var` can start with, where the variables before it have those of `row`.
fn initial_values(model: &Model, var: &Variable, row: &[Value]) -> Vec<Value> {
    let Some(init) = var.init else {
        return explicit::values(&var.domain);
    };
    let set = Evaluator::new(model)
        .at(row, None)
        .members(init.value)
        .unwrap();
    let values = |member| match member {
        Member::One(value) => vec![value],
        Member::Range(low, high) => explicit::values(&Domain::Range { low, high }),
    };
    set.into_iter().flat_map(values).collect()
}

fn least_value(domain: &Domain) -> Value {
    if let &Domain::Range { low, .. } = domain {
        Value::Int(low)
    } else {
        explicit::values(domain).remove(0)
    }
}

fn with_every_input(model: &Model, row: Row) -> Vec<Row> {
    let mut rows = vec![row];
    for (index, var) in model.vars.iter().enumerate() {
        if var.kind == VarKind::Input {
            rows = branch(rows, index, |_| explicit::values(&var.domain));
        }
    }
    rows
}

/// Each of `rows`, with the variable set to each value that `values` gives for it.
fn branch(rows: Vec<Row>, var: usize, values: impl Fn(&[Value]) -> Vec<Value>) -> Vec<Row> {
    let with = |row: &[Value], value| [&row[..var], &[value], &row[var + 1..]].concat();
    rows.iter()
        .flat_map(|row| values(row).into_iter().map(|value| with(row, value)))
        .collect()
}

/// The next state, which the inputs in `row` determine.
fn successor(model: &Model, row: &[Value]) -> Row {
    let mut eval = Evaluator::new(model);
    // Inputs are read only on a step, and nothing reads the next state.
    eval.at(row, Some(row));
    let next_value = |(var, old): (&Variable, &Value)| match var.next {
        Some(assignment) => eval.value(assignment.value).unwrap(),
        None => old.clone(),
    };
    model.vars.iter().zip(row).map(next_value).collect()
}

/// Whether the constraints hold, or the cause of a run-time error if none is false.
fn satisfies(model: &Model, constraints: &[Constraint], row: &[Value]) -> Result<bool, String> {
    let mut eval = Evaluator::new(model);
    let mut failure = None;
    eval.at(row, Some(row));
    for constraint in constraints {
        match eval.truth(constraint.holds) {
            Ok(false) => return Ok(false),
            Err(NoValue::Failed(id)) => failure = Some(model.failures[id.index()].cause.clone()),
            other => assert_eq!(other, Ok(true)),
        }
    }
    failure.map_or(Ok(true), Err)
}
