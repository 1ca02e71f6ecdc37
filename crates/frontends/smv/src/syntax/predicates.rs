//! The predicates `enabled(a.p)`, `executed(a.p)` and `a.inState(S)` in properties of a flat model.
//!
//! Each is another way to write a name that the BIP frontend defines: `a.enabled.p`, `a.executed.p`
//! and `a.inState.S`.

use orbcheck_model::Diagnostic;

use super::ast::{Name, NodeId, NodeKind};
use super::builder::Builder;

pub fn is_predicate(word: &str) -> bool {
    matches!(word, "enabled" | "executed" | "inState")
}

impl Builder<'_> {
    /// `owner.predicate(path.last)` as `owner.path.predicate.last`. The text is from `start` to
    /// `end`.
    pub fn predicate(
        &mut self,
        start: u32,
        mut owner: Option<NodeId>,
        predicate: Name,
        argument: NodeId,
        end: u32,
    ) -> Result<NodeKind, Diagnostic> {
        let mut names_from_last = Vec::new();
        let mut root = argument;
        while let NodeKind::Field(base, name) = self.ast[root].kind {
            names_from_last.push(name);
            root = base;
        }
        match self.ast[root].kind {
            NodeKind::Name(name) => names_from_last.push(name),
            NodeKind::This if owner.is_none() && root != argument => owner = Some(root),
            _ => {
                let message = "expected the name of a port, a connector or a place";
                return Err(Diagnostic::error(self.ast[argument].span, message));
            }
        }
        // The predicate goes in before the last name.
        let last = std::mem::replace(&mut names_from_last[0], predicate);
        for name in names_from_last.into_iter().rev() {
            let kind = owner.map_or(NodeKind::Name(name), |owner| NodeKind::Field(owner, name));
            owner = Some(self.node(start, kind, end));
        }
        Ok(NodeKind::Field(
            owner.expect("the predicate itself is one of the names"),
            last,
        ))
    }
}
