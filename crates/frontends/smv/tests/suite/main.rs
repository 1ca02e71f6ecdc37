//! Tests of the SMV reader and printer.

mod causes;
mod expressions;
mod flat;
mod forall;
mod limits;
mod modules;
mod numbered_names;
mod predicates;
mod printing;
mod refusals;
mod temporal;

use orbcheck_model::eval::{Evaluator, NoValue};
use orbcheck_model::{Diagnostic, ExprId, Model, Sources, Spec, Value};
use orbcheck_testing::explicit::values;

fn try_load(text: &str) -> (Sources, Result<Model, Diagnostic>) {
    let mut sources = Sources::default();
    let file = sources.add("test.smv", text);
    let model = orbcheck_smv::load(&sources, file, &[]);
    (sources, model)
}

/// Loads `body` as the body of `main`, with any modules that follow it.
#[track_caller]
fn load(body: &str) -> Model {
    try_load(&format!("MODULE main {body}"))
        .1
        .unwrap_or_else(|error| panic!("{body:.200}: {error:?}"))
}

#[track_caller]
fn refusal(body: &str) -> Diagnostic {
    try_load(&format!("MODULE main {body}"))
        .1
        .err()
        .unwrap_or_else(|| panic!("accepted: {body:.200}"))
}

/// Every valuation of the variables, whatever the constraints.
fn states(model: &Model) -> Vec<Vec<Value>> {
    model.vars.iter().fold(vec![Vec::new()], |rows, var| {
        let values = values(&var.domain);
        rows.iter()
            .flat_map(|row| {
                values
                    .iter()
                    .map(|value| [row, std::slice::from_ref(value)].concat())
            })
            .collect()
    })
}

/// The value of `expr` in each of [`states`]: its text, or the cause of a run-time error.
fn table(model: &Model, expr: ExprId) -> Vec<String> {
    let (states, mut eval) = (states(model), Evaluator::new(model));
    let text = |state| match eval.at(state, Some(state)).value(expr) {
        Ok(value) => value.to_text(&model.symbols),
        Err(NoValue::Failed(failure)) => model.failures[failure.index()].cause.clone(),
        Err(other) => panic!("{other:?}"),
    };
    states.iter().map(Vec::as_slice).map(text).collect()
}

fn invariants(model: &Model) -> Vec<ExprId> {
    let invariant = |spec: &Spec| {
        if let Spec::Invariant(it) = spec {
            Some(it.holds)
        } else {
            None
        }
    };
    model
        .properties
        .iter()
        .filter_map(|property| invariant(&property.spec))
        .collect()
}

/// Asserts that each claim, one a line, is true in every valuation of the declared variables.
#[track_caller]
fn assert_valid(declarations: &str, claims: &str) {
    for claim in claims.lines().filter(|line| !line.trim().is_empty()) {
        let model = load(&format!("INVARSPEC {claim}\n{declarations}"));
        assert!(
            table(&model, invariants(&model)[0])
                .iter()
                .all(|value| value == "TRUE"),
            "{claim}"
        );
    }
}

fn names(model: &Model) -> Vec<&str> {
    model.vars.iter().map(|var| var.name.as_str()).collect()
}
