//! The sizes past which a model is refused. Together they keep reading within a gigabyte of memory.

use orbcheck_model::{Diagnostic, Span};

/// A bound on one measure of a model.
#[derive(Clone, Copy, Debug)]
pub struct Limit {
    pub most: usize,
    unit: &'static str,
}

impl Limit {
    pub fn check(self, amount: impl TryInto<usize>, span: Span) -> Result<usize, Diagnostic> {
        amount
            .try_into()
            .ok()
            .filter(|&amount| amount <= self.most)
            .ok_or_else(|| {
                Diagnostic::error(
                    span,
                    format!("this passes the limit of {} {}", self.most, self.unit),
                )
            })
    }
}

pub const FILE_SIZE: Limit = Limit {
    most: 64 << 20,
    unit: "bytes in a file",
};
pub const TOKENS: Limit = Limit {
    most: 8_000_000,
    unit: "tokens in a file",
};
pub const NESTING: Limit = Limit {
    most: 250_000,
    unit: "levels of nesting",
};
pub const PSL_NESTING: Limit = Limit {
    most: 10_000,
    unit: "levels of nesting in PSL",
};
pub const WORD_WIDTH: Limit = Limit {
    most: 65_536,
    unit: "bits in a word",
};
/// The circuit grows with the square of the width, and has some 300 million gates at this one.
pub const PRODUCT_WIDTH: Limit = Limit {
    most: 8192,
    unit: "bits in a word that is multiplied or divided by a variable",
};
pub const ARRAY_CELLS: Limit = Limit {
    most: 500_000,
    unit: "cells in an array",
};
pub const INSTANCES: Limit = Limit {
    most: 100_000,
    unit: "module instances",
};
pub const NAMES: Limit = Limit {
    most: 1_000_000,
    unit: "names in the flattened model",
};
pub const EXPRESSIONS: Limit = Limit {
    most: 1_800_000,
    unit: "distinct subexpressions",
};
pub const TIME_BOUND: Limit = Limit {
    most: 100_000,
    unit: "steps in a bounded temporal operator",
};
/// Catches what multiplies, such as many instances of a large module. A step stands for about 16
/// bytes.
pub const EXPANSION: Limit = Limit {
    most: 24_000_000,
    unit: "steps of flattening",
};
