//! The mutants of binary operators: another operator, and a dropped operand.

use orbcheck_model::{ExprId, Mutant, Span};

use super::{after, before, edit};
use crate::lower::Lowerer;
use crate::lower::expr::Link;
use crate::lower::term::{Scalar, Sort, Term};
use crate::syntax::ast::{NodeId, Operator};

/// What `op` is most easily mistaken for. It has the same precedence.
fn neighbour(op: Operator) -> Option<Operator> {
    use Operator::*;
    let pairs = [
        (Equal, NotEqual),
        (Less, AtMost),
        (Greater, AtLeast),
        (Add, Subtract),
        (Multiply, Divide),
        (Xor, Xnor),
        (ShiftLeft, ShiftRight),
        (Remainder, Divide),
    ];
    let partner = |(a, b)| (op == a).then_some(b).or((op == b).then_some(a));
    pairs.into_iter().find_map(partner)
}

impl Lowerer<'_> {
    /// Where a link's operator is written. Only brackets and comments come before it.
    fn operator_span(&self, link: &Link) -> Option<Span> {
        let gap = Span {
            start: self.ast[link.left].span.end,
            end: self.ast[link.right].span.start,
            ..link.span
        };
        let whole = self
            .sources
            .text(gap.file)
            .get(gap.start as usize..gap.end as usize)?;
        let mut rest = whole;
        loop {
            rest = rest.trim_start_matches(|it: char| it.is_whitespace() || it == ')');
            if rest.starts_with("/--") {
                (_, rest) = rest.split_once("--/")?;
            } else if rest.starts_with("--") {
                (_, rest) = rest.split_once('\n')?;
            } else {
                break;
            }
        }
        let start = gap.start as usize + whole.len() - rest.len();
        let text = link.op.text();
        rest.starts_with(text)
            .then(|| Span::new(gap.file, start, start + text.len()))
    }

    /// Changes the operator of `result`, which is `left` and `right` under the link's.
    pub(in crate::lower) fn mutate_operator(
        &mut self,
        link: &Link,
        [left, right]: [Term; 2],
        result: Term,
    ) -> Term {
        let Term::Scalar(scalar) = result else {
            return result;
        };
        if !self.is_mutating() {
            return result;
        }
        if link.op == Operator::Implies
            && let Term::Scalar(conclusion) = right
            && scalar.is(Sort::Bool)
        {
            let id = self.drop_operand(link.left, "TRUE", scalar.id, conclusion.id);
            return Term::Scalar(Scalar { id, ..scalar });
        }
        let (Some(other), Some(span)) = (neighbour(link.op), self.operator_span(link)) else {
            return result;
        };
        // A mutant that passes a limit is no model.
        let Ok(Term::Scalar(mutated)) = self.binary(other, left, right, link.span) else {
            return result;
        };
        let mutant = Mutant {
            span,
            change: self.operator_change(link.op, other, link.span),
            // Beside a name or another `-`, a bare `-` would be read differently.
            edits: vec![edit(span, format!(" {} ", other.text()))],
        };
        let id = self.model.mutate(scalar.id, mutated.id, mutant);
        Term::Scalar(Scalar { id, ..scalar })
    }

    fn operator_change(&self, from: Operator, to: Operator, within: Span) -> String {
        format!(
            "replace `{}` by `{}` in {}",
            from.text(),
            to.text(),
            self.excerpt(within)
        )
    }

    /// Adds the mutant in which the `neutral` constant stands for an operand.
    fn drop_operand(
        &mut self,
        node: NodeId,
        neutral: &str,
        original: ExprId,
        mutated: ExprId,
    ) -> ExprId {
        let span = self.ast[node].span;
        let mutant = Mutant {
            span,
            change: format!("drop {}", self.excerpt(span)),
            edits: vec![edit(span, neutral)],
        };
        self.model.mutate(original, mutated, mutant)
    }

    /// The conjunction or disjunction that a `run` of links makes of boolean `operands`. Its mutants
    /// drop one of them, or exchange `&` and `|` throughout.
    pub(in crate::lower) fn junction(&mut self, run: &[Link], operands: Vec<ExprId>) -> ExprId {
        let is_and = run[0].op == Operator::And;
        if !self.is_mutating() {
            return self.join(is_and, operands);
        }
        let neutral = self.model.exprs.bool(is_and);
        let neutral_text = if is_and { "TRUE" } else { "FALSE" };
        let nodes = [run[0].left]
            .into_iter()
            .chain(run.iter().map(|link| link.right));
        let droppable = nodes
            .zip(&operands)
            .map(|(node, &operand)| self.drop_operand(node, neutral_text, operand, neutral))
            .collect();
        let original = self.join(is_and, droppable);
        let tokens: Option<Vec<_>> = run.iter().map(|link| self.operator_span(link)).collect();
        let Some(tokens) = tokens else {
            return original;
        };
        let other = if is_and { Operator::Or } else { Operator::And };
        let whole = run[run.len() - 1].span;
        // The two differ in precedence, so brackets go round the whole and round the first operand.
        let mut edits = vec![before(whole, "(("), before(tokens[0], ")")];
        edits.extend(tokens.iter().map(|&token| edit(token, other.text())));
        edits.push(after(whole, ")"));
        let mutant = Mutant {
            span: tokens[0],
            change: self.operator_change(run[0].op, other, whole),
            edits,
        };
        let dual = self.join(!is_and, operands);
        self.model.mutate(original, dual, mutant)
    }

    fn join(&mut self, is_and: bool, operands: Vec<ExprId>) -> ExprId {
        if is_and {
            self.model.exprs.and(operands)
        } else {
            self.model.exprs.or(operands)
        }
    }
}
