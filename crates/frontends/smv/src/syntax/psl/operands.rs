//! The part of PSL that is plain SMV: constants, names, calls, sets and `case`.

use super::{Parser, Power, Result};
use crate::syntax::ast::{Function, Kind, Name, NodeId};
use crate::syntax::predicates::is_predicate;
use crate::syntax::token::Token;

impl Parser<'_, '_> {
    pub(super) fn operand(&mut self) -> Result<NodeId> {
        let start = self.cursor.start();
        let mut node = if self.cursor.eat("(") {
            self.closed_by(")")?
        } else {
            let kind = if self.is_at_predicate() {
                self.predicate(start, None)
            } else {
                self.primary()
            }?;
            self.node(start, kind)?
        };
        loop {
            let kind = if self.cursor.eat(".") {
                if self.is_at_predicate() {
                    self.predicate(start, Some(node))?
                } else {
                    Kind::Field(node, self.field()?)
                }
            } else if !self.at_repetition() && self.cursor.eat("[") {
                let index = self.expr(Power::Always)?;
                if self.cursor.eat(":") {
                    Kind::Slice(node, index, self.closed_by("]")?)
                } else {
                    self.cursor.expect("]").map(|()| Kind::Index(node, index))?
                }
            } else {
                return Ok(node);
            };
            node = self.node(start, kind)?;
        }
    }

    fn primary(&mut self) -> Result<Kind> {
        let (text, span) = (self.cursor.peek(), self.cursor.span());
        let token = match self.cursor.token_ahead(0) {
            Some(Token::Letters) => Token::keyword(text).unwrap_or(Token::Letters),
            other => other.unwrap_or(Token::Ignored),
        };
        let unexpected = self.cursor.unexpected("an expression");
        self.cursor.take();
        Ok(match token {
            Token::Letters if text == "select" && self.cursor.eat("(") => Kind::Slice(
                self.closed_by(",")?,
                self.closed_by(",")?,
                self.closed_by(")")?,
            ),
            Token::Letters => Kind::Name(self.names.intern(text)),
            Token::This => Kind::This,
            Token::Bool(truth) => Kind::Bool(truth),
            Token::Number => Kind::Int(self.builder.number(span.start, span.end)?),
            Token::WordConstant => self.builder.word(span.start, span.end)?,
            Token::Function(function) => self.call(function)?,
            Token::Sign(signed) => self.call(Function::Sign { signed })?,
            Token::Case => {
                let mut parts = Vec::new();
                while parts.is_empty() || !self.cursor.eat("esac") {
                    parts.extend([self.closed_by(":")?, self.closed_by(";")?]);
                }
                Kind::Case(self.builder.ast.add_list(&parts))
            }
            _ => return Err(unexpected),
        })
    }

    fn is_at_predicate(&self) -> bool {
        self.builder.has_predicates
            && is_predicate(self.cursor.peek())
            && self.cursor.ahead(1) == "("
    }

    fn predicate(&mut self, start: u32, owner: Option<NodeId>) -> Result<Kind> {
        let predicate = self.name()?;
        self.cursor.expect("(")?;
        let inside = self.cursor.start();
        let root = if self.cursor.eat("self") {
            Kind::This
        } else {
            Kind::Name(self.name()?)
        };
        let mut argument = self.node(inside, root)?;
        while self.cursor.eat(".") {
            let field = self.field()?;
            argument = self.node(inside, Kind::Field(argument, field))?;
        }
        self.cursor.expect(")")?;
        self.builder.predicate(
            start,
            owner,
            predicate,
            argument,
            self.cursor.since(start).end,
        )
    }

    /// What follows a dot.
    fn field(&mut self) -> Result<Name> {
        if self.cursor.token_ahead(0) == Some(Token::Number) {
            return Ok(self.names.intern_number(self.cursor.take()));
        }
        self.name()
    }

    pub(super) fn name(&mut self) -> Result<Name> {
        if self.cursor.token_ahead(0) != Some(Token::Letters) {
            return Err(self.cursor.unexpected("a name"));
        }
        Ok(self.names.intern(self.cursor.take()))
    }

    fn call(&mut self, function: Function) -> Result<Kind> {
        let arguments = self.members("(", ")")?;
        Ok(Kind::Call(function, self.builder.ast.add_list(&arguments)))
    }

    pub(super) fn set(&mut self) -> Result<NodeId> {
        let (start, members) = (self.cursor.start(), self.members("{", "}")?);
        let members = self.builder.ast.add_list(&members);
        self.node(start, Kind::Set(members))
    }

    /// Expressions and ranges `low : high`, between commas.
    pub(super) fn members(&mut self, open: &str, close: &str) -> Result<Vec<NodeId>> {
        self.cursor.expect(open)?;
        let mut members = Vec::new();
        while members.is_empty() || self.cursor.eat(",") {
            let (start, mut member) = (self.cursor.start(), self.expr(Power::Always)?);
            if self.cursor.eat(":") {
                let last = self.expr(Power::Always)?;
                member = self.node(start, Kind::Range(member, last))?;
            }
            members.push(member);
        }
        self.cursor.expect(close).map(|()| members)
    }
}
