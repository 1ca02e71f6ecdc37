//! What a search to a bound has seen of the model, and what it has not.

use std::time::Duration;

use orbcheck_bdd::Strategy;
use orbcheck_circuit::encode;
use orbcheck_driver::{Engine, Error, Phase, Project, Settings, Verdict, decide, supervise};
use orbcheck_engine::Stop;
use orbcheck_model::{Domain, ExprId, Exprs, Model, Span, Spec, Temporal, VarKind};
use orbcheck_report::{Coverage, StateShare};

use crate::questions::{add_never, without_properties};

/// The least time that each of the three analyses may take. They get more if the check itself took
/// more.
const LEAST_TIME: Duration = Duration::from_secs(2);

/// Something that a search may or may not have seen.
struct CoverPoint {
    text: String,
    condition: ExprId,
}

/// Which values of enumerations, and which rows of a table, occur within `bound` steps.
pub fn coverage(project: &Project, bound: usize, settings: &Settings) -> Result<Coverage, Error> {
    let time = settings.statistics.elapsed().max(LEAST_TIME);
    let settings_for = |engine, bound| Settings {
        engine,
        sat: orbcheck_sat::Options {
            bound,
            ..settings.sat
        },
        ..settings.for_follow_up().within(time)
    };
    let points = project.with_model(with_cover_points(project));
    let text = |index: usize| points.model.properties[index].text.clone();
    let mut coverage = Coverage {
        bound,
        ..Coverage::default()
    };

    let mut missed = Vec::new();
    let bounded = decide(
        &points,
        &points.all_properties(),
        &settings_for(Engine::Bmc, Some(bound)),
    )?;
    for decision in bounded.decisions {
        let result = decision.result;
        let steps = result.trace.map(|trace| trace.states.len() - 1);
        match result.verdict {
            Verdict::Violated if steps <= Some(bound) => {
                coverage.reached.push(text(decision.index))
            }
            Verdict::Unknown if result.bound < Some(bound) => {
                coverage.undecided.push(text(decision.index))
            }
            _ => missed.push(decision.index),
        }
    }

    let unbounded = decide(&points, &missed, &settings_for(Engine::Auto, None))?;
    for decision in unbounded.decisions {
        let list = match decision.result.verdict {
            Verdict::Violated => &mut coverage.beyond,
            Verdict::Holds => &mut coverage.unreachable,
            _ => &mut coverage.not_reached,
        };
        list.push(text(decision.index));
    }

    coverage.states = share_of_states(project, bound, &settings.within(time))?;
    Ok(coverage)
}

/// The model with one property for each cover point, which says that it never happens.
fn with_cover_points(project: &Project) -> Model {
    let original = &*project.model;
    let mut model = without_properties(original);
    let mut points = Vec::new();
    for (id, var) in original.var_ids().zip(&original.vars) {
        if let Domain::Enum(values) = &var.domain
            && var.kind != VarKind::Input
        {
            for value in values {
                let read = model.read(id);
                let constant = model.exprs.constant(value.clone());
                points.push(CoverPoint {
                    text: format!("{} = {}", var.name, value.to_text(&original.symbols)),
                    condition: model.exprs.equal(read, constant),
                });
            }
        }
    }
    if let Some(table) = &project.table {
        for bound_row in &table.rows {
            let never_fires = &table.questions[bound_row.never_fires].spec;
            if let Some(condition) = excluded_by(never_fires, &mut model.exprs) {
                points.push(CoverPoint {
                    text: format!("row {}", bound_row.row.name()),
                    condition,
                });
            }
        }
    }
    for CoverPoint { text, condition } in points {
        add_never(&mut model, condition, text, Span::default());
    }
    model
}

/// `p`, if the property is `G !p`, which a formula keeps as `!(TRUE U p)`.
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
    let mut as_atom = |id| match formula.get(id) {
        Temporal::Atom(atom) => Some(atom),
        Temporal::True => Some(exprs.bool(true)),
        _ => None,
    };
    match formula.get(happens) {
        Temporal::Not(inner) => as_atom(inner).map(|atom| exprs.not(atom)),
        _ => as_atom(happens),
    }
}

/// `None` if a limit ends the count.
fn share_of_states(
    project: &Project,
    bound: usize,
    settings: &Settings,
) -> Result<Option<StateShare>, Error> {
    let model = project.model.clone();
    let options = settings.bdd_options(Strategy::Forward);
    let counted = supervise(Phase::Search("coverage"), settings, move |control| {
        let circuit = encode(&model).circuit;
        let reachable = orbcheck_bdd::reach(&circuit, control, &options)?.count;
        let within_bound = orbcheck_bdd::states_within(&circuit, control, &options, bound)?;
        Ok::<_, Stop>(StateShare {
            reachable: reachable.to_string(),
            within_bound: within_bound.to_string(),
        })
    });
    match counted {
        Ok(Ok(share)) => Ok(Some(share)),
        Ok(Err(_)) | Err(Error::Halted(_)) => Ok(None),
        Err(error) => Err(error),
    }
}
