//! Finite counterexamples to LTL that need one more step to be seen as such.

use orbcheck_circuit::{Encoding, Witness};
use orbcheck_model::{Model, Spec, Trace, replay};
use orbcheck_sat::{Sketch, sample};

/// An atom such as `next(x) <= 3` can be a constant in the circuit, so that an engine stops a step before the
/// evaluator can give it a value. If that may have happened, this is the trace with a step added.
pub(crate) fn replayed_with_last_step(
    model: &Model,
    encoding: &Encoding,
    property: usize,
    witness: &Witness,
) -> Option<Trace> {
    let spec = &model.properties[property].spec;
    let Spec::Ltl(formula) = spec else { return None };
    let mut atoms = formula.atoms().map(|atom| model.exprs.facts(atom));
    if witness.loop_start.is_some() || !atoms.any(|facts| facts.reads_input || facts.reads_next) {
        return None;
    }
    let (circuit, frames) = (&encoding.circuit, witness.frames.len());
    let mut required = Vec::new();
    for (at, frame) in witness.frames.iter().enumerate() {
        let latches = circuit.latches.iter().map(|latch| latch.current).zip(&frame.latches);
        let inputs =
            circuit.inputs.iter().map(|input| input.lit).zip(&frame.inputs).filter(|_| at + 1 < frames);
        required.extend(
            latches.chain(inputs).filter_map(|(lit, &value)| Some((if value? { lit } else { !lit }, at))),
        );
    }
    let sketch = Sketch { initial: true, frames: frames + 1, required, distinct: Vec::new() };
    let trace = encoding.plain_trace(&sample(circuit, &sketch, 1, Vec::new).pop()?)?;
    replay::check_violation(model, spec, &trace).is_ok().then_some(trace)
}
