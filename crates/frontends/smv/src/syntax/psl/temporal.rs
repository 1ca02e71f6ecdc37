//! The prefix operators of PSL.

use orbcheck_model::Diagnostic;

use super::{Parser, Precedence, Result, until_kind};
use crate::syntax::ast::{Bounds, Infix, Interval, Modality, NodeId, NodeKind, Operator, Prefix};
use crate::syntax::token::Token;

impl Parser<'_, '_> {
    pub(super) fn and(&mut self, start: u32, a: NodeId, b: NodeId) -> Result<NodeId> {
        self.node(start, NodeKind::Binary(Operator::And, a, b))
    }

    pub(super) fn until(&mut self, start: u32, op: Infix, a: NodeId, b: NodeId) -> Result<NodeId> {
        self.node(start, NodeKind::Infix(Modality::Future, op, None, a, b))
    }

    pub(super) fn future(&mut self, start: u32, op: Prefix, a: NodeId) -> Result<NodeId> {
        self.node(start, NodeKind::Prefix(Modality::Future, op, None, a))
    }

    /// An operand with its prefix operators. On infinite paths the strong and weak forms of `next`
    /// are alike.
    pub(super) fn prefix_expression(&mut self) -> Result<NodeId> {
        let start = self.cursor.start();
        let text = self.cursor.peek();
        // Only `within` and `whilenot` have inclusive forms. A word such as `next_` is a name.
        let is_inclusive = matches!(text, "within_" | "within!_" | "whilenot_" | "whilenot!_");
        if text.ends_with('_') && !is_inclusive {
            return self.operand();
        }
        if text == "{" {
            let premise = self.sequence()?;
            return self.suffix_implication(start, premise);
        }
        // Each rule parses what follows the operator, given its start and its text.
        let rule: fn(&mut Self, u32, &str) -> Result<NodeId> =
            match text.trim_end_matches(['!', '_']) {
                "" if text == "!" => Self::unary,
                "-" | "+" => Self::unary,
                "X" | "next" | "next_a" | "next_e" if self.count_follows() => Self::counted_next,
                "always" | "G" | "never" => Self::always_or_eventually,
                "eventually" if text.ends_with('!') => Self::always_or_eventually,
                "X" | "F" | "next" | "AX" | "AF" | "AG" | "EX" | "EF" | "EG" => Self::simple_prefix,
                "[" | "A" | "E" => Self::bracketed_until,
                "next_event" | "next_event_a" | "next_event_e" => Self::next_event,
                "within" | "whilenot" => Self::within,
                "forall" => |this, start, _| this.forall(start),
                _ => return self.operand(),
            };
        self.cursor.take();
        rule(self, start, text)
    }

    /// Whether `[n]` or `[n :` comes after the next token. That tells `X[2](p)` from `X [p U q]`.
    fn count_follows(&self) -> bool {
        let is_count = self.cursor.token_ahead(2) == Some(Token::Number)
            || self.is_index(self.cursor.ahead(2));
        self.cursor.ahead(1) == "[" && is_count && matches!(self.cursor.ahead(3), "]" | ":")
    }

    fn unary(&mut self, start: u32, text: &str) -> Result<NodeId> {
        let operand = self.expr(Precedence::Unary)?;
        match text {
            "!" => self.node(start, NodeKind::Not(operand)),
            "-" => self.node(start, NodeKind::Negate(operand)),
            _ => Ok(operand),
        }
    }

    /// `X`, `F`, `next`, and the unary operators of CTL.
    fn simple_prefix(&mut self, start: u32, text: &str) -> Result<NodeId> {
        let ((modality, op), precedence) = match Token::keyword(text.trim_end_matches('!')) {
            Some(Token::Prefix(op @ (Modality::Future, _)) | Token::BoundablePrefix(op)) => {
                (op, Precedence::LtlPrefix)
            }
            Some(Token::Prefix(op)) => (op, Precedence::Next),
            _ => ((Modality::Future, Prefix::Next), Precedence::Next),
        };
        self.is_ctl |= modality != Modality::Future;
        let operand = self.expr(precedence)?;
        self.node(start, NodeKind::Prefix(modality, op, None, operand))
    }

    /// `always`, `never` and `eventually!`, which also take a bare sequence.
    fn always_or_eventually(&mut self, start: u32, text: &str) -> Result<NodeId> {
        let (op, precedence) = if text == "eventually!" {
            (Prefix::Finally, Precedence::Next)
        } else {
            (Prefix::Globally, Precedence::Always)
        };
        let mut operand = if self.cursor.peek() == "{" {
            let inner = self.cursor.start();
            let sequence = self.sequence()?;
            if matches!(self.cursor.peek(), "(" | "|->" | "|=>") {
                let implication = self.suffix_implication(inner, sequence)?;
                self.infix_operators_after(inner, implication, precedence)?
            } else {
                self.occurs(inner, &sequence)?
            }
        } else {
            self.expr(precedence)?
        };
        if text == "never" {
            operand = self.node(start, NodeKind::Not(operand))?;
        }
        self.future(start, op, operand)
    }

