//! Intervals of integers: declared ranges, and the domain of the interval analysis.

/// The integers `low..=high`. It is never empty: `None` stands for the empty interval.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Interval {
    /// The least member.
    pub low: i128,
    /// The greatest member.
    pub high: i128,
}

impl Interval {
    /// The booleans, as integers.
    pub const BOOL: Self = Self { low: 0, high: 1 };
    /// What every intermediate result must fit in.
    pub const INT: Self = Self::signed(32);

    /// The two's complement integers of a width.
    ///
    /// # Panics
    ///
    /// In a debug build, unless `bits` is 1 to 127.
    pub const fn signed(bits: u32) -> Self {
        Self {
            low: -(1 << (bits - 1)),
            high: (1 << (bits - 1)) - 1,
        }
    }

    /// The interval that holds `value` alone.
    pub fn point(value: i128) -> Self {
        Self {
            low: value,
            high: value,
        }
    }

    /// Whether `other` is a subset of this interval.
    pub fn includes(self, other: Self) -> bool {
        self.low <= other.low && other.high <= self.high
    }

    /// The least interval that includes both.
    pub fn join(self, other: Self) -> Self {
        Self {
            low: self.low.min(other.low),
            high: self.high.max(other.high),
        }
    }

    /// The intersection, or `None` if it is empty.
    pub fn meet(self, other: Self) -> Option<Self> {
        let low = self.low.max(other.low);
        let high = self.high.min(other.high);
        (low <= high).then_some(Self { low, high })
    }

    /// The least width whose signed words hold these integers.
    pub fn signed_bits(self) -> u32 {
        (1..127)
            .find(|&bits| Self::signed(bits).includes(self))
            .unwrap_or(127)
    }
}
