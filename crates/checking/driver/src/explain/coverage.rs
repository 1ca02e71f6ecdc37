//! What a search to a bound has seen of the model, and what it has not.

use std::time::Duration;

use orbcheck_bdd::Strategy;
use orbcheck_circuit::encode;
use orbcheck_engine::Stop;
use orbcheck_model::{
    Domain, ExprId, Exprs, Invariant, Model, Property, PropertyKind, Span, Spec, Temporal, VarKind,
};
use orbcheck_report::{Coverage, StateShare};

use crate::schedule::portfolio::bdd_options;
use crate::{Engine, Error, Project, Settings, Verdict, decide};

/// The least time that each of the three analyses may take. They get more if the check itself took
/// more.
const LEAST_TIME: Duration = Duration::from_secs(2);

/// `p`, if the property is `G !p`.
fn excluded_by(spec: &Spec, exprs: &mut Exprs) -> Option<ExprId> {
    let Spec::Ltl(formula) = spec else {
        return None;
    };
    let Temporal::Not(eventually) = formula.get(formula.root) else {
        return None;
    };
    let Temporal::Until(_, happens) = formula.get(eventually) else {
        return None;
    };
    let (inner, plain) = if let Temporal::Not(inner) = formula.get(happens) {
        (inner, false)
    } else {
        (happens, true)
    };
    let atom = match formula.get(inner) {
        Temporal::Atom(atom) => atom,
        Temporal::True => exprs.bool(true),
        _ => return None,
    };
    Some(if plain { atom } else { exprs.not(atom) })
}

/// The model with one property for each thing to look for, which says that it never happens.
fn probed(project: &Project) -> Model {
    let model = &*project.model;
    let mut probed = Model {
        properties: Vec::new(),
        ..model.clone()
    };
    let mut probes = Vec::new();
    for (id, var) in model
        .var_ids()
        .zip(&model.vars)
        .filter(|(_, var)| var.kind != VarKind::Input)
    {
        let Domain::Enum(values) = &var.domain else {
            continue;
        };
        for value in values {
            let (read, constant) = (probed.read(id), probed.exprs.constant(value.clone()));
            probes.push((
                format!("{} = {}", var.name, value.to_text(&model.symbols)),
                probed.exprs.equal(read, constant),
            ));
        }
    }
    for (table, bound) in project
        .table
        .iter()
        .flat_map(|table| table.rows.iter().map(move |row| (table, row)))
    {
        let fires = excluded_by(&table.questions[bound.never_fires].spec, &mut probed.exprs);
        probes.extend(fires.map(|fires| (format!("row {}", bound.row.name()), fires)));
    }
    for (text, happens) in probes {
        let never = probed.exprs.not(happens);
        let spec = Spec::Invariant(Invariant::of(&probed.exprs, never));
        probed.properties.push(Property {
            name: None,
            kind: PropertyKind::Invar,
            text,
            span: Span::default(),
            spec,
        });
    }
    probed
}

/// Which values of enumerations, and which rows of a table, occur within `bound` steps.
pub fn coverage(project: &Project, bound: usize, settings: &Settings) -> Result<Coverage, Error> {
    let time = settings.journal.elapsed().max(LEAST_TIME);
    let with = |engine, bound| {
        let sat = orbcheck_sat::Options {
            bound,
            ..settings.sat
        };
        Settings {
            engine,
            sat,
            ..settings.for_follow_up().within(time)
        }
    };
    let probes = project.with_model(probed(project));
    let text = |index: usize| probes.model.properties[index].text.clone();
    let (mut coverage, mut missed) = (
        Coverage {
            bound,
            ..Coverage::default()
        },
        Vec::new(),
    );
    for decision in decide(
        &probes,
        &probes.all_properties(),
        &with(Engine::Bmc, Some(bound)),
    )?
    .decisions
    {
        let steps = decision.trace.map(|trace| trace.states.len() - 1);
        match decision.verdict {
            Verdict::Violated if steps <= Some(bound) => {
                coverage.reached.push(text(decision.index))
            }
            Verdict::Unknown if decision.bound < Some(bound) => {
                coverage.undecided.push(text(decision.index))
            }
            _ => missed.push(decision.index),
        }
    }
    for decision in decide(&probes, &missed, &with(Engine::Auto, None))?.decisions {
        let list = match decision.verdict {
            Verdict::Violated => &mut coverage.beyond,
            Verdict::Holds => &mut coverage.unreachable,
            _ => &mut coverage.not_reached,
        };
        list.push(text(decision.index));
    }
    coverage.states = share_of_states(project, bound, &settings.within(time))?;
    Ok(coverage)
}

fn share_of_states(
    project: &Project,
    bound: usize,
    settings: &Settings,
) -> Result<Option<StateShare>, Error> {
    let (model, options) = (
        project.model.clone(),
        bdd_options(settings, Strategy::Forward),
    );
    let counted = settings.supervise("coverage", move |control| -> Result<_, Stop> {
        let circuit = encode(&model).circuit;
        Ok(StateShare {
            reachable: orbcheck_bdd::reach(&circuit, control, &options)?
                .states
                .to_string(),
            within_bound: orbcheck_bdd::states_within(&circuit, control, &options, bound)?
                .to_string(),
        })
    });
    match counted {
        Err(Error::Halted(_)) => Ok(None),
        other => other.map(Result::ok),
    }
}
