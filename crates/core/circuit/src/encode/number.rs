//! Bounded integers as unsigned bits plus a constant, so that adding a constant costs no gates.

use orbcheck_model::{BinaryOp, Type};

use super::vector::{self, Bits, Division, width_for};
use crate::aig::{Aig, Lit};

/// The value `offset + bits`, which lies in `low..=high` while the variables are in their domains.
#[derive(Clone, Debug)]
pub struct Number {
    pub bits: Bits,
    pub offset: i128,
    pub low: i128,
    pub high: i128,
}

/// An offset and a width that can hold each of several numbers, and the bounds of them all.
#[derive(Clone, Copy)]
pub struct Layout {
    pub offset: i128,
    pub width: usize,
    pub low: i128,
    pub high: i128,
}

impl Layout {
    /// It keeps the numbers' own offset if they share one, since a change of offset costs an adder.
    pub fn common<'a>(numbers: impl Iterator<Item = &'a Number> + Clone) -> Self {
        let low = numbers.clone().map(|number| number.low).min().unwrap_or(0);
        let high = numbers.clone().map(|number| number.high).max().unwrap_or(0);
        let offset = numbers
            .filter(|number| !number.bits.is_empty())
            .map(|number| number.offset)
            .fold(low, i128::min);
        Self {
            offset,
            width: width_for((high - offset) as u128),
            low,
            high,
        }
    }
}

impl Number {
    pub fn constant(value: i128) -> Self {
        Self::in_range(Vec::new(), value, value)
    }

    /// The number `low + bits`, which is known not to pass `high`.
    pub fn in_range(bits: Bits, low: i128, high: i128) -> Self {
        Self {
            bits,
            offset: low,
            low,
            high,
        }
    }

    /// The number that a word stands for. Flipping the sign bit turns two's complement into offset
    /// binary.
    pub fn of_word(bits: &[Lit], signed: bool) -> Self {
        let mut bits = bits.to_vec();
        let count = 1i128 << bits.len().min(126);
        let low = if signed { -count / 2 } else { 0 };
        if let Some(top) = bits.last_mut() {
            *top = top.negate_if(signed);
        }
        Self::in_range(bits, low, low + count - 1)
    }

    /// The value minus `base`, modulo `2^width`.
    pub fn rebased(&self, aig: &mut Aig, base: i128, width: usize) -> Bits {
        let bits = vector::resized(&self.bits, width, Lit::FALSE);
        vector::add(aig, &bits, &vector::constant(self.offset - base, width))
    }

    /// The bits of both numbers in one layout, in which they compare as unsigned vectors.
    fn aligned(&self, aig: &mut Aig, other: &Self) -> (Bits, Bits) {
        let Layout { offset, width, .. } = Layout::common([self, other].into_iter());
        let a = self.rebased(aig, offset, width);
        let b = other.rebased(aig, offset, width);
        (a, b)
    }

    pub fn equal(&self, aig: &mut Aig, other: &Self) -> Lit {
        if self.high < other.low || other.high < self.low {
            return Lit::FALSE;
        }
        let (a, b) = self.aligned(aig, other);
        vector::equal(aig, &a, &b)
    }

    pub fn less(&self, aig: &mut Aig, other: &Self) -> Lit {
        if self.high < other.low || other.high <= self.low {
            return Lit::constant(self.high < other.low);
        }
        let (a, b) = self.aligned(aig, other);
        vector::less(aig, &a, &b)
    }

    pub fn within(&self, aig: &mut Aig, low: i128, high: i128) -> Lit {
        let under = self.less(aig, &Self::constant(low));
        let over = Self::constant(high).less(aig, self);
        aig.and(!under, !over)
    }

    /// The exact result of `op`, in as many bits as its bounds need.
    pub fn arithmetic(&self, aig: &mut Aig, op: BinaryOp, other: &Self) -> Self {
        let ty = |number: &Self| Type::Int {
            low: number.low,
            high: number.high,
        };
        let (low, high) = op
            .result_type(ty(self), ty(other))
            .bounds()
            .expect("integers give an integer");
        let offset = match op {
            BinaryOp::Add => self.offset + other.offset,
            BinaryOp::Subtract => self.offset - other.high,
            _ => low.min(0),
        };
        let width = width_for((high - offset) as u128);
        let own = |number: &Self| vector::resized(&number.bits, width, Lit::FALSE);
        let bits = match op {
            BinaryOp::Add => vector::add(aig, &own(self), &own(other)),
            BinaryOp::Subtract => {
                // `a - b` is `a + (b.high - b) - b.high`: the middle term is never negative, and
                // the last is in the offset.
                let slack = vector::constant(other.high - other.offset, width);
                let mirrored = vector::subtract(aig, &slack, &own(other));
                vector::add(aig, &own(self), &mirrored)
            }
            _ => {
                let wrapped = self.product_or_quotient(aig, op, other, width);
                vector::add(aig, &wrapped, &vector::constant(-offset, width))
            }
        };
        Self {
            bits,
            offset,
            low,
            high,
        }
    }

    /// The result modulo `2^width`.
    fn product_or_quotient(&self, aig: &mut Aig, op: BinaryOp, other: &Self, width: usize) -> Bits {
        if op == BinaryOp::Multiply {
            let a = self.rebased(aig, 0, width);
            let b = other.rebased(aig, 0, width);
            return vector::multiply(aig, &a, &b);
        }
        let signed = self.low < 0 || other.low < 0;
        let needed =
            |number: &Self| width_for(number.low.unsigned_abs().max(number.high.unsigned_abs()));
        let full = needed(self).max(needed(other)) + usize::from(signed);
        let [a, b] = [self, other].map(|number| {
            let digits = if number.low < 0 { full } else { needed(number) };
            vector::resized(&number.rebased(aig, 0, digits), full, Lit::FALSE)
        });
        let Division {
            quotient,
            remainder,
        } = vector::divide(aig, &a, &b, signed);
        let result = if op == BinaryOp::Divide {
            quotient
        } else {
            remainder
        };
        vector::resized(&result, width, vector::sign(&result, signed))
    }
}
