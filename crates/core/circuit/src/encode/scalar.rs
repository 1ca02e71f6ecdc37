//! Integers and symbolic constants at the bit level: a one-hot list of values, a binary number, or
//! both.

use std::collections::BTreeMap;

use orbcheck_model::{BinaryOp, Value};
use rustc_hash::FxHashSet;

use super::number::{Layout, Number};
use super::vector::{Bits, first_of, one_of};
use crate::aig::{Aig, Lit};
use crate::tuning::MOST_LISTED_INTEGERS;

/// An integer or a symbolic constant. Exactly one of the conditions is true, unless evaluation
/// fails.
#[derive(Clone, Debug, Default)]
pub struct Scalar {
    /// Constants, each with the condition that it is the value. Sorted, so integers come first.
    pub listed: Vec<(Value, Lit)>,
    /// The condition that the value is a binary number, and that number.
    pub number: Option<(Lit, Number)>,
}

/// Numbers to choose from, brought to one layout so that a multiplexer can pick their bits.
struct AlignedNumbers {
    /// Each number's condition, and its bits.
    options: Vec<(Lit, Bits)>,
    layout: Layout,
}

impl AlignedNumbers {
    fn new(aig: &mut Aig, numbers: &[(Lit, Number)]) -> Self {
        let layout = Layout::common(numbers.iter().map(|(_, number)| number));
        let mut options = Vec::with_capacity(numbers.len());
        for (when, number) in numbers {
            options.push((*when, number.rebased(aig, layout.offset, layout.width)));
        }
        Self { options, layout }
    }

    /// The number that the chosen `bits` stand for.
    fn number(&self, bits: Bits) -> Number {
        Number {
            bits,
            offset: self.layout.offset,
            low: self.layout.low,
            high: self.layout.high,
        }
    }
}

impl Scalar {
    pub fn of_number(number: Number) -> Self {
        Self {
            listed: Vec::new(),
            number: Some((Lit::TRUE, number)),
        }
    }

    /// Merges the conditions of equal values, and drops the values that cannot occur.
    pub fn of_list(aig: &mut Aig, values: impl IntoIterator<Item = (Value, Lit)>) -> Self {
        let mut conditions = BTreeMap::<_, Vec<_>>::new();
        for (value, when) in values {
            if when != Lit::FALSE {
                conditions.entry(value).or_default().push(when);
            }
        }
        Self {
            listed: conditions
                .into_iter()
                .map(|(value, any)| (value, aig.any(any)))
                .collect(),
            number: None,
        }
    }

    fn as_constant(&self) -> Option<&Value> {
        if let ([(value, Lit::TRUE)], None) = (&self.listed[..], &self.number) {
            Some(value)
        } else {
            None
        }
    }

    fn listed_integers(&self) -> impl Iterator<Item = (i128, Lit)> + Clone {
        self.listed.iter().map_while(|(value, when)| {
            if let &Value::Int(n) = value {
                Some((n, *when))
            } else {
                None
            }
        })
    }

    /// The value, in so far as it is an integer.
    pub fn to_number(&self, aig: &mut Aig) -> Number {
        let listed = self
            .listed_integers()
            .map(|(value, when)| (when, Number::constant(value)));
        let options: Vec<_> = listed.chain(self.number.clone()).collect();
        if let [(_, only)] = &options[..] {
            return only.clone();
        }
        let aligned = AlignedNumbers::new(aig, &options);
        let bits = one_of(aig, &aligned.options, aligned.layout.width);
        aligned.number(bits)
    }

    /// The condition that it equals a constant.
    pub fn is(&self, aig: &mut Aig, value: &Value) -> Lit {
        let found = self
            .listed
            .binary_search_by(|(listed, _)| listed.cmp(value));
        let listed = found.map_or(Lit::FALSE, |position| self.listed[position].1);
        let (Some((when, number)), &Value::Int(wanted)) = (&self.number, value) else {
            return listed;
        };
        let same = number.equal(aig, &Number::constant(wanted));
        aig.ite(*when, same, listed)
    }

