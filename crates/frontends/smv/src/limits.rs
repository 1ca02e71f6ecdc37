//! The sizes past which a model is refused. Together they keep reading within a gigabyte of memory.

use orbcheck_model::{Diagnostic, Span};

/// A bound on one measure of a model.
#[derive(Clone, Copy, Debug)]
pub struct Limit {
    /// The greatest amount that is accepted.
    pub most: usize,
    unit: &'static str,
}

impl Limit {
    /// Returns `amount` if it is within the limit, and an error at `span` if not.
    pub fn check(self, amount: impl TryInto<usize>, span: Span) -> Result<usize, Diagnostic> {
        match amount.try_into() {
            Ok(amount) if amount <= self.most => Ok(amount),
            _ => {
                let message = format!("this passes the limit of {} {}", self.most, self.unit);
                Err(Diagnostic::error(span, message))
            }
        }
    }
}

/// The length of a file, once it is decoded.
pub const FILE_SIZE: Limit = Limit {
    most: 64 << 20,
    unit: "bytes in a file",
};
/// The tokens in one file, and the syntax nodes that PSL expands to.
pub const TOKENS: Limit = Limit {
    most: 8_000_000,
    unit: "tokens in a file",
};
/// The depth of expressions, `DEFINE`s and instances.
pub const NESTING: Limit = Limit {
    most: 250_000,
    unit: "levels of nesting",
};
/// The depth of a PSL property, whose parser recurses.
pub const PSL_NESTING: Limit = Limit {
    most: 10_000,
    unit: "levels of nesting in PSL",
};
/// The width of any word, declared or computed.
pub const WORD_WIDTH: Limit = Limit {
    most: 65_536,
    unit: "bits in a word",
};
/// The width of a multiplier or a divider. Its circuit grows with the square of the width, and has
/// some 300 million gates at this one.
pub const PRODUCT_WIDTH: Limit = Limit {
    most: 8192,
    unit: "bits in a word that is multiplied or divided by a variable",
};
/// The cells of one array, over all its dimensions.
pub const ARRAY_CELLS: Limit = Limit {
    most: 500_000,
    unit: "cells in an array",
};
/// The instances of modules, `main` and each `ISA` included.
pub const INSTANCES: Limit = Limit {
    most: 100_000,
    unit: "module instances",
};
/// The variables, cells, `DEFINE`s, parameters and instances after flattening.
pub const NAMES: Limit = Limit {
    most: 1_000_000,
    unit: "names in the flattened model",
};
/// The nodes in the model's graph of expressions.
pub const EXPRESSIONS: Limit = Limit {
    most: 1_800_000,
    unit: "distinct subexpressions",
};
/// The upper bound of a bounded temporal operator, which is unrolled.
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
