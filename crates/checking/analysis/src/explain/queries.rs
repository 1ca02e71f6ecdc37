//! Asks the engines for paths, as counterexamples to the opposite of what they are to show.

use orbcheck_driver::{Decision, Error, Project, Settings, Verdict, decide};
use orbcheck_model::{
    Assignment, Constraint, Domain, ExprId, Model, Property, PropertyKind, Span, Spec, Trace,
    Value, VarId, VarKind,
};
use rustc_hash::FxHashMap;

use super::claim::Graph;
use crate::questions::without_properties;

/// The values of the variables that are no inputs, in their order.
#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub(super) struct State(Vec<Value>);

impl State {
    pub fn of(model: &Model, row: &[Value]) -> Self {
        let values = state_variables(model).map(|var| row[var.index()].clone());
        Self(values.collect())
    }
}

fn state_variables(model: &Model) -> impl Iterator<Item = VarId> {
    model
        .var_ids()
        .filter(|&var| model.var(var).kind != VarKind::Input)
}

/// Whether a formula is true in a state.
#[derive(Clone, Debug)]
pub(super) enum Answer {
    /// With a path from there that shows it, or a part of it. Only one that is too long is missing.
    Yes(Option<Trace>),
    No,
    Unknown,
}

/// For each formula, whether it is true in some initial state that starts a fair path.
pub(super) fn ask_of_initial_states(
    project: &Project,
    formulas: Vec<Graph>,
    span: Span,
    settings: &Settings,
) -> Result<Vec<Answer>, Error> {
    if formulas.is_empty() || settings.check_time().is_err() {
        return Ok(vec![Answer::Unknown; formulas.len()]);
    }
    ask(
        project,
        without_properties(&project.model),
        formulas,
        span,
        settings,
    )
}

/// A formula, and a reachable state that starts a fair path.
pub(super) struct Query<'a> {
    pub formula: Graph,
    pub state: &'a State,
}

/// For each query, whether the formula is true in the state.
///
/// They share one run, on a model in which a new frozen variable selects the initial state. As that
/// is done by assignments, the cone of a formula is no larger than in the model itself.
pub(super) fn ask_of_states(
    project: &Project,
    queries: Vec<Query<'_>>,
    span: Span,
    settings: &Settings,
) -> Result<Vec<Answer>, Error> {
    let unknown = vec![Answer::Unknown; queries.len()];
    if queries.is_empty() || settings.check_time().is_err() {
        return Ok(unknown);
    }
    let mut states = Vec::new();
    let mut places = FxHashMap::default();
    for query in &queries {
        places.entry(query.state).or_insert_with(|| {
            states.push(query.state);
            states.len() - 1
        });
    }
    let mut model = without_properties(&project.model);
    let is_selected = start_in(&mut model, &states, span);
    let in_its_state = |Query { mut formula, state }: Query<'_>| {
        let selected = formula.atom(is_selected[places[state]]);
        formula.root = formula.and(selected, formula.root);
        formula
    };
    let formulas = queries.into_iter().map(in_its_state).collect();
    let mut answers = match ask(project, model, formulas, span, settings) {
        // Its trace starts in no initial state. The check has warned that errors are undecided.
        Err(Error::Runtime(_)) => return Ok(unknown),
        other => other?,
    };
    let variable_count = project.model.vars.len();
    for answer in &mut answers {
        if let Answer::Yes(Some(trace)) = answer {
            trace.left_out.retain(|var| var.index() < variable_count);
            for row in &mut trace.states {
                row.truncate(variable_count);
            }
        }
    }
    Ok(answers)
}

/// Makes `states` the initial states. Returns, for each, the condition that the run started there.
fn start_in(model: &mut Model, states: &[&State], span: Span) -> Vec<ExprId> {
    let variables: Vec<_> = state_variables(model).collect();
    let domain = Domain::Range {
        low: 0,
        high: states.len() as i128 - 1,
    };
    let selector = model.add_var("(start)".into(), domain, VarKind::Frozen, span);
    let selector = model.read(selector);
    let mut is_selected = Vec::new();
    for place in 0..states.len() {
        let number = model.exprs.int(place as i128);
        is_selected.push(model.exprs.equal(selector, number));
    }
    model.init.clear();
    for (column, var) in variables.into_iter().enumerate() {
        let values: Vec<_> = states
            .iter()
            .map(|state| model.exprs.constant(state.0[column].clone()))
            .collect();
        let default = values[0];
        let branches = is_selected.iter().copied().zip(values);
        let value = model
            .exprs
            .case(branches.filter(|&(_, value)| value != default), default);
        match model.var(var).always {
            None => model.vars[var.index()].init = Some(Assignment { value, span }),
            Some(always) if model.exprs.facts(always.value).is_set => {
                let read = model.read(var);
                let holds = model.exprs.equal(read, value);
                model.init.push(Constraint { holds, span });
            }
            // The other variables fix its value.
            Some(_) => {}
        }
    }
    is_selected
}

fn ask(
    project: &Project,
    mut model: Model,
    formulas: Vec<Graph>,
    span: Span,
    settings: &Settings,
) -> Result<Vec<Answer>, Error> {
    let count = formulas.len();
    for mut formula in formulas {
        formula.root = formula.not(formula.root);
        model.properties.push(Property {
            name: None,
            kind: PropertyKind::Ctl,
            text: String::new(),
            span,
            spec: Spec::Ctl(formula),
        });
    }
    let variant = project.with_model(model);
    match decide(&variant, &variant.all_properties(), settings) {
        Ok(outcome) => Ok(outcome.decisions.into_iter().map(answer).collect()),
        // A question that is too large must not cost the verdicts.
        Err(Error::Input(_) | Error::Halted(_)) => Ok(vec![Answer::Unknown; count]),
        Err(error) => Err(error),
    }
}

fn answer(opposite: Decision) -> Answer {
    match opposite.result.verdict {
        Verdict::Violated => Answer::Yes(opposite.result.trace),
        Verdict::Holds => Answer::No,
        _ => Answer::Unknown,
    }
}
