//! What each operator does to values and to types.

use num_bigint::BigInt;
use num_traits::{ToPrimitive, Zero};

use crate::expr::{BinaryOp, Type, UnaryOp};
use crate::value::{Value, Word};

fn number(value: &Value) -> BigInt {
    match value {
        &Value::Bool(truth) => u8::from(truth).into(),
        &Value::Int(number) => number.into(),
        Value::Word(word) => word.number(),
        Value::Symbol(_) => unreachable!("a symbolic constant passed the type check as a number"),
    }
}

impl UnaryOp {
    pub fn apply(self, value: &Value) -> Value {
        let word =
            |number: BigInt, width, signed| Value::Word(Word::wrapping(&number, width, signed));
        match (self, value) {
            (Self::Not, Value::Bool(truth)) => Value::Bool(!truth),
            (Self::Not, Value::Word(a)) => word(!a.number(), a.width, a.signed),
            (Self::Negate, Value::Int(a)) => Value::Int(a.saturating_neg()),
            (Self::Negate, Value::Word(a)) => word(-a.number(), a.width, a.signed),
            (Self::ToInt, _) => Value::Int(number(value).to_i128().unwrap_or(i128::MAX)),
            (Self::ToWord { width, signed }, _) => word(number(value), width, signed),
            (Self::Slice { high, low }, _) => word(number(value) >> low, high - low + 1, false),
            _ => unreachable!("{self:?} of {value:?} passed the type check"),
        }
    }

    pub fn result_type(self, operand: Type) -> Type {
        let power = |exponent: u32| 1i128 << exponent.min(126);
        match (self, operand) {
            (Self::Negate, Type::Int { low, high }) => Type::Int {
                low: high.saturating_neg(),
                high: low.saturating_neg(),
            },
            (Self::ToInt, Type::Bool) => Type::Int { low: 0, high: 1 },
            (
                Self::ToInt,
                Type::Word {
                    width,
                    signed: false,
                },
            ) => Type::Int {
                low: 0,
                high: power(width) - 1,
            },
            (
                Self::ToInt,
                Type::Word {
                    width,
                    signed: true,
                },
            ) => Type::Int {
                low: -power(width - 1),
                high: power(width - 1) - 1,
            },
            (Self::ToWord { width, signed }, _) => Type::Word { width, signed },
            (Self::Slice { high, low }, _) => Type::Word {
                width: high - low + 1,
                signed: false,
            },
            _ => operand,
        }
    }
}

impl BinaryOp {
    pub fn apply(self, left: &Value, right: &Value) -> Value {
        match (self, left, right) {
            (Self::Equal, ..) => Value::Bool(left == right),
            (Self::Less, Value::Int(a), Value::Int(b)) => Value::Bool(a < b),
            (Self::Less, ..) => Value::Bool(number(left) < number(right)),
            (_, &Value::Int(a), &Value::Int(b)) => Value::Int(self.on_ints(a, b)),
            (_, Value::Word(a), Value::Word(b)) => Value::Word(self.on_words(a, b)),
            _ => unreachable!("{self:?} of {left:?} and {right:?} passed the type check"),
        }
    }

    fn on_ints(self, a: i128, b: i128) -> i128 {
        match self {
            Self::Add => a.saturating_add(b),
            Self::Subtract => a.saturating_sub(b),
            Self::Multiply => a.saturating_mul(b),
            Self::Divide => a.checked_div(b).unwrap_or(0),
            Self::Remainder => a.checked_rem(b).unwrap_or(a),
            _ => unreachable!("{self:?} of integers passed the type check"),
        }
    }

    fn on_words(self, left: &Word, right: &Word) -> Word {
        let (a, b) = (left.number(), right.number());
        let shift = || {
            right
                .bits
                .to_u32()
                .map_or(left.width, |amount| amount.min(left.width))
        };
        let exact = match self {
            Self::Add => a + b,
            Self::Subtract => a - b,
            Self::Multiply => a * b,
            Self::Divide if b.is_zero() => b,
            Self::Divide => a / b,
            Self::Remainder if b.is_zero() => a,
            Self::Remainder => a % b,
            Self::BitAnd => a & b,
            Self::BitOr => a | b,
            Self::BitXor => a ^ b,
            Self::ShiftLeft => a << shift(),
            Self::ShiftRight => a >> shift(),
            Self::Concat => {
                let bits = (&left.bits << right.width) | &right.bits;
                return Word {
                    bits,
                    width: left.width + right.width,
                    signed: false,
                };
            }
            Self::Equal | Self::Less => unreachable!("a comparison gives no word"),
        };
        Word::wrapping(&exact, left.width, left.signed)
    }

    pub fn result_type(self, left: Type, right: Type) -> Type {
        match (self, left, right) {
            (Self::Equal | Self::Less, ..) => Type::Bool,
            (Self::Concat, Type::Word { width: high, .. }, Type::Word { width: low, .. }) => {
                Type::Word {
                    width: high + low,
                    signed: false,
                }
            }
            (_, Type::Int { low: a, high: b }, Type::Int { low: c, high: d }) => {
                let (low, high) = self.int_bounds((a, b), (c, d));
                Type::Int { low, high }
            }
            _ => left,
        }
    }

    fn int_bounds(self, (a, b): (i128, i128), (c, d): (i128, i128)) -> (i128, i128) {
        if self == Self::Remainder {
            let by_zero = c <= 0 && 0 <= d;
            let most = if by_zero {
                i128::MAX
            } else {
                c.saturating_abs().max(d.saturating_abs()) - 1
            };
            return (a.clamp(-most, 0), b.clamp(0, most));
        }
        // The other operators take their extremes at the corners, or at the divisors nearest zero.
        let rights = [c, d, -1, 0, 1]
            .into_iter()
            .filter(|right| (c..=d).contains(right));
        let results = rights.flat_map(|right| [self.on_ints(a, right), self.on_ints(b, right)]);
        results.fold((i128::MAX, i128::MIN), |(low, high), result| {
            (low.min(result), high.max(result))
        })
    }
}
