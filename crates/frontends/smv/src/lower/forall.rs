//! PSL's `forall`: its body, lowered once for each value of its index.

use orbcheck_model::{Diagnostic, Span};

use super::scope::{EntityId, Key};
use super::term::Term;
use super::{Lowerer, Result};
use crate::syntax::ast::{List, Name, NodeId, NodeKind};
use crate::text::quoted;

impl Lowerer<'_> {
    /// Calls `lower_body` with `index` bound to each of `values` in turn.
    pub(super) fn replicate<T>(
        &mut self,
        index: Name,
        values: List,
        instance: EntityId,
        span: Span,
        mut lower_body: impl FnMut(&mut Self) -> Result<T>,
    ) -> Result<Vec<T>> {
        self.refuse_shadowing(index, instance, span)?;
        let mut copies = Vec::new();
        for value in self.index_values(values, instance)? {
            self.spend(24, span)?;
            self.forall_values.insert(index, value);
            copies.push(self.nested(span, &mut lower_body)?);
        }
        self.forall_values.remove(&index);
        Ok(copies)
    }

    /// A `forall` with no temporal operator in it, which is a plain boolean.
    pub(super) fn conjunction_over(
        &mut self,
        index: Name,
        values: List,
        body: NodeId,
        instance: EntityId,
        span: Span,
    ) -> Result<Term> {
        let copies = self.replicate(index, values, instance, span, |this| {
            this.boolean(body, instance)
        })?;
        let all = self.model.exprs.and(copies);
        Ok(self.term_for(all))
    }

    /// With shadowing, an index used just past the end of its `forall` would silently read the
    /// other name.
    fn refuse_shadowing(&self, index: Name, instance: EntityId, span: Span) -> Result<()> {
        let declared = self
            .scope
            .child(instance, Key::Field(index))
            .filter(|&entity| self.scope[entity].has_value());
        let other = match declared {
            Some(entity) => format!(
                "declared at {}",
                self.place_of(self.scope[entity].span, span)
            ),
            None if self.scope.constants.contains_key(&index) => "a symbolic constant".into(),
            None => return Ok(()),
        };
        let name = quoted(self.names.text(index));
        let message = format!("{name} is ambiguous: it is the index of this `forall`, and {other}");
        Err(Diagnostic::error(span, message).with_help("rename the index"))
    }

    fn index_values(&mut self, list: List, instance: EntityId) -> Result<Vec<Term>> {
        let mut values = Vec::new();
        for &node in &self.ast[list] {
            let NodeKind::Range(first, last) = self.ast[node].kind else {
                values.push(self.term(node, instance)?);
                continue;
            };
            let (low, high) = self.range(first, last, instance)?;
            for number in low..=high {
                self.spend(2, self.ast[node].span)?;
                let id = self.model.exprs.int(number.into());
                values.push(self.term_for(id));
            }
        }
        Ok(values)
    }
}
