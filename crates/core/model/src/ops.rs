//! What each operator does to values and to types.

use std::ops::RangeInclusive;

use num_bigint::BigInt;
use num_traits::{ToPrimitive, Zero};

use crate::expr::{BinaryOp, Type, UnaryOp};
use crate::value::{Value, Word};

/// The integer that a boolean (0 or 1), an integer or a word stands for.
fn number(value: &Value) -> BigInt {
    match value {
        &Value::Bool(truth) => u8::from(truth).into(),
        &Value::Int(number) => number.into(),
        Value::Word(word) => word.number(),
        Value::Symbol(_) => unreachable!("a symbolic constant passed the type check as a number"),
    }
}

impl UnaryOp {
    /// The operator's result on a constant.
    ///
    /// # Panics
    ///
    /// If the operator is not defined on the type of `value`.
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

    /// The type of the result. The bounds of an integer follow by interval arithmetic.
    pub fn result_type(self, operand: Type) -> Type {
        let power = |exponent: u32| 1i128 << exponent.min(126);
        match (self, operand) {
            (Self::Negate, Type::Int { low, high }) => Type::Int {
                low: high.saturating_neg(),
                high: low.saturating_neg(),
            },
            (Self::ToInt, Type::Bool) => Type::Int { low: 0, high: 1 },
            (Self::ToInt, Type::Word { width, signed }) if signed => Type::Int {
                low: -power(width - 1),
                high: power(width - 1) - 1,
            },
            (Self::ToInt, Type::Word { width, .. }) => Type::Int {
                low: 0,
                high: power(width) - 1,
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
    /// The operator's result on two constants.
    ///
    /// # Panics
    ///
    /// If the operator is not defined on their types.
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
        let a = left.number();
        let b = right.number();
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

    /// The type of the result. The bounds of an integer follow by interval arithmetic.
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
                self.interval(a..=b, c..=d)
            }
            _ => left,
        }
    }

    /// Interval arithmetic: an integer type that holds every result on operands in these ranges.
    fn interval(self, left: RangeInclusive<i128>, right: RangeInclusive<i128>) -> Type {
        if self == Self::Remainder {
            let most = if right.contains(&0) {
                i128::MAX
            } else {
                right
                    .start()
                    .saturating_abs()
                    .max(right.end().saturating_abs())
                    - 1
            };
            return Type::Int {
                low: (*left.start()).clamp(-most, 0),
                high: (*left.end()).clamp(0, most),
            };
        }
        // The other operators take their extremes at the corners, or at the divisors nearest zero.
        let mut low = i128::MAX;
        let mut high = i128::MIN;
        for b in [*right.start(), *right.end(), -1, 0, 1] {
            if !right.contains(&b) {
                continue;
            }
            for a in [*left.start(), *left.end()] {
                let result = self.on_ints(a, b);
                low = low.min(result);
                high = high.max(result);
            }
        }
        Type::Int { low, high }
    }
}
