//! Bounds on what a short text can expand to. `docs/bip.md` states each of them.

use orbcheck_model::Span;

use crate::{Result, refuse};

/// The depth of expressions, statements and port expressions. Each operator of a chain counts as
/// a level.
pub const NESTING: usize = 2000;
/// The depth of compounds in compounds, and of connectors on connectors.
pub const HIERARCHY: usize = 100;
/// Atoms and compounds in the whole system.
pub const COMPONENTS: usize = 20_000;
/// Interactions of one connector, which a broadcast doubles with each receiver.
pub const CONNECTOR_INTERACTIONS: usize = 4096;
/// Steps of the whole system.
pub const INTERACTIONS: usize = 65_536;
/// The capacity in the style `BufferManagement`, whose coordinator has a place for each level.
pub const BUFFER_CAPACITY: usize = 1024;
/// The names, terms, transitions and so on that one stage may build.
const PARTS: usize = 20_000_000;

/// Counts the parts that a stage builds, so that sizes which multiply end in an error.
#[derive(Default)]
pub struct SizeBudget {
    spent: usize,
}

impl SizeBudget {
    /// Counts `parts` more, and blames `span` if that is too many.
    pub fn spend(&mut self, parts: usize, span: Span) -> Result<()> {
        self.spent = self.spent.saturating_add(parts);
        if self.spent > PARTS {
            return refuse(
                span,
                format!("the model is too large: it expands to more than {PARTS} parts"),
            );
        }
        Ok(())
    }
}

/// Refuses a `count` above `limit`. `what` is the plural of the thing counted.
pub fn at_most(count: usize, limit: usize, what: &str, span: Span) -> Result<()> {
    if count > limit {
        refuse(span, format!("more than {limit} {what}"))
    } else {
        Ok(())
    }
}
