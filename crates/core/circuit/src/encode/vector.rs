//! Arithmetic on vectors of literals, least significant bit first. Operands have one width unless
//! noted.

use crate::aig::{Aig, Lit};

pub type Bits = Vec<Lit>;

/// The bits needed for the numbers `0..=most`.
pub fn width_for(most: u128) -> usize {
    (u128::BITS - most.leading_zeros()) as usize
}

/// `number` modulo `2^width`.
pub fn constant(number: i128, width: usize) -> Bits {
    (0..width)
        .map(|bit| Lit::constant(number >> bit.min(127) & 1 == 1))
        .collect()
}

/// Cuts `bits` down, or fills it up with `fill`.
pub fn resized(bits: &[Lit], width: usize, fill: Lit) -> Bits {
    (0..width)
        .map(|bit| bits.get(bit).copied().unwrap_or(fill))
        .collect()
}

/// The sign bit, which is false for an unsigned vector.
pub fn sign(bits: &[Lit], signed: bool) -> Lit {
    bits.last()
        .copied()
        .filter(|_| signed)
        .unwrap_or(Lit::FALSE)
}

pub fn inverted(bits: &[Lit]) -> Bits {
    bits.iter().map(|&bit| !bit).collect()
}

/// A bitwise operator.
pub fn zip(aig: &mut Aig, a: &[Lit], b: &[Lit], gate: fn(&mut Aig, Lit, Lit) -> Lit) -> Bits {
    a.iter().zip(b).map(|(&x, &y)| gate(aig, x, y)).collect()
}

/// A multiplexer on each bit.
pub fn select(aig: &mut Aig, when: Lit, then: &[Lit], otherwise: &[Lit]) -> Bits {
    then.iter()
        .zip(otherwise)
        .map(|(&x, &y)| aig.ite(when, x, y))
        .collect()
}

pub fn equal(aig: &mut Aig, a: &[Lit], b: &[Lit]) -> Lit {
    let same = zip(aig, a, b, Aig::iff);
    aig.all(same)
}

/// The carry out of a full adder.
fn majority(aig: &mut Aig, a: Lit, b: Lit, carry: Lit) -> Lit {
    let both = aig.and(a, b);
    let either = aig.or(a, b);
    if let Some(known) = carry.as_constant() {
        return if known { either } else { both };
    }
    let carried = aig.and(either, carry);
    aig.or(both, carried)
}

/// An unsigned ripple comparator.
pub fn less(aig: &mut Aig, a: &[Lit], b: &[Lit]) -> Lit {
    let mut below = Lit::FALSE;
    for (&x, &y) in a.iter().zip(b) {
        below = majority(aig, !x, y, below);
    }
    below
}

/// Whether the unsigned `bits` are below `bound`, which may be any number.
pub fn below(aig: &mut Aig, bits: &[Lit], bound: i128) -> Lit {
    if bound <= 0 || width_for(bound as u128) > bits.len() {
        return Lit::constant(bound > 0);
    }
    less(aig, bits, &constant(bound, bits.len()))
}

struct Sum {
    bits: Bits,
    carry: Lit,
}

/// A ripple-carry adder.
fn add_with_carry(aig: &mut Aig, a: &[Lit], b: &[Lit], mut carry: Lit) -> Sum {
    let mut bits = Vec::with_capacity(a.len());
    for (&x, &y) in a.iter().zip(b) {
        let half = aig.xor(x, y);
        bits.push(aig.xor(half, carry));
        carry = majority(aig, x, y, carry);
    }
    Sum { bits, carry }
}

pub fn add(aig: &mut Aig, a: &[Lit], b: &[Lit]) -> Bits {
    add_with_carry(aig, a, b, Lit::FALSE).bits
}

pub fn subtract(aig: &mut Aig, a: &[Lit], b: &[Lit]) -> Bits {
    add_with_carry(aig, a, &inverted(b), Lit::TRUE).bits
}

/// The two's complement of `bits` where `negate` is true.
pub fn negate_if(aig: &mut Aig, negate: Lit, bits: &[Lit]) -> Bits {
    let flipped: Bits = bits.iter().map(|&bit| aig.xor(bit, negate)).collect();
    add_with_carry(aig, &flipped, &constant(0, bits.len()), negate).bits
}

