//! How a variable's values map to bits. All bits false is always a value of the domain.

use num_bigint::BigUint;
use orbcheck_model::{Domain, Value, Word};

use super::number::Number;
use super::scalar::Scalar;
use super::term::Term;
use super::vector::{self, Bits, one_of, width_for};
use crate::aig::{Aig, Lit};

/// The binary (logarithmic) encoding of a domain.
#[derive(Clone, Debug, PartialEq, Eq)]
pub enum Code {
    Bool,
    Word {
        width: u32,
        signed: bool,
    },
    /// The distance from `low`.
    Range {
        low: i128,
        high: i128,
    },
    /// The position among these values, which are sorted so that equal domains get equal codes.
    List(Vec<Value>),
}

impl Code {
    /// An enumeration of consecutive integers is encoded as their range.
    pub fn of(domain: &Domain) -> Self {
        match *domain {
            Domain::Bool => Self::Bool,
            Domain::Word { width, signed } => Self::Word { width, signed },
            Domain::Range { low, high } => Self::Range { low, high },
            Domain::Enum(ref values) => {
                let mut values = values.clone();
                values.sort();
                match (values.first(), values.last()) {
                    (Some(&Value::Int(low)), Some(&Value::Int(high)))
                        if high - low + 1 == values.len() as i128 =>
                    {
                        Self::Range { low, high }
                    }
                    _ => Self::List(values),
                }
            }
        }
    }

    /// The number of values, unless every pattern of bits is one anyway.
    fn size(&self) -> Option<i128> {
        match self {
            Self::Bool | Self::Word { .. } => None,
            Self::Range { low, high } => Some(high - low + 1),
            Self::List(values) => Some(values.len() as i128),
        }
    }

    /// The number of values, for all but words.
    pub fn value_count(&self) -> Option<i128> {
        if *self == Self::Bool {
            Some(2)
        } else {
            self.size()
        }
    }

    pub fn width(&self) -> usize {
        match *self {
            Self::Word { width, .. } => width as usize,
            _ => width_for(self.value_count().unwrap_or(1) as u128 - 1),
        }
    }

    pub fn is_numeric(&self) -> bool {
        matches!(self, Self::Word { .. } | Self::Range { .. })
    }

    /// The condition that `bits` are the code of a value.
    pub fn is_valid(&self, aig: &mut Aig, bits: &[Lit]) -> Lit {
        self.size()
            .map_or(Lit::TRUE, |size| vector::below(aig, bits, size))
    }

    /// The value that `bits` encode.
    pub fn read(&self, aig: &mut Aig, bits: &[Lit]) -> Term {
        match *self {
            Self::Bool | Self::Word { .. } => Term::Bits(bits.to_vec()),
            Self::Range { low, high } => Term::Scalar(Scalar::of_number(Number::in_range(
                bits.to_vec(),
                low,
                high,
            ))),
            Self::List(ref values) => {
                let mut matches =
                    |position| vector::equal(aig, bits, &vector::constant(position, bits.len()));
                let listed = values
                    .iter()
                    .zip(0..)
                    .map(|(value, position)| (value.clone(), matches(position)));
                Term::Scalar(Scalar {
                    listed: listed.collect(),
                    number: None,
                })
            }
        }
    }

    /// The bits for `term`, which mean nothing if it lies outside the domain.
    pub fn write(&self, aig: &mut Aig, term: &Term) -> Bits {
        match *self {
            Self::Bool | Self::Word { .. } => term.bits().to_vec(),
            Self::Range { low, .. } => term.scalar().to_number(aig).rebased(aig, low, self.width()),
            Self::List(ref values) => {
                let coded = |(position, when): (usize, Lit)| {
                    (when, vector::constant(position as i128, self.width()))
                };
                let options: Vec<_> = positions(aig, values, term.scalar())
                    .into_iter()
                    .map(coded)
                    .collect();
                one_of(aig, &options, self.width())
            }
        }
    }

    /// The condition that `term` lies in the domain.
    pub fn contains(&self, aig: &mut Aig, term: &Term) -> Lit {
        match *self {
            Self::Bool | Self::Word { .. } => Lit::TRUE,
            Self::Range { low, high } => term.scalar().within(aig, low, high),
            Self::List(ref values) if term.scalar().number.is_none() => {
                let outside = term
                    .scalar()
                    .listed
                    .iter()
                    .filter(|(value, _)| values.binary_search(value).is_err());
                !aig.any(outside.map(|&(_, when)| when))
            }
            Self::List(ref values) => {
                let ways = positions(aig, values, term.scalar());
                aig.any(ways.into_iter().map(|(_, when)| when))
            }
        }
    }

    /// Whether all of `first..=last` lie in the domain.
    pub fn contains_range(&self, first: i128, last: i128) -> bool {
        match self {
            Self::Range { low, high } => *low <= first && last <= *high,
            Self::List(values) => {
                (first..=last).all(|number| values.binary_search(&Value::Int(number)).is_ok())
            }
            _ => false,
        }
    }

    /// An unused pattern, which only a run-time error leaves behind, reads as the last value.
    pub fn value(&self, bits: impl Iterator<Item = bool>) -> Value {
        if let Self::Word { width, signed } = *self {
            let mut word = BigUint::ZERO;
            for (bit, position) in bits.zip(0..) {
                word.set_bit(position, bit);
            }
            return Value::Word(Word {
                bits: word,
                width,
                signed,
            });
        }
        let number: i128 = bits
            .enumerate()
            .map(|(position, bit)| i128::from(bit) << position)
            .sum();
        match self {
            Self::Range { low, high } => Value::Int((low + number).min(*high)),
            Self::List(values) => values[(number as usize).min(values.len() - 1)].clone(),
            _ => Value::Bool(number == 1),
        }
    }
}

/// For each position in `values` that `scalar` can take, the condition that it does.
fn positions(aig: &mut Aig, values: &[Value], scalar: &Scalar) -> Vec<(usize, Lit)> {
    if scalar.number.is_some() {
        return values
            .iter()
            .map(|value| scalar.is(aig, value))
            .enumerate()
            .collect();
    }
    scalar
        .listed
        .iter()
        .filter_map(|(value, when)| Some((values.binary_search(value).ok()?, *when)))
        .collect()
}
