//! The bit-level value of an expression, and the operators on it.

use orbcheck_model::{BinaryOp, Type, UnaryOp, Value};

use super::number::Number;
use super::scalar::Scalar;
use super::vector::{self, Bits, first_of};
use crate::aig::{Aig, Lit};

/// A bit-blasted value.
#[derive(Clone, Debug)]
pub enum Term {
    /// A boolean, as one bit, or a word.
    Bits(Bits),
    Scalar(Scalar),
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

    /// `signed` tells whether the operand is a signed word.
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
            Self::Scalar(a) => {
                let b = other.scalar();
                return match op {
                    BinaryOp::Equal => Self::bool(a.equal(aig, b)),
                    BinaryOp::Less => Self::bool(a.less(aig, b)),
                    _ => Self::Scalar(a.arithmetic(aig, op, b)),
                };
            }
            Self::Bits(bits) => (&bits[..], other.bits()),
        };
        Self::Bits(match op {
            BinaryOp::Equal => vec![vector::equal(aig, a, b)],
            BinaryOp::Less => {
                // With their sign bits flipped, signed words compare as unsigned ones.
                let [a, b] = [a, b].map(|bits| Number::of_word(bits, signed).bits);
                vec![vector::less(aig, &a, &b)]
            }
            BinaryOp::Add => vector::add(aig, a, b),
            BinaryOp::Subtract => vector::subtract(aig, a, b),
            BinaryOp::Multiply => vector::multiply(aig, a, b),
            BinaryOp::Divide => vector::divide(aig, a, b, signed).quotient,
            BinaryOp::Remainder => vector::divide(aig, a, b, signed).remainder,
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