/// A shift-and-add multiplier, modulo `2^width`.
pub fn multiply(aig: &mut Aig, a: &[Lit], b: &[Lit]) -> Bits {
    let rows = |bits: &[Lit]| bits.iter().filter(|&&bit| bit != Lit::FALSE).count();
    let known = |bits: &[Lit]| bits.iter().all(|bit| bit.as_constant().is_some());
    // Each bit of `b` that can be set costs an adder, so `b` is to be the constant or the sparser
    // operand.
    let (a, b) = if (!known(a), rows(a)) < (!known(b), rows(b)) {
        (b, a)
    } else {
        (a, b)
    };
    let mut product = constant(0, a.len());
    for (shift, &digit) in b.iter().enumerate() {
        if digit == Lit::FALSE {
            continue;
        }
        let row: Bits = a[..a.len() - shift]
            .iter()
            .map(|&bit| aig.and(bit, digit))
            .collect();
        let upper = add(aig, &product[shift..], &row);
        product[shift..].copy_from_slice(&upper);
    }
    product
}

pub struct Division {
    pub quotient: Bits,
    pub remainder: Bits,
}

/// Quotient and remainder as in C. By zero, they are zero and the dividend.
pub fn divide(aig: &mut Aig, a: &[Lit], b: &[Lit], signed: bool) -> Division {
    let a_negative = sign(a, signed);
    let b_negative = sign(b, signed);
    let dividend = negate_if(aig, a_negative, a);
    let divisor = negate_if(aig, b_negative, b);
    let unsigned = divide_unsigned(aig, &dividend, &divisor);
    let opposite = aig.xor(a_negative, b_negative);
    Division {
        quotient: negate_if(aig, opposite, &unsigned.quotient),
        remainder: negate_if(aig, a_negative, &unsigned.remainder),
    }
}

/// A restoring divider.
fn divide_unsigned(aig: &mut Aig, a: &[Lit], b: &[Lit]) -> Division {
    // The remainder stays below the divisor, so a narrow divisor needs only narrow subtractions.
    let width = b
        .iter()
        .rposition(|&bit| bit != Lit::FALSE)
        .map_or(0, |top| top + 1);
    let minus_divisor = inverted(&resized(b, width + 1, Lit::FALSE));
    let nonzero = aig.any(b.iter().copied());
    let mut quotient = constant(0, a.len());
    let mut remainder = constant(0, width);
    for position in (0..a.len()).rev() {
        remainder.insert(0, a[position]);
        let difference = add_with_carry(aig, &remainder, &minus_divisor, Lit::TRUE);
        let fits = difference.carry;
        remainder = select(aig, fits, &difference.bits[..width], &remainder[..width]);
        quotient[position] = aig.and(fits, nonzero);
    }
    let remainder = select(aig, nonzero, &resized(&remainder, a.len(), Lit::FALSE), a);
    Division {
        quotient,
        remainder,
    }
}

/// A barrel shifter, towards the low end by the unsigned `amount`, of any width.
pub fn shift_right(aig: &mut Aig, bits: &[Lit], amount: &[Lit], fill: Lit) -> Bits {
    let mut value = bits.to_vec();
    for (stage, &digit) in amount.iter().enumerate() {
        // The cap only keeps the power from overflowing: no word is that wide.
        let distance = (1usize << stage.min(40)).min(value.len());
        let shifted = resized(&value[distance..], value.len(), fill);
        value = select(aig, digit, &shifted, &value);
    }
    value
}

pub fn shift_left(aig: &mut Aig, bits: &[Lit], amount: &[Lit]) -> Bits {
    let mirrored: Bits = bits.iter().rev().copied().collect();
    shift_right(aig, &mirrored, amount, Lit::FALSE)
        .into_iter()
        .rev()
        .collect()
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
    let mut chosen = last.clone();
    for (when, bits) in earlier.iter().rev() {
        chosen = select(aig, *when, bits, &chosen);
    }
    chosen
}
