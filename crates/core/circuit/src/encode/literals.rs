//! Values to bits, for runs that must pass through given states.

use orbcheck_model::{Value, VarId};

use super::code::Code;
use super::{EncodedVariable, Encoding};
use crate::aig::Lit;

impl Encoding {
    /// The literals that are all true when `var` has a value. That must be in its domain.
    pub fn value_literals(&self, var: VarId, value: &Value) -> impl Iterator<Item = Lit> {
        let EncodedVariable { code, bits } = &self.variables[var.index()];
        let number = match (code, value) {
            (Code::List(values), _) => values.partition_point(|other| other < value) as i128,
            (Code::Range { low, .. }, Value::Int(number)) => number - low,
            _ => i128::from(*value == Value::Bool(true)),
        };
        bits.iter()
            .zip(0..)
            .map(move |(bit, position)| match value {
                Value::Word(word) => bit.negate_if(!word.bits.bit(position)),
                _ => bit.negate_if(number >> position & 1 == 0),
            })
    }
}
