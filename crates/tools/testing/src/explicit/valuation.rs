//! Enumerates the values of variables.

use orbcheck_model::{Domain, Model, Value, VarKind, Word};

/// A value for each variable of a model, inputs included.
pub(super) type Valuation = Vec<Value>;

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

/// Every combination of values for the state variables. Each input has its first value.
pub(super) fn all_states(model: &Model) -> Vec<Valuation> {
    let first = model
        .vars
        .iter()
        .map(|var| values(&var.domain).swap_remove(0))
        .collect();
    vary(model, first, |kind| kind != VarKind::Input)
}

/// `state` with every combination of values for the inputs.
pub(super) fn with_all_inputs(model: &Model, state: Valuation) -> Vec<Valuation> {
    vary(model, state, |kind| kind == VarKind::Input)
}

/// `base` with every combination of values for the variables of the chosen kinds.
fn vary(model: &Model, base: Valuation, is_chosen: fn(VarKind) -> bool) -> Vec<Valuation> {
    let mut valuations = vec![base];
    for (index, var) in model.vars.iter().enumerate() {
        if !is_chosen(var.kind) {
            continue;
        }
        for valuation in std::mem::take(&mut valuations) {
            for value in values(&var.domain) {
                let mut varied = valuation.clone();
                varied[index] = value;
                valuations.push(varied);
            }
        }
    }
    valuations
}
