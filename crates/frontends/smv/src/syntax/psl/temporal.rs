//! The prefix operators of PSL.

use orbcheck_model::Diagnostic;

use super::{Parser, Power, Result, strength};
use crate::syntax::ast::{Bounds, Infix, Kind, NodeId, Operator, Path, Prefix};
use crate::syntax::token::Token;

impl Parser<'_, '_> {
    pub(super) fn and(&mut self, start: u32, a: NodeId, b: NodeId) -> Result<NodeId> {
        self.node(start, Kind::Binary(Operator::And, a, b))
    }

    pub(super) fn until(&mut self, start: u32, op: Infix, a: NodeId, b: NodeId) -> Result<NodeId> {
        self.node(start, Kind::Infix(Path::Future, op, None, a, b))
    }

    pub(super) fn future(&mut self, start: u32, op: Prefix, a: NodeId) -> Result<NodeId> {
        self.node(start, Kind::Prefix(Path::Future, op, None, a))
    }

    /// An operand with its prefix operators. On infinite paths the strong and weak forms of `next`
    /// are alike.
    pub(super) fn prefixed(&mut self) -> Result<NodeId> {
        let (start, text) = (self.cursor.start(), self.cursor.peek());
        let counted = self.cursor.ahead(1) == "["
            && (self.cursor.token_ahead(2) == Some(Token::Number)
                || self.is_index(self.cursor.ahead(2)))
            && matches!(self.cursor.ahead(3), "]" | ":");
        let rule: fn(&mut Self, u32, &str) -> Result<NodeId> =
            match text.trim_end_matches(['!', '_']) {
                _ if text.ends_with('_') && !text.starts_with("wi") && !text.starts_with("wh") => {
                    return self.operand();
                }
                "{" => {
                    return self
                        .sequence()
                        .and_then(|sequence| self.suffix_implication(start, sequence));
                }
                "" if text == "!" => Self::sign,
                "-" | "+" => Self::sign,
                "X" | "next" | "next_a" | "next_e" if counted => Self::counted_next,
                "always" | "G" | "never" => Self::over_time,
                "eventually" if text.ends_with('!') => Self::over_time,
                "X" | "F" | "next" | "AX" | "AF" | "AG" | "EX" | "EF" | "EG" => Self::simple_prefix,
                "[" | "A" | "E" => Self::bracketed_until,
                "next_event" | "next_event_a" | "next_event_e" => Self::next_event,
                "within" | "whilenot" => Self::within,
                "forall" => Self::forall,
                _ => return self.operand(),
            };
        self.cursor.take();
        rule(self, start, text)
    }

    fn sign(&mut self, start: u32, text: &str) -> Result<NodeId> {
        let operand = self.expr(Power::Unary)?;
        match text {
            "!" => self.node(start, Kind::Not(operand)),
            "-" => self.node(start, Kind::Negate(operand)),
            _ => Ok(operand),
        }
    }

    fn simple_prefix(&mut self, start: u32, text: &str) -> Result<NodeId> {
        let ((path, op), power) = match Token::keyword(text.trim_end_matches('!')) {
            Some(Token::Prefix(op @ (Path::Future, _)) | Token::BoundablePrefix(op)) => {
                (op, Power::LtlPrefix)
            }
            Some(Token::Prefix(op)) => (op, Power::Next),
            _ => ((Path::Future, Prefix::Next), Power::Next),
        };
        self.branching |= path != Path::Future;
        let operand = self.expr(power)?;
        self.node(start, Kind::Prefix(path, op, None, operand))
    }

    /// `always`, `never` and `eventually!`, which also take a bare sequence.
    fn over_time(&mut self, start: u32, text: &str) -> Result<NodeId> {
        let (op, power) = if text == "eventually!" {
            (Prefix::Finally, Power::Next)
        } else {
            (Prefix::Globally, Power::Always)
        };
        let mut operand = if self.cursor.peek() == "{" {
            let (inner, sequence) = (self.cursor.start(), self.sequence()?);
            if matches!(self.cursor.peek(), "(" | "|->" | "|=>") {
                let implication = self.suffix_implication(inner, sequence)?;
                self.continued(inner, implication, power)?
            } else {
                self.occurs(inner, &sequence)?
            }
        } else {
            self.expr(power)?
        };
        if text == "never" {
            operand = self.node(start, Kind::Not(operand))?;
        }
        self.future(start, op, operand)
    }

    fn bracketed_until(&mut self, start: u32, text: &str) -> Result<NodeId> {
        let path = if let Some(Token::Quantifier(path)) = Token::keyword(text) {
            self.branching = true;
            self.cursor.expect("[").map(|()| path)?
        } else {
            Path::Future
        };
        let left = self.expr(Power::Always)?;
        let op = if self.cursor.eat("W") {
            Infix::WeakUntil
        } else {
            self.cursor.expect("U").map(|()| Infix::Until)?
        };
        let right = self.closed_by("]")?;
        self.node(start, Kind::Infix(path, op, None, left, right))
    }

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
            self.cursor.expect(":").and_then(|()| self.number())?
        } else {
            low
        };
        self.cursor.expect("]")?;
        self.builder
            .bounds(start, low, high, self.cursor.since(start).end)
    }

    pub(super) fn parenthesised(&mut self) -> Result<NodeId> {
        self.cursor.expect("(")?;
        self.closed_by(")")
    }

    fn counted_next(&mut self, start: u32, text: &str) -> Result<NodeId> {
        let (bounds, operand) = (self.count(text.contains('_'))?, self.parenthesised()?);
        let op = if text.starts_with("next_a") {
            Prefix::Globally
        } else {
            Prefix::Finally
        };
        self.node(start, Kind::Prefix(Path::Future, op, bounds, operand))
    }

    fn next_event(&mut self, start: u32, text: &str) -> Result<NodeId> {
        let (event, ranged) = (self.parenthesised()?, text.starts_with("next_event_"));
        let bounds = if ranged || self.cursor.peek() == "[" {
            self.count(ranged)?
        } else {
            None
        };
        let (first, last) = bounds.unwrap_or((1, 1));
        if first == 0 {
            return Err(Diagnostic::error(
                self.cursor.since(start),
                "events are counted from 1",
            ));
        }
        let claim = self.parenthesised()?;
        let joint = if text.starts_with("next_event_e") {
            Operator::Or
        } else {
            Operator::And
        };
        let (idle, mut then) = (self.node(start, Kind::Not(event))?, claim);
        for occurrence in (1..=last).rev() {
            if occurrence < last {
                then = self.future(start, Prefix::Next, then)?;
            }
            if (first..last).contains(&occurrence) {
                then = self.node(start, Kind::Binary(joint, claim, then))?;
            }
            let arrives = self.and(start, event, then)?;
            then = self.until(start, strength(text), idle, arrives)?;
        }
        Ok(then)
    }

    fn within(&mut self, start: u32, text: &str) -> Result<NodeId> {
        self.give_up("`within` or `whilenot`");
        self.cursor.expect("(")?;
        if text.starts_with("within") {
            self.repeated()?;
            self.cursor.expect(",")?;
        }
        self.closed_by(")")?;
        self.sequence()?;
        self.node(start, Kind::Bool(true))
    }
}
