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
        at: EntityId,
        span: Span,
        mut lower_body: impl FnMut(&mut Self) -> Result<T>,
    ) -> Result<Vec<T>> {
        self.refuse_shadowing(index, at, span)?;
        let mut instances = Vec::new();
        for value in self.index_values(values, at)? {
            self.spend(24, span)?;
            self.bound.insert(index, value);
            instances.push(self.nested(span, &mut lower_body)?);
        }
        self.bound.remove(&index);
        Ok(instances)
    }

    /// A `forall` with no temporal operator in it, which is a plain boolean.
    pub(super) fn conjunction_over(
        &mut self,
        index: Name,
        values: List,
        body: NodeId,
        at: EntityId,
        span: Span,
    ) -> Result<Term> {
        let instances = self.replicate(index, values, at, span, |this| this.boolean(body, at))?;
        let all = self.model.exprs.and(instances);
        Ok(self.plain(all))
    }

    /// With shadowing, an index used just past the end of its `forall` would silently read the
    /// other name.
    fn refuse_shadowing(&self, index: Name, at: EntityId, span: Span) -> Result<()> {
        let declared = self
            .scope
            .child(at, Key::Field(index))
            .filter(|&it| self.scope[it].has_value());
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

    fn index_values(&mut self, list: List, at: EntityId) -> Result<Vec<Term>> {
        let mut values = Vec::new();
        for &node in &self.ast[list] {
            let NodeKind::Range(first, last) = self.ast[node].kind else {
                values.push(self.term(node, at)?);
                continue;
            };
            let (low, high) = self.range(first, last, at)?;
            for number in low..=high {
                self.spend(2, self.ast[node].span)?;
                let id = self.model.exprs.int(number.into());
                values.push(self.plain(id));
            }
        }
        Ok(values)
    }
}
