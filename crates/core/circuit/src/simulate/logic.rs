//! The kinds of value that a circuit can be simulated on.

/// Values with a conjunction and a negation.
pub trait Logic: Copy {
    /// The constant true or false.
    fn constant(truth: bool) -> Self;

    /// The conjunction.
    fn and(self, other: Self) -> Self;

    /// The value or its negation.
    fn negate_if(self, negate: bool) -> Self;

    /// The disjunction.
    #[inline]
    fn or(self, other: Self) -> Self {
        let neither = self.negate_if(true).and(other.negate_if(true));
        neither.negate_if(true)
    }
}

impl Logic for bool {
    #[inline]
    fn constant(truth: bool) -> Self {
        truth
    }

    #[inline]
    fn and(self, other: Self) -> Self {
        self & other
    }

    #[inline]
    fn negate_if(self, negate: bool) -> Self {
        self ^ negate
    }
}

/// Bit-parallel simulation: each bit position, or *lane*, belongs to an independent run. A value is
/// also the set of the lanes in which it is true.
pub type Lanes = u64;

/// How many runs that makes.
pub const LANES: usize = Lanes::BITS as usize;

/// The truth value in one lane.
pub fn in_lane(lanes: Lanes, lane: usize) -> bool {
    (lanes >> lane) & 1 == 1
}

impl Logic for Lanes {
    #[inline]
    fn constant(truth: bool) -> Self {
        Self::from(truth).wrapping_neg()
    }

    #[inline]
    fn and(self, other: Self) -> Self {
        self & other
    }

    #[inline]
    fn negate_if(self, negate: bool) -> Self {
        self ^ Self::constant(negate)
    }
}

/// Three-valued logic in the dual-rail encoding. A value that is surely neither is unknown.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub struct Ternary<V> {
    /// It is true, whatever the unknown values are.
    pub surely_true: V,
    /// It is false, whatever they are.
    pub surely_false: V,
}

impl<V: Logic> Ternary<V> {
    /// The value often written X.
    pub fn unknown() -> Self {
        Self {
            surely_true: V::constant(false),
            surely_false: V::constant(false),
        }
    }
}

impl<V: Logic> Logic for Ternary<V> {
    #[inline]
    fn constant(truth: bool) -> Self {
        Self {
            surely_true: V::constant(truth),
            surely_false: V::constant(!truth),
        }
    }

    #[inline]
    fn and(self, other: Self) -> Self {
        Self {
            surely_true: self.surely_true.and(other.surely_true),
            surely_false: self.surely_false.or(other.surely_false),
        }
    }

    #[inline]
    fn negate_if(self, negate: bool) -> Self {
        if negate {
            Self {
                surely_true: self.surely_false,
                surely_false: self.surely_true,
            }
        } else {
            self
        }
    }
}
