//! The types of the generated variables.

use fastrand::Rng;

use super::random::pick;

const INTEGER_ENUMERATIONS: &[&[&str]] = &[&["0", "2", "7"], &["-1", "1"], &["3", "1", "2"]];

/// They overlap, so that comparing variables of two of them can go either way.
const SYMBOLIC_ENUMERATIONS: &[&[&str]] = &[
    &["a", "b", "c"],
    &["c", "d"],
    &["d", "b", "e", "a"],
    &["a", "0", "3"],
];

/// A finite SMV type.
#[derive(Clone, Copy, PartialEq)]
pub(super) enum Sort {
    Bool,
    /// The integers from the first bound to the second, both included.
    Range(i32, i32),
    /// An enumeration of integers.
    Integers(&'static [&'static str]),
    /// An enumeration of symbolic constants, perhaps with integers among them.
    Symbols(&'static [&'static str]),
    Word {
        width: u32,
        signed: bool,
    },
}

impl Sort {
    pub fn random(rng: &mut Rng) -> Self {
        match rng.u8(..16) {
            0..6 => Self::Bool,
            6..10 => {
                let low = pick(rng, &[0, 0, 0, 1, -1, -3, 5]);
                Self::Range(low, low + rng.i32(1..6))
            }
            10 => Self::Integers(pick(rng, INTEGER_ENUMERATIONS)),
            11..14 => Self::Symbols(pick(rng, SYMBOLIC_ENUMERATIONS)),
            _ => Self::Word {
                width: pick(rng, &[1, 2, 2, 3]),
                signed: rng.bool(),
            },
        }
    }

    /// The number of values.
    pub fn size(self) -> usize {
        match self {
            Self::Bool => 2,
            Self::Range(low, high) => (high - low + 1) as usize,
            Self::Integers(values) | Self::Symbols(values) => values.len(),
            Self::Word { width, .. } => 1 << width,
        }
    }

    /// As a declaration spells it.
    pub fn text(self) -> String {
        match self {
            Self::Bool => "boolean".into(),
            Self::Range(low, high) => format!("{low}..{high}"),
            Self::Integers(values) | Self::Symbols(values) => format!("{{{}}}", values.join(", ")),
            Self::Word { width, signed } => {
                let signedness = if signed { "signed" } else { "unsigned" };
                format!("{signedness} word[{width}]")
            }
        }
    }

    pub fn random_constant(self, rng: &mut Rng) -> String {
        match self {
            Self::Bool => pick(rng, &["TRUE", "FALSE"]).into(),
            Self::Range(low, high) => rng.i32(low..=high).to_string(),
            Self::Integers(values) | Self::Symbols(values) => pick(rng, values).into(),
            Self::Word { width, signed } => {
                let sign = if signed { 's' } else { 'u' };
                let digits = width as usize;
                let bits = rng.u32(..1 << width);
                format!("0{sign}b{width}_{bits:0digits$b}")
            }
        }
    }
}
