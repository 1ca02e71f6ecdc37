//! The mutants of a `case`: a negated condition, a dropped branch, two branches swapped, and another
//! target.

use orbcheck_model::{ExprId, Mutant, Value};

use super::edit;
use crate::lower::Lowerer;
use crate::lower::term::Term;
use crate::syntax::ast::{NodeId, NodeKind};

impl Lowerer<'_> {
    /// `parts` are the conditions and values in turn, and `default` is the last value of a `? :`.
    pub(in crate::lower) fn mutate_branches(
        &mut self,
        parts: &[NodeId],
        default: Option<NodeId>,
        conditions: &mut [ExprId],
        values: &mut [Term],
    ) {
        if !self.is_mutating() {
            return;
        }
        let branches: &[[NodeId; 2]] = parts.as_chunks().0;
        let constant = |value: &Term| match value {
            Term::Scalar(scalar) => self.model.exprs.as_const(scalar.id).cloned(),
            Term::Array(_) => None,
        };
        let rivals: Vec<Value> = values.iter().filter_map(constant).collect();
        let value_nodes = branches.iter().map(|&[_, value]| value).chain(default);
        for (value, node) in values.iter_mut().zip(value_nodes) {
            *value = self.mutate_target(node, *value, &rivals);
        }
        let originals = conditions.to_vec();
        for (position, &branch) in branches.iter().enumerate() {
            let mut condition = self.negate(branch[0], conditions[position]);
            // Without its last branch, a `case` would only fail.
            if let Some(&following) = branches.get(position + 1).filter(|_| default.is_none()) {
                condition = self.drop_branch(branch[0], condition);
                condition = self.swap(branch, following, condition, originals[position + 1]);
            }
            conditions[position] = condition;
        }
    }

    fn drop_branch(&mut self, node: NodeId, condition: ExprId) -> ExprId {
        let span = self.ast[node].span;
        let mutant = Mutant {
            span,
            change: format!("drop the branch for {}", self.excerpt(span)),
            edits: vec![edit(span, "FALSE")],
        };
        let never = self.model.exprs.bool(false);
        self.model.mutate(condition, never, mutant)
    }

    /// Swaps two branches, by making the first yield to the second.
    fn swap(
        &mut self,
        first: [NodeId; 2],
        second: [NodeId; 2],
        condition: ExprId,
        second_condition: ExprId,
    ) -> ExprId {
        // That would only drop the first.
        if let NodeKind::Bool(true) = self.ast[second[0]].kind {
            return condition;
        }
        let span_of = |node: NodeId| self.ast[node].span;
        let moved = |(to, from)| edit(span_of(to), format!("({})", self.source(span_of(from))));
        let places = first.into_iter().chain(second);
        let span = span_of(first[0]);
        let mutant = Mutant {
            span,
            change: format!("swap the branch for {} with the next", self.excerpt(span)),
            edits: places
                .zip(second.into_iter().chain(first))
                .map(moved)
                .collect(),
        };
        let exprs = &mut self.model.exprs;
        let never = exprs.bool(false);
        let yields = exprs.ite(second_condition, never, condition);
        self.model.mutate(condition, yields, mutant)
    }
}
