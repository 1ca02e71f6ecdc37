//! The replicator, `forall i in {0:3} : ..`.
//!
//! It is normally expanded when names are resolved. Sequences and counted operators are expanded as
//! they are parsed, though, so a body that counts with the index is parsed once for each value.

use orbcheck_model::Diagnostic;

use super::{ForAllIndex, Parser, Precedence, Result, infix_operator};
use crate::syntax::ast::{Name, NodeId, NodeKind};
use crate::text::quoted;

impl Parser<'_, '_> {
    /// What follows the keyword `forall`.
    pub(super) fn forall(&mut self, start: u32) -> Result<NodeId> {
        let name = self.index_name()?;
        let values = self.index_values(start)?;
        self.cursor.expect(":")?;
        let body_start = self.cursor.position();
        let literal_ranges: Option<Vec<_>> = values
            .iter()
            .map(|&value| self.literal_range(value))
            .collect();
        // Empty unless all the values are written as numbers.
        let mut numbers = literal_ranges
            .unwrap_or_default()
            .into_iter()
            .flatten()
            .peekable();
        let (body, index) = self.body(name, numbers.peek().copied())?;
        self.warn_of_short_scope(start);
        if !index.is_used_as_count {
            return self.replicator(start, name, &values, body);
        }
        let warnings_of_first_pass = self.warnings.len();
        let mut all = self.node(start, NodeKind::Bool(true))?;
        for number in numbers {
            self.cursor.rewind(body_start);
            let (body, _) = self.body(name, Some(number))?;
            self.warnings.truncate(warnings_of_first_pass);
            let value = self.node(start, NodeKind::Int(number))?;
            let instance = self.replicator(start, name, &[value], body)?;
            all = self.and(start, all, instance)?;
        }
        Ok(all)
    }

    /// The value of the index that the next token names, where a count is expected.
    pub(super) fn index_as_count(&mut self) -> Option<i64> {
        let name = self.names.find(self.cursor.peek())?;
        let index = self.indices.iter_mut().find(|index| index.name == name)?;
        index.is_used_as_count = true;
        index.value
    }

    pub(super) fn is_index(&self, text: &str) -> bool {
        self.indices
            .iter()
            .any(|index| self.names.text(index.name) == text)
    }

    fn index_name(&mut self) -> Result<Name> {
        if self.is_index(self.cursor.peek()) {
            let message = format!(
                "{} is already the index of an outer `forall`",
                quoted(self.cursor.peek())
            );
            return Err(Diagnostic::error(self.cursor.span(), message));
        }
        let name = self.name()?;
        if self.cursor.peek() == "[" {
            self.mark_unsupported("`forall` over an array");
            self.members("[", "]")?;
        }
        Ok(name)
    }

    fn index_values(&mut self, start: u32) -> Result<Vec<NodeId>> {
        self.cursor.expect("in")?;
        if self.cursor.eat("boolean") {
            return Ok(vec![
                self.node(start, NodeKind::Bool(false))?,
                self.node(start, NodeKind::Bool(true))?,
            ]);
        }
        self.members("{", "}")
    }

    /// The numbers in `3` or `0:3`.
    fn literal_range(&self, value: NodeId) -> Option<std::ops::RangeInclusive<i64>> {
        let ast = &*self.builder.ast;
        match ast[value].kind {
            NodeKind::Int(number) => Some(number..=number),
            NodeKind::Range(first, last) => match (ast[first].kind, ast[last].kind) {
                (NodeKind::Int(low), NodeKind::Int(high)) if low <= high => Some(low..=high),
                _ => None,
            },
            _ => None,
        }
    }

    /// Parses the body once. The index that comes back says whether the body counted with it.
    fn body(&mut self, name: Name, value: Option<i64>) -> Result<(NodeId, ForAllIndex)> {
        self.indices.push(ForAllIndex {
            name,
            value,
            is_used_as_count: false,
        });
        let body = self.expr(Precedence::ForAll)?;
        let index = self.indices.pop().expect("the index was pushed above");
        Ok((body, index))
    }

    fn replicator(
        &mut self,
        start: u32,
        name: Name,
        values: &[NodeId],
        body: NodeId,
    ) -> Result<NodeId> {
        let values = self.builder.ast.add_list(values);
        self.node(start, NodeKind::ForAll(name, values, body))
    }

    /// `forall i in {0:2} : p[i] -> q` is `(forall ..) -> q`, which few expect, and which holds
    /// more easily.
    fn warn_of_short_scope(&mut self, start: u32) {
        if infix_operator(self.cursor.peek()).is_none() {
            return;
        }
        let message = format!(
            "as in NuSMV, this `forall` ends before the {}",
            quoted(self.cursor.peek())
        );
        let warning = Diagnostic::warning(self.cursor.since(start), message).with_help(
            "put parentheses around the body that is meant, or around the whole `forall`",
        );
        self.warnings.push(warning);
    }
}
