//! An engine's witness to a trace that the model's evaluator has confirmed.

use orbcheck_circuit::{Encoding, Witness};
use orbcheck_model::{Model, Spec, Trace, VarKind, replay};
use orbcheck_sat::{Sketch, sample};

use crate::plan::Role;
use crate::side::Side;
use crate::{Error, Project, runtime_error};

/// The trace shows what the goal is about, or else ends in a run-time error of the goal's own
/// property. A run-time error of the model is an `Err`. There is no trace if it would be too long,
/// or tell nothing.
pub(crate) fn replay(
    project: &Project,
    encoding: &Encoding,
    role: &Role,
    witness: &Witness,
) -> Result<Option<Trace>, Error> {
    let model = &project.model;
    let trace = match role {
        &Role::Property(index) => encoding.trace(model, index, witness),
        Role::NoErrorIn(properties) => {
            Some(encoding.failure_trace(&encoding.failures.in_properties[properties[0]], witness))
        }
        Role::Side(Side::DeadEnd) => encoding.plain_trace(witness),
        Role::Side(Side::InitialState | Side::FairPath) => None,
        Role::Side(Side::RuntimeError) => {
            let trace = encoding.failure_trace(&encoding.failures.in_model, witness);
            return Err(runtime_error::at_end_of(project, &trace));
        }
    };
    let Some(trace) = trace else { return Ok(None) };
    let explain = |trace: &Trace, mismatch| {
        runtime_error::explain_mismatch(project, trace, &role.name(), &mismatch)
    };
    let &Role::Property(index) = role else {
        replay::check_run(model, &trace).map_err(|mismatch| explain(&trace, mismatch))?;
        return Ok(Some(trace));
    };
    let spec = &model.properties[index].spec;
    if replay::check_violation(model, spec, &trace).is_ok() {
        return Ok(Some(trace));
    }
    replay::check_run(model, &trace).map_err(|mismatch| explain(&trace, mismatch))?;
    let trace = with_last_step(model, encoding, spec, &trace).unwrap_or(trace);
    // The engines read a failed atom as an arbitrary value, so such a trace shows only the error.
    if let Some(failure) = replay::first_failure(model, &spec.atoms(), &trace.states)
        && replay::check_run(model, &failure.trace).is_ok()
    {
        return Ok(Some(failure.trace));
    }
    replay::check_violation(model, spec, &trace).map_err(|mismatch| explain(&trace, mismatch))?;
    Ok(Some(trace))
}

/// An atom such as `next(x) <= 3` can be a constant in the circuit, so that an engine stops a step
/// before the evaluator can give it a value. If that may have happened, this is the trace with a
/// step added.
fn with_last_step(model: &Model, encoding: &Encoding, spec: &Spec, trace: &Trace) -> Option<Trace> {
    let reads_step = spec
        .atoms()
        .into_iter()
        .any(|atom| model.exprs.facts(atom).reads_step());
    if !matches!(spec, Spec::Ltl(_)) || trace.loop_start.is_some() || !reads_step {
        return None;
    }
    let mut longer = trace.clone();
    let last = longer.states.pop()?;
    let state = model
        .var_ids()
        .filter(|&var| model.var(var).kind != VarKind::Input);
    let required = state
        .flat_map(|var| encoding.spell(var, &last[var.index()]))
        .map(|bit| (bit, 0));
    let sketch = Sketch {
        frames: 2,
        required: required.collect(),
        ..Sketch::default()
    };
    let step = sample(&encoding.circuit, &sketch, 1, Vec::new).pop()?;
    longer.states.extend(encoding.plain_trace(&step)?.states);
    Some(longer)
}
