//! The bit-level value of an expression, and the operators on it.

use std::collections::BTreeMap;

use orbcheck_model::{BinaryOp, Type, UnaryOp, Value};

use super::number::Number;
use super::vector::{self, Bits};
use crate::aig::{Aig, Lit};
use crate::tuning::MOST_LISTED_INTEGERS;

#[derive(Clone, Debug)]
pub enum Term {
    /// A boolean, as one bit, or a word.
    Bits(Bits),
    Scalar(Scalar),
}

/// An integer or a symbolic constant. Exactly one of the conditions is true, unless evaluation
/// fails.
#[derive(Clone, Debug, Default)]
pub struct Scalar {
    /// Sorted by value, so integers come first.
    pub listed: Vec<(Value, Lit)>,
    pub number: Option<(Lit, Number)>,
}

impl Scalar {
    pub fn of_number(number: Number) -> Self {
        Self {
            listed: Vec::new(),
            number: Some((Lit::TRUE, number)),
        }
    }

    pub fn of_list(aig: &mut Aig, values: impl IntoIterator<Item = (Value, Lit)>) -> Self {
        let mut conditions = BTreeMap::<_, Vec<_>>::new();
        for (value, when) in values.into_iter().filter(|&(_, when)| when != Lit::FALSE) {
            conditions.entry(value).or_default().push(when);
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
        let numbers = || options.iter().map(|(_, number)| number);
        let (offset, width) = Number::common_layout(numbers());
        let coded: Vec<_> = options
            .iter()
            .map(|(when, n)| (*when, n.rebased(aig, offset, width)))
            .collect();
        let low = numbers().map(|number| number.low).min().unwrap_or(0);
        let high = numbers().map(|number| number.high).max().unwrap_or(0);
        Number {
            bits: one_of(aig, &coded, width),
            offset,
            low,
            high,
        }
    }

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

    fn equal(&self, aig: &mut Aig, other: &Self) -> Lit {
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

    fn binary(&self, aig: &mut Aig, op: BinaryOp, other: &Self) -> Term {
        if op == BinaryOp::Equal {
            return Term::bool(self.equal(aig, other));
        }
        let with_constant: Option<Vec<_>> = match (self.as_constant(), other.as_constant()) {
            (_, Some(b)) if self.number.is_none() => Some(
                self.listed
                    .iter()
                    .map(|(a, when)| (op.apply(a, b), *when))
                    .collect(),
            ),
            (Some(a), _) if other.number.is_none() => Some(
                other
                    .listed
                    .iter()
                    .map(|(b, when)| (op.apply(a, b), *when))
                    .collect(),
            ),
            _ => None,
        };
        match (with_constant, op) {
            (Some(results), BinaryOp::Less) => {
                let truths = results
                    .into_iter()
                    .filter(|(result, _)| *result == Value::Bool(true));
                Term::bool(aig.any(truths.map(|(_, when)| when)))
            }
            (Some(results), _) => Term::Scalar(Self::of_list(aig, results)),
            (None, _) => {
                let (a, b) = (self.to_number(aig), other.to_number(aig));
                if op == BinaryOp::Less {
                    return Term::bool(a.less(aig, &b));
                }
                Term::Scalar(Self::of_number(a.arithmetic(aig, op, &b)))
            }
        }
    }

    fn case(aig: &mut Aig, branches: &[(Lit, &Self)]) -> Self {
        let integers = || branches.iter().flat_map(|(_, then)| then.listed_integers());
        let as_number = branches.iter().any(|(_, then)| then.number.is_some())
            || integers()
                .map(|(value, _)| value)
                .collect::<rustc_hash::FxHashSet<_>>()
                .len()
                > MOST_LISTED_INTEGERS;
        let (mut values, mut numbers, mut undecided) = (Vec::new(), Vec::new(), Lit::TRUE);
        for &(when, then) in branches {
            let taken = aig.and(undecided, when);
            undecided = aig.and(undecided, !when);
            let integer_count = then.listed_integers().count();
            let kept = &then.listed[if as_number { integer_count } else { 0 }..];
            values.extend(
                kept.iter()
                    .map(|(value, applies)| (value.clone(), aig.and(taken, *applies))),
            );
            if as_number && (integer_count > 0 || then.number.is_some()) {
                numbers.push((when, then.to_number(aig)));
            }
        }
        let mut result = Self::of_list(aig, values);
        if as_number {
            let all = || numbers.iter().map(|(_, number)| number);
            let (offset, width) = Number::common_layout(all());
            let (low, high) = all().fold((i128::MAX, i128::MIN), |(l, h), n| {
                (l.min(n.low), h.max(n.high))
            });
            let coded: Vec<_> = numbers
                .iter()
                .map(|(when, n)| (*when, n.rebased(aig, offset, width)))
                .collect();
            let symbolic = aig.any(result.listed.iter().map(|&(_, when)| when));
            result.number = Some((
                !symbolic,
                Number {
                    bits: first_of(aig, &coded),
                    offset,
                    low,
                    high,
                },
            ));
        }
        result
    }
}

/// The option whose condition is true, where at most one is.
pub fn one_of(aig: &mut Aig, options: &[(Lit, Bits)], width: usize) -> Bits {
    let digit = |position: usize| {
        let ways: Bits = options
            .iter()
            .map(|(when, bits)| aig.and(*when, bits[position]))
            .collect();
        aig.any(ways)
    };
    (0..width).map(digit).collect()
}

/// The first option whose condition is true, or else the last.
pub fn first_of(aig: &mut Aig, options: &[(Lit, Bits)]) -> Bits {
    let Some(((_, last), earlier)) = options.split_last() else {
        return Vec::new();
    };
    earlier
        .iter()
        .rev()
        .fold(last.clone(), |rest, (when, bits)| {
            vector::select(aig, *when, bits, &rest)
        })
}

impl Term {
    pub fn bool(lit: Lit) -> Self {
        Self::Bits(vec![lit])
    }

    pub fn constant(value: &Value) -> Self {
        match value {
            &Value::Bool(truth) => Self::bool(Lit::constant(truth)),
            Value::Word(word) => Self::Bits(
                (0..word.width)
                    .map(|i| Lit::constant(word.bits.bit(i.into())))
                    .collect(),
            ),
            _ => Self::Scalar(Scalar {
                listed: vec![(value.clone(), Lit::TRUE)],
                number: None,
            }),
        }
    }

    /// A stand-in for the value of a failure, which nothing may depend on.
    pub fn arbitrary(ty: Type) -> Self {
        match ty {
            Type::Bool => Self::bool(Lit::FALSE),
            Type::Word { width, .. } => Self::Bits(vector::constant(0, width as usize)),
            _ => Self::Scalar(Scalar::default()),
        }
    }

    pub fn bits(&self) -> &[Lit] {
        let Self::Bits(bits) = self else {
            unreachable!("a scalar passed the type check as bits")
        };
        bits
    }

    pub fn scalar(&self) -> &Scalar {
        let Self::Scalar(scalar) = self else {
            unreachable!("bits passed the type check as a scalar")
        };
        scalar
    }

    pub fn unary(&self, aig: &mut Aig, op: UnaryOp, signed: bool) -> Self {
        match (op, self) {
            (UnaryOp::Not, _) => Self::Bits(vector::inverted(self.bits())),
            (UnaryOp::Negate, Self::Bits(bits)) => {
                Self::Bits(vector::negate_if(aig, Lit::TRUE, bits))
            }
            (UnaryOp::Negate, _) => {
                Self::constant(&Value::Int(0)).binary(aig, BinaryOp::Subtract, self, false)
            }
            (UnaryOp::ToInt, Self::Bits(bits)) => {
                Self::Scalar(Scalar::of_number(Number::of_word(bits, signed)))
            }
            (UnaryOp::ToInt, _) => self.clone(),
            (UnaryOp::ToWord { width, .. }, Self::Bits(bits)) => Self::Bits(vector::resized(
                bits,
                width as usize,
                vector::sign(bits, signed),
            )),
            (UnaryOp::ToWord { width, .. }, Self::Scalar(scalar)) => {
                let number = scalar.to_number(aig);
                let needed = vector::width_for(number.high.unsigned_abs());
                let digits = if number.low < 0 {
                    width as usize
                } else {
                    needed
                };
                Self::Bits(vector::resized(
                    &number.rebased(aig, 0, digits),
                    width as usize,
                    Lit::FALSE,
                ))
            }
            (UnaryOp::Slice { high, low }, _) => {
                Self::Bits(self.bits()[low as usize..=high as usize].to_vec())
            }
        }
    }

    /// `signed` tells whether the left operand is a signed word.
    pub fn binary(&self, aig: &mut Aig, op: BinaryOp, other: &Self, signed: bool) -> Self {
        let (a, b) = match self {
            Self::Scalar(scalar) => return scalar.binary(aig, op, other.scalar()),
            Self::Bits(bits) => (&bits[..], other.bits()),
        };
        Self::Bits(match op {
            BinaryOp::Equal => vec![vector::equal(aig, a, b)],
            BinaryOp::Less => {
                let [a, b] = [a, b].map(|bits| Number::of_word(bits, signed).bits);
                vec![vector::less(aig, &a, &b)]
            }
            BinaryOp::Add => vector::add(aig, a, b),
            BinaryOp::Subtract => vector::subtract(aig, a, b),
            BinaryOp::Multiply => vector::multiply(aig, a, b),
            BinaryOp::Divide => vector::divide(aig, a, b, signed).0,
            BinaryOp::Remainder => vector::divide(aig, a, b, signed).1,
            BinaryOp::BitAnd => vector::zip(aig, a, b, Aig::and),
            BinaryOp::BitOr => vector::zip(aig, a, b, Aig::or),
            BinaryOp::BitXor => vector::zip(aig, a, b, Aig::xor),
            BinaryOp::ShiftLeft => vector::shift_left(aig, a, b),
            BinaryOp::ShiftRight => vector::shift_right(aig, a, b, vector::sign(a, signed)),
            BinaryOp::Concat => [b, a].concat(),
        })
    }

    /// The value of the first branch whose condition is true. The last branch's condition is.
    pub fn case(aig: &mut Aig, branches: &[(Lit, &Self)]) -> Self {
        if let Self::Bits(_) = branches[0].1 {
            let options: Vec<_> = branches
                .iter()
                .map(|(when, then)| (*when, then.bits().to_vec()))
                .collect();
            return Self::Bits(first_of(aig, &options));
        }
        let scalars: Vec<_> = branches
            .iter()
            .map(|(when, then)| (*when, then.scalar()))
            .collect();
        Self::Scalar(Scalar::case(aig, &scalars))
    }
}
