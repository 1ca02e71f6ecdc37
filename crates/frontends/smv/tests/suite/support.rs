//! Loading models given as text, and evaluating their expressions in every state.

use orbcheck_model::eval::{Evaluator, NoValue};
use orbcheck_model::{Diagnostic, ExprId, Model, Property, Sources, Spec, Value};
use orbcheck_testing::explicit::values;

/// Loads a whole file. The sources tell the line of an error.
pub fn load_with_sources(text: &str) -> (Sources, Result<Model, Diagnostic>) {
    let mut sources = Sources::default();
    let file = sources.add("test.smv", text);
    let model = orbcheck_smv::load(&sources, file, &[]);
    (sources, model)
}

/// Loads a whole file.
pub fn try_load(text: &str) -> Result<Model, Diagnostic> {
    let (_, model) = load_with_sources(text);
    model
}

/// Loads `body` as the body of `main`, with any modules that follow it.
#[track_caller]
pub fn load(body: &str) -> Model {
    try_load(&format!("MODULE main {body}"))
        .unwrap_or_else(|error| panic!("{body:.200}: {error:?}"))
}

/// The error that [`load`] would meet.
#[track_caller]
pub fn refusal(body: &str) -> Diagnostic {
    try_load(&format!("MODULE main {body}"))
        .err()
        .unwrap_or_else(|| panic!("accepted: {body:.200}"))
}

/// Every valuation of the variables, whatever the constraints. The last variable changes fastest.
fn states(model: &Model) -> Vec<Vec<Value>> {
    let mut states = vec![Vec::new()];
    for var in &model.vars {
        let mut longer = Vec::new();
        for state in &states {
            for value in values(&var.domain) {
                longer.push([state.as_slice(), &[value]].concat());
            }
        }
        states = longer;
    }
    states
}

/// The value of `expr` in each of [`states`]: its text, or the cause of a run-time error.
pub fn value_table(model: &Model, expr: ExprId) -> Vec<String> {
    let states = states(model);
    let mut eval = Evaluator::new(model);
    let text = |state| match eval.at(state, Some(state)).value(expr) {
        Ok(value) => value.to_text(&model.symbols),
        Err(NoValue::Failed(failure)) => model.failures[failure.index()].cause.clone(),
        Err(other) => panic!("{other:?}"),
    };
    states.iter().map(Vec::as_slice).map(text).collect()
}

/// The condition of each `INVARSPEC`.
pub fn invariants(model: &Model) -> Vec<ExprId> {
    let condition = |property: &Property| match property.spec {
        Spec::Invariant(invariant) => Some(invariant.holds),
        _ => None,
    };
    model.properties.iter().filter_map(condition).collect()
}

/// Asserts that each claim, one a line, is true in every valuation of the declared variables.
#[track_caller]
pub fn assert_valid(declarations: &str, claims: &str) {
    for claim in claims.lines().filter(|line| !line.trim().is_empty()) {
        let model = load(&format!("INVARSPEC {claim}\n{declarations}"));
        assert!(
            value_table(&model, invariants(&model)[0])
                .iter()
                .all(|value| value == "TRUE"),
            "{claim}"
        );
    }
}

pub fn var_names(model: &Model) -> Vec<&str> {
    model.vars.iter().map(|var| var.name.as_str()).collect()
}