    /// `[p U q]` and `[p W q]`, alone or after `A` or `E`.
    fn bracketed_until(&mut self, start: u32, text: &str) -> Result<NodeId> {
        let modality = if let Some(Token::Quantifier(modality)) = Token::keyword(text) {
            self.is_ctl = true;
            self.cursor.expect("[")?;
            modality
        } else {
            Modality::Future
        };
        let left = self.expr(Precedence::Always)?;
        let op = if self.cursor.eat("W") {
            Infix::WeakUntil
        } else {
            self.cursor.expect("U")?;
            Infix::Until
        };
        let right = self.expr_before("]")?;
        self.node(start, NodeKind::Infix(modality, op, None, left, right))
    }

    /// A count: a number, or the index of a `forall` over numbers.
    pub(super) fn number(&mut self) -> Result<i64> {
        if let Some(value) = self.index_as_count() {
            self.cursor.take();
            return Ok(value);
        }
        let span = self.cursor.span();
        if self.cursor.token_ahead(0) != Some(Token::Number) {
            return Err(self.cursor.unexpected("a number"));
        }
        self.cursor.take();
        self.builder.number(span.start, span.end)
    }

    /// `[n]`, or `[low : high]` if `ranged`.
    fn count(&mut self, ranged: bool) -> Result<Bounds> {
        let start = self.cursor.start();
        self.cursor.expect("[")?;
        let low = self.number()?;
        let high = if ranged {
            self.cursor.expect(":")?;
            self.number()?
        } else {
            low
        };
        self.cursor.expect("]")?;
        self.builder
            .bounds(start, low, high, self.cursor.since(start).end)
    }

    pub(super) fn parenthesised(&mut self) -> Result<NodeId> {
        self.cursor.expect("(")?;
        self.expr_before(")")
    }

    /// `next[n](p)`, `next_a[m:n](p)` and `next_e[m:n](p)`, as bounded `F` and `G`.
    fn counted_next(&mut self, start: u32, text: &str) -> Result<NodeId> {
        let ranged = text.contains('_');
        let bounds = self.count(ranged)?;
        let operand = self.parenthesised()?;
        let op = if text.starts_with("next_a") {
            Prefix::Globally
        } else {
            Prefix::Finally
        };
        self.node(
            start,
            NodeKind::Prefix(Modality::Future, op, bounds, operand),
        )
    }

    /// `next_event(e)[n](p)`: `p` holds at the `n`th occurrence of `e`. The forms with `_a` and
    /// `_e` ask that of all, or of some, of a range of occurrences.
    fn next_event(&mut self, start: u32, text: &str) -> Result<NodeId> {
        let event = self.parenthesised()?;
        let ranged = text.starts_with("next_event_");
        let bounds = if ranged || self.cursor.peek() == "[" {
            self.count(ranged)?
        } else {
            None
        };
        let Interval { first, last } = bounds.unwrap_or(Interval { first: 1, last: 1 });
        if first == 0 {
            return Err(Diagnostic::error(
                self.cursor.since(start),
                "events are counted from 1",
            ));
        }
        let body = self.parenthesised()?;
        let connective = if text.starts_with("next_event_e") {
            Operator::Or
        } else {
            Operator::And
        };
        let idle = self.node(start, NodeKind::Not(event))?;
        // One until for each occurrence, built from the innermost, which is the last.
        let mut then = body;
        for occurrence in (1..=last).rev() {
            if occurrence < last {
                then = self.future(start, Prefix::Next, then)?;
            }
            if (first..last).contains(&occurrence) {
                then = self.node(start, NodeKind::Binary(connective, body, then))?;
            }
            let arrives = self.and(start, event, then)?;
            then = self.until(start, until_kind(text), idle, arrives)?;
        }
        Ok(then)
    }

    /// `within` and `whilenot` are parsed only to get past them. The node is a placeholder.
    fn within(&mut self, start: u32, text: &str) -> Result<NodeId> {
        self.mark_unsupported("`within` or `whilenot`");
        self.cursor.expect("(")?;
        if text.starts_with("within") {
            self.repeated()?;
            self.cursor.expect(",")?;
        }
        self.expr_before(")")?;
        self.sequence()?;
        self.node(start, NodeKind::Bool(true))
    }
}