    /// The condition that it is an integer in `low..=high`.
    pub fn within(&self, aig: &mut Aig, low: i128, high: i128) -> Lit {
        let inside =
            |value: &Value| matches!(value, Value::Int(number) if (low..=high).contains(number));
        let outside = self
            .listed
            .iter()
            .filter(|(value, _)| !inside(value))
            .map(|&(_, when)| when);
        let listed = !aig.any(outside);
        let Some((when, number)) = &self.number else {
            return listed;
        };
        let fits = number.within(aig, low, high);
        aig.ite(*when, fits, listed)
    }

    pub fn equal(&self, aig: &mut Aig, other: &Self) -> Lit {
        let (few, many) = if self.listed.len() <= other.listed.len() {
            (self, other)
        } else {
            (other, self)
        };
        let mut ways = Vec::new();
        for (value, when) in &few.listed {
            let same = many.is(aig, value);
            ways.push(aig.and(*when, same));
        }
        if let Some((applies, number)) = &few.number {
            let listed = many
                .listed_integers()
                .map(|(value, when)| (when, Number::constant(value)));
            for (when, candidate) in listed.chain(many.number.clone()) {
                let same = number.equal(aig, &candidate);
                ways.push(aig.all([*applies, when, same]));
            }
        }
        aig.any(ways)
    }

    /// `op` on each listed value, if one operand is a constant and the other only a list. That
    /// takes no adder or comparator.
    fn pointwise(&self, op: BinaryOp, other: &Self) -> Option<Vec<(Value, Lit)>> {
        match (self.as_constant(), other.as_constant()) {
            (_, Some(b)) if self.number.is_none() => {
                let results = self.listed.iter().map(|(a, when)| (op.apply(a, b), *when));
                Some(results.collect())
            }
            (Some(a), _) if other.number.is_none() => {
                let results = other.listed.iter().map(|(b, when)| (op.apply(a, b), *when));
                Some(results.collect())
            }
            _ => None,
        }
    }

    pub fn less(&self, aig: &mut Aig, other: &Self) -> Lit {
        if let Some(results) = self.pointwise(BinaryOp::Less, other) {
            let truths = results
                .into_iter()
                .filter(|(result, _)| *result == Value::Bool(true));
            return aig.any(truths.map(|(_, when)| when));
        }
        let a = self.to_number(aig);
        let b = other.to_number(aig);
        a.less(aig, &b)
    }

    /// `op` is one of the five operators from integers to an integer.
    pub fn arithmetic(&self, aig: &mut Aig, op: BinaryOp, other: &Self) -> Self {
        if let Some(results) = self.pointwise(op, other) {
            return Self::of_list(aig, results);
        }
        let a = self.to_number(aig);
        let b = other.to_number(aig);
        Self::of_number(a.arithmetic(aig, op, &b))
    }

    /// The value of the first branch whose condition is true. Symbols stay listed. Integers do too,
    /// unless they are many or some branch has a binary number.
    pub fn case(aig: &mut Aig, branches: &[(Lit, &Self)]) -> Self {
        let distinct_integers = || {
            let integers = branches.iter().flat_map(|(_, then)| then.listed_integers());
            let distinct: FxHashSet<_> = integers.map(|(value, _)| value).collect();
            distinct.len()
        };
        let as_number = branches.iter().any(|(_, then)| then.number.is_some())
            || distinct_integers() > MOST_LISTED_INTEGERS;
        let mut values = Vec::new();
        let mut numbers = Vec::new();
        let mut undecided = Lit::TRUE;
        for &(when, then) in branches {
            let taken = aig.and(undecided, when);
            undecided = aig.and(undecided, !when);
            let integer_count = then.listed_integers().count();
            let first_listed = if as_number { integer_count } else { 0 };
            for (value, applies) in &then.listed[first_listed..] {
                values.push((value.clone(), aig.and(taken, *applies)));
            }
            if as_number && (integer_count > 0 || then.number.is_some()) {
                numbers.push((when, then.to_number(aig)));
            }
        }
        let mut result = Self::of_list(aig, values);
        if as_number {
            let aligned = AlignedNumbers::new(aig, &numbers);
            let symbolic = aig.any(result.listed.iter().map(|&(_, when)| when));
            let bits = first_of(aig, &aligned.options);
            result.number = Some((!symbolic, aligned.number(bits)));
        }
        result
    }
}
