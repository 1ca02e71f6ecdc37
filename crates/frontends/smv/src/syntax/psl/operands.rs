//! The part of PSL that is plain SMV: constants, names, calls, sets and `case`.

use super::{Parser, Precedence, Result};
use crate::syntax::ast::{Function, Name, NodeId, NodeKind};
use crate::syntax::predicates::is_predicate;
use crate::syntax::token::Token;

impl Parser<'_, '_> {
    /// A primary or a parenthesised expression, with any fields, subscripts and bit selections.
    pub(super) fn operand(&mut self) -> Result<NodeId> {
        let start = self.cursor.start();
        let mut node = if self.cursor.eat("(") {
            self.expr_before(")")?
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
                    NodeKind::Field(node, self.field()?)
                }
            } else if !self.at_repetition() && self.cursor.eat("[") {
                let index = self.expr(Precedence::Always)?;
                if self.cursor.eat(":") {
                    NodeKind::Slice(node, index, self.expr_before("]")?)
                } else {
                    self.cursor.expect("]")?;
                    NodeKind::Index(node, index)
                }
            } else {
                return Ok(node);
            };
            node = self.node(start, kind)?;
        }
    }

    fn primary(&mut self) -> Result<NodeKind> {
        let text = self.cursor.peek();
        let span = self.cursor.span();
        let token = match self.cursor.token_ahead(0) {
            Some(Token::Letters) => Token::keyword(text).unwrap_or(Token::Letters),
            other => other.unwrap_or(Token::Ignored),
        };
        let unexpected = self.cursor.unexpected("an expression");
        self.cursor.take();
        Ok(match token {
            Token::Letters if text == "select" && self.cursor.eat("(") => NodeKind::Slice(
                self.expr_before(",")?,
                self.expr_before(",")?,
                self.expr_before(")")?,
            ),
            Token::Letters => NodeKind::Name(self.names.intern(text)),
            Token::This => NodeKind::This,
            Token::Bool(truth) => NodeKind::Bool(truth),
            Token::Number => NodeKind::Int(self.builder.number(span.start, span.end)?),
            Token::WordConstant => self.builder.word(span.start, span.end)?,
            Token::Function(function) => self.call(function)?,
            Token::Sign(signed) => self.call(Function::Sign { signed })?,
            Token::Case => {
                let mut parts = Vec::new();
                while parts.is_empty() || !self.cursor.eat("esac") {
                    parts.extend([self.expr_before(":")?, self.expr_before(";")?]);
                }
                NodeKind::Case(self.builder.ast.add_list(&parts))
            }
            _ => return Err(unexpected),
        })
    }

    fn is_at_predicate(&self) -> bool {
        self.builder.has_predicates
            && is_predicate(self.cursor.peek())
            && self.cursor.ahead(1) == "("
    }

    fn predicate(&mut self, start: u32, owner: Option<NodeId>) -> Result<NodeKind> {
        let predicate = self.name()?;
        self.cursor.expect("(")?;
        let inside = self.cursor.start();
        let root = if self.cursor.eat("self") {
            NodeKind::This
        } else {
            NodeKind::Name(self.name()?)
        };
        let mut argument = self.node(inside, root)?;
        while self.cursor.eat(".") {
            let field = self.field()?;
            argument = self.node(inside, NodeKind::Field(argument, field))?;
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

    fn call(&mut self, function: Function) -> Result<NodeKind> {
        let arguments = self.members("(", ")")?;
        Ok(NodeKind::Call(
            function,
            self.builder.ast.add_list(&arguments),
        ))
    }

    pub(super) fn set(&mut self) -> Result<NodeId> {
        let start = self.cursor.start();
        let members = self.members("{", "}")?;
        let members = self.builder.ast.add_list(&members);
        self.node(start, NodeKind::Set(members))
    }

    /// Expressions and ranges `low : high`, between commas.
    pub(super) fn members(&mut self, open: &str, close: &str) -> Result<Vec<NodeId>> {
        self.cursor.expect(open)?;
        let mut members = Vec::new();
        while members.is_empty() || self.cursor.eat(",") {
            let start = self.cursor.start();
            let mut member = self.expr(Precedence::Always)?;
            if self.cursor.eat(":") {
                let last = self.expr(Precedence::Always)?;
                member = self.node(start, NodeKind::Range(member, last))?;
            }
            members.push(member);
        }
        self.cursor.expect(close)?;
        Ok(members)
    }
}
