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

pub fn sign(bits: &[Lit], signed: bool) -> Lit {
    bits.last()
        .copied()
        .filter(|_| signed)
        .unwrap_or(Lit::FALSE)
}

pub fn inverted(bits: &[Lit]) -> Bits {
    bits.iter().map(|&bit| !bit).collect()
}

pub fn zip(aig: &mut Aig, a: &[Lit], b: &[Lit], gate: fn(&mut Aig, Lit, Lit) -> Lit) -> Bits {
    a.iter().zip(b).map(|(&x, &y)| gate(aig, x, y)).collect()
}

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

fn majority(aig: &mut Aig, a: Lit, b: Lit, carry: Lit) -> Lit {
    let (both, either) = (aig.and(a, b), aig.or(a, b));
    if let Some(known) = carry.as_constant() {
        return if known { either } else { both };
    }
    let carried = aig.and(either, carry);
    aig.or(both, carried)
}

/// Unsigned.
pub fn less(aig: &mut Aig, a: &[Lit], b: &[Lit]) -> Lit {
    a.iter()
        .zip(b)
        .fold(Lit::FALSE, |below, (&x, &y)| majority(aig, !x, y, below))
}

/// Whether the unsigned `bits` are below `bound`, which may be any number.
pub fn below(aig: &mut Aig, bits: &[Lit], bound: i128) -> Lit {
    if bound <= 0 || width_for(bound as u128) > bits.len() {
        return Lit::constant(bound > 0);
    }
    less(aig, bits, &constant(bound, bits.len()))
}

/// The sum and the carry out of it.
fn add_with_carry(aig: &mut Aig, a: &[Lit], b: &[Lit], mut carry: Lit) -> (Bits, Lit) {
    let digit = |(&x, &y)| {
        let half = aig.xor(x, y);
        let sum = aig.xor(half, carry);
        carry = majority(aig, x, y, carry);
        sum
    };
    (a.iter().zip(b).map(digit).collect(), carry)
}

pub fn add(aig: &mut Aig, a: &[Lit], b: &[Lit]) -> Bits {
    add_with_carry(aig, a, b, Lit::FALSE).0
}

pub fn subtract(aig: &mut Aig, a: &[Lit], b: &[Lit]) -> Bits {
    add_with_carry(aig, a, &inverted(b), Lit::TRUE).0
}

pub fn negate_if(aig: &mut Aig, negate: Lit, bits: &[Lit]) -> Bits {
    let flipped: Bits = bits.iter().map(|&bit| aig.xor(bit, negate)).collect();
    add_with_carry(aig, &flipped, &constant(0, bits.len()), negate).0
}

pub fn multiply(aig: &mut Aig, a: &[Lit], b: &[Lit]) -> Bits {
    let rows = |bits: &[Lit]| bits.iter().filter(|&&bit| bit != Lit::FALSE).count();
    let known = |bits: &[Lit]| bits.iter().all(|bit| bit.as_constant().is_some());
    let (a, b) = if (!known(a), rows(a)) < (!known(b), rows(b)) {
        (b, a)
    } else {
        (a, b)
    };
    let mut product = constant(0, a.len());
    for (shift, &digit) in b
        .iter()
        .enumerate()
        .filter(|&(_, &digit)| digit != Lit::FALSE)
    {
        let row: Bits = a[..a.len() - shift]
            .iter()
            .map(|&bit| aig.and(bit, digit))
            .collect();
        let upper = add(aig, &product[shift..], &row);
        product[shift..].copy_from_slice(&upper);
    }
    product
}

/// Quotient and remainder as in C. By zero, they are zero and the dividend.
pub fn divide(aig: &mut Aig, a: &[Lit], b: &[Lit], signed: bool) -> (Bits, Bits) {
    let (a_negative, b_negative) = (sign(a, signed), sign(b, signed));
    let (dividend, divisor) = (negate_if(aig, a_negative, a), negate_if(aig, b_negative, b));
    let (quotient, remainder) = divide_unsigned(aig, &dividend, &divisor);
    let opposite = aig.xor(a_negative, b_negative);
    (
        negate_if(aig, opposite, &quotient),
        negate_if(aig, a_negative, &remainder),
    )
}

fn divide_unsigned(aig: &mut Aig, a: &[Lit], b: &[Lit]) -> (Bits, Bits) {
    // The remainder stays below the divisor, so a narrow divisor needs only narrow subtractions.
    let width = b
        .iter()
        .rposition(|&bit| bit != Lit::FALSE)
        .map_or(0, |top| top + 1);
    let minus_divisor = inverted(&resized(b, width + 1, Lit::FALSE));
    let nonzero = aig.any(b.iter().copied());
    let (mut quotient, mut remainder) = (constant(0, a.len()), constant(0, width));
    for position in (0..a.len()).rev() {
        remainder.insert(0, a[position]);
        let (difference, fits) = add_with_carry(aig, &remainder, &minus_divisor, Lit::TRUE);
        remainder = select(aig, fits, &difference[..width], &remainder[..width]);
        quotient[position] = aig.and(fits, nonzero);
    }
    (
        quotient,
        select(aig, nonzero, &resized(&remainder, a.len(), Lit::FALSE), a),
    )
}

/// Shifts towards the low end by the unsigned `amount`, of any width.
pub fn shift_right(aig: &mut Aig, bits: &[Lit], amount: &[Lit], fill: Lit) -> Bits {
    amount
        .iter()
        .enumerate()
        .fold(bits.to_vec(), |value, (stage, &digit)| {
            let distance = (1usize << stage.min(40)).min(value.len());
            select(
                aig,
                digit,
                &resized(&value[distance..], value.len(), fill),
                &value,
            )
        })
}

pub fn shift_left(aig: &mut Aig, bits: &[Lit], amount: &[Lit]) -> Bits {
    let mirrored: Bits = bits.iter().rev().copied().collect();
    shift_right(aig, &mirrored, amount, Lit::FALSE)
        .into_iter()
        .rev()
        .collect()
}
