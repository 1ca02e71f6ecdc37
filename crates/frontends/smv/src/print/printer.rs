//! The state of a printer. The files beside this add its methods for expressions, formulas and
//! sections.

use orbcheck_model::{ExprId, Model, Type, Value};
use rustc_hash::FxHashMap;

use super::names::PrintedNames;

/// How tightly an operator binds, from the loosest. The printer's methods take the `least` that can
/// stand in a place without parentheses.
#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
pub enum Precedence {
    Any,
    Or,
    And,
    Comparison,
    In,
    Set,
    Shift,
    Sum,
    Product,
    Concat,
    Unary,
    Primary,
}

/// The text so far, and how to spell names.
pub struct Printer<'a> {
    pub model: &'a Model,
    /// The legal spellings. Without them, names are written as they are in the model.
    pub names: Option<&'a PrintedNames>,
    /// The expressions that are written as a name.
    pub named: FxHashMap<ExprId, &'a str>,
    pub out: String,
    /// Past this many bytes the rest is left out.
    pub max_len: usize,
}

/// Whether `expr` is a set of words. SMV has no notation for those, so membership is spelt out.
pub fn is_word_set(model: &Model, expr: ExprId) -> bool {
    model.exprs.facts(expr).is_set && matches!(model.exprs.ty(expr), Type::Word { .. })
}

impl Printer<'_> {
    /// Whether the text has passed [`Self::max_len`].
    pub fn is_full(&self) -> bool {
        self.out.len() > self.max_len
    }

    pub fn text(&mut self, text: &str) {
        self.out.push_str(text);
    }

    /// Writes what `inside` writes, in parentheses if its `level` is looser than `least`.
    pub fn grouped(
        &mut self,
        level: Precedence,
        least: Precedence,
        inside: impl FnOnce(&mut Self),
    ) {
        if level < least {
            self.text("(");
            inside(self);
            self.text(")");
        } else {
            inside(self);
        }
    }

    pub fn value(&mut self, value: &Value) {
        match (value, self.names) {
            (Value::Symbol(symbol), Some(names)) => self.text(&names.symbols[symbol.0 as usize]),
            _ => self.text(&value.to_text(&self.model.symbols)),
        }
    }
}
