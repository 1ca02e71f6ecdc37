//! Bounds on what a short text can expand to. `docs/bip.md` states each of them.

use orbcheck_model::Span;

use crate::{Result, refuse};

/// Of expressions, statements and port expressions. Each operator of a chain counts as a level.
pub const NESTING: usize = 2000;
/// Of compounds in compounds, and of connectors on connectors.
pub const HIERARCHY: usize = 100;
pub const COMPONENTS: usize = 20_000;
pub const CONNECTOR_INTERACTIONS: usize = 4096;
pub const INTERACTIONS: usize = 65_536;
pub const BUFFER_CAPACITY: usize = 1024;
const WORK: usize = 20_000_000;

/// Counts the parts that a stage builds, so that sizes which multiply end in an error.
#[derive(Default)]
pub struct Budget(usize);

impl Budget {
    pub fn spend(&mut self, parts: usize, span: Span) -> Result<()> {
        self.0 = self.0.saturating_add(parts);
        if self.0 > WORK {
            return refuse(
                span,
                format!("the model is too large: it expands to more than {WORK} parts"),
            );
        }
        Ok(())
    }
}

pub fn at_most(count: usize, limit: usize, what: &str, span: Span) -> Result<()> {
    if count > limit {
        refuse(span, format!("more than {limit} {what}"))
    } else {
        Ok(())
    }
}
