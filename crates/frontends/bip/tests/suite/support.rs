//! Loading, exploring and checking models given as text.

use std::collections::{BTreeSet, VecDeque};

use orbcheck_bip::system::System;
use orbcheck_bip::{Options, Purpose};
use orbcheck_driver::{Project, Settings, Verdict};
use orbcheck_model::eval::{Evaluator, Member, NoValue};
use orbcheck_model::{Constraint, Diagnostic, Domain, Model, Sources, Value, VarKind};
use orbcheck_testing::explicit;

/// Declarations that most tests need, on the first line.
pub const PRELUDE: &str = "package test port type Port() port type Int(int v) \
    connector type One(Port p) define p end connector type Two(Port p, Port q) define p q end ";

pub fn package(body: &str) -> String {
    format!("{PRELUDE}{body}\nend")
}

/// An atom type `A` with this body, as the only part, `a`, of the top compound.
pub fn atom(declarations: &str, body: &str) -> String {
    package(&format!(
        "{declarations} atom type A() {body} end compound type Top() component A a() end"
    ))
}

fn located(sources: &Sources, problem: &Diagnostic) -> String {
    let line = problem.span.map_or(0, |span| sources.line(span));
    format!(
        "{line}: {} {}",
        problem.message,
        problem.help.as_deref().unwrap_or_default()
    )
}

pub fn elaborate(text: &str, options: &Options) -> Result<(Sources, System), String> {
    let mut sources = Sources::default();
    let file = sources.add("test.bip", text);
    match orbcheck_bip::elaborate(&mut sources, file, options, &|_| Err("no such file".into())) {
        Ok(system) => Ok((sources, system)),
        Err(problem) => Err(located(&sources, &problem)),
    }
}

/// The model, or the error as `LINE: MESSAGE HELP`.
pub fn load(text: &str, purpose: Purpose) -> Result<Model, String> {
    let (sources, system) = elaborate(text, &Options::default())?;
    orbcheck_bip::lower(&system, purpose).map_err(|problem| located(&sources, &problem))
}

#[track_caller]
pub fn assert_refused(text: &str, expected: &str) {
    let error = load(text, Purpose::Check).map(drop).expect_err(expected);
    assert!(
        error.contains(expected),
        "expected `{expected}`, found `{error}`"
    );
}

/// The names of the properties that hold, and of those that are violated.
pub fn verdicts(sources: Sources, system: &System) -> (Vec<String>, Vec<String>) {
    let project = Project::new(
        sources,
        orbcheck_bip::lower(system, Purpose::Check).unwrap(),
    );
    let outcome =
        orbcheck_driver::decide(&project, &project.all_properties(), &Settings::default()).unwrap();
    let named = |verdict| {
        let decisions = outcome
            .decisions
            .iter()
            .filter(|decision| decision.result.verdict == verdict);
        decisions
            .map(|decision| {
                project.model.properties[decision.index]
                    .name
                    .clone()
                    .unwrap()
            })
            .collect()
    };
    assert_eq!(named(Verdict::Unknown), Vec::<String>::new());
    (named(Verdict::Holds), named(Verdict::Violated))
}

/// A state, as its sorted `NAME=VALUE` pairs.
pub type State = BTreeSet<String>;

#[derive(Debug, Default, PartialEq, Eq)]
pub struct Graph {
    pub states: BTreeSet<State>,
    pub steps: BTreeSet<(State, String, State)>,
}

impl Graph {
    pub fn labels(&self) -> BTreeSet<&str> {
        self.steps.iter().map(|step| step.1.as_str()).collect()
    }

    pub fn values(&self, var: &str) -> BTreeSet<i128> {
        let prefix = format!("{var}=");
        self.states
            .iter()
            .flatten()
            .filter_map(|pair| pair.strip_prefix(&prefix)?.parse().ok())
            .collect()
    }
}

fn least(domain: &Domain) -> Value {
    if let &Domain::Range { low, .. } = domain {
        Value::Int(low)
    } else {
        explicit::values(domain).remove(0)
    }
}

/// Each of `rows`, with the variable set to each value that `values` gives for it.
fn branch(
    rows: Vec<Vec<Value>>,
    var: usize,
    values: impl Fn(&[Value]) -> Vec<Value>,
) -> Vec<Vec<Value>> {
    let with = |row: &[Value], value| [&row[..var], &[value], &row[var + 1..]].concat();
    rows.iter()
        .flat_map(|row| values(row).into_iter().map(|value| with(row, value)))
        .collect()
}

/// Whether the constraints hold, or the cause of the run-time error.
fn satisfies(model: &Model, constraints: &[Constraint], row: &[Value]) -> Result<bool, String> {
    let (mut eval, mut failure) = (Evaluator::new(model), None);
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

fn initial_rows(model: &Model) -> Vec<Vec<Value>> {
    let mut rows = vec![
        model
            .vars
            .iter()
            .map(|var| least(&var.domain))
            .collect::<Vec<_>>(),
    ];
    for (index, var) in model
        .vars
        .iter()
        .enumerate()
        .filter(|it| it.1.kind == VarKind::State)
    {
        rows = branch(rows, index, |row| {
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
        });
    }
    rows
}

/// Every reachable state and step, by the model's evaluator; or the cause of a run-time error.
pub fn explore(text: &str) -> Result<Graph, String> {
    let model = &load(text, Purpose::Reach)?;
    let show = |row: &[Value]| -> State {
        let pairs = model
            .vars
            .iter()
            .zip(row)
            .filter(|(var, _)| var.kind == VarKind::State);
        let check = |(var, value): &(&orbcheck_model::Variable, &Value)| {
            assert!(var.domain.contains(value), "{text}")
        };
        pairs
            .inspect(check)
            .map(|(var, value)| format!("{}={}", var.name, value.to_text(&model.symbols)))
            .collect()
    };
    let (mut graph, pending) = (Graph::default(), initial_rows(model));
    pending
        .iter()
        .try_for_each(|row| satisfies(model, &model.init, row).map(drop))?;
    let mut pending = VecDeque::from(pending);
    while let Some(row) = pending.pop_front() {
        let state = show(&row);
        if !graph.states.insert(state.clone()) {
            continue;
        }
        let mut choices = vec![row];
        for (index, var) in model
            .vars
            .iter()
            .enumerate()
            .filter(|it| it.1.kind == VarKind::Input)
        {
            choices = branch(choices, index, |_| explicit::values(&var.domain));
        }
        for row in &choices {
            if satisfies(model, &model.trans, row)? {
                let mut eval = Evaluator::new(model);
                // Inputs are read only on a step, and nothing reads the next state.
                eval.at(row, Some(row));
                let pairs = model.vars.iter().zip(row);
                let next = pairs.map(|(var, old)| {
                    var.next
                        .map_or(old.clone(), |it| eval.value(it.value).unwrap())
                });
                let next: Vec<_> = next.collect();
                let label = row[model.selector.unwrap().index()].to_text(&model.symbols);
                graph.steps.insert((state.clone(), label, show(&next)));
                pending.push_back(next);
            }
        }
    }
    Ok(graph)
}
