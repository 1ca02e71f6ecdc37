//! Expressions and statements.

use orbcheck_model::Span;

use super::ast::{Expr, ExprKind, Statement};
use super::lexer::TokenKind;
use super::parser::Parser;
use crate::system::Op;
use crate::{Result, limits, refuse};

/// A binary operator and its precedence, as in C. A higher one binds more tightly.
fn operator(sign: &str) -> Option<(Op, u8)> {
    Some(match sign {
        "||" => (Op::Or, 1),
        "&&" => (Op::And, 2),
        "|" => (Op::BitOr, 3),
        "^" => (Op::BitXor, 4),
        "&" => (Op::BitAnd, 5),
        "==" => (Op::Equal, 6),
        "!=" => (Op::Unequal, 6),
        "<" => (Op::Less, 7),
        "<=" => (Op::AtMost, 7),
        ">" => (Op::Greater, 7),
        ">=" => (Op::AtLeast, 7),
        "+" => (Op::Add, 8),
        "-" => (Op::Subtract, 8),
        "*" => (Op::Multiply, 9),
        "/" => (Op::Divide, 9),
        "%" => (Op::Remainder, 9),
        _ => return None,
    })
}

fn int(number: i128, span: Span) -> Expr {
    Expr::new(ExprKind::Int(number), span)
}

/// A decimal or hexadecimal integer. 2^31 is allowed, since a minus sign may stand before it.
pub fn integer_literal(text: &str, span: Span) -> Result<Expr> {
    let number = match text.strip_prefix("0x").or(text.strip_prefix("0X")) {
        Some(digits) => i128::from_str_radix(digits, 16),
        None => text.parse(),
    };
    match number {
        Ok(number) if number.unsigned_abs() <= 1 << 31 => Ok(int(number, span)),
        _ => refuse(span, format!("`{text}` is not a 32-bit integer")),
    }
}

impl Parser<'_> {
    pub fn expression(&mut self) -> Result<Expr> {
        let condition = self.binary(1)?;
        if !self.eat("?") {
            return Ok(condition);
        }
        self.nested(|parser| {
            let then = parser.expression()?;
            parser.expect(":")?;
            let otherwise = parser.expression()?;
            let span = parser.since(condition.span);
            Ok(Expr::new(
                ExprKind::Conditional(Box::new([condition, then, otherwise])),
                span,
            ))
        })
    }

    /// Precedence climbing: takes the operators whose precedence is at least `lowest`.
    fn binary(&mut self, lowest: u8) -> Result<Expr> {
        self.nested(|parser| {
            let start = parser.peek().span;
            let mut left = parser.operand()?;
            while let Some((op, precedence)) = operator(parser.peek().text)
                && precedence >= lowest
            {
                parser.advance();
                let right = parser.binary(precedence + 1)?;
                left = Expr::new(
                    ExprKind::Binary(op, Box::new([left, right])),
                    parser.since(start),
                );
                // A chain grows the tree without any recursion of the parser.
                limits::at_most(left.height, limits::NESTING, "levels of nesting", start)?;
            }
            Ok(left)
        })
    }

    /// A primary expression, with any unary operators before it.
    pub fn operand(&mut self) -> Result<Expr> {
        let token = self.peek();
        let kind = match (token.kind, token.text) {
            (TokenKind::Int, text) => return integer_literal(text, self.advance().span),
            (TokenKind::Float, _) => ExprKind::Opaque(format!("the float {}", self.advance().text)),
            (TokenKind::String, _) => {
                ExprKind::Opaque(format!("the string {}", self.advance().text))
            }
            (_, "true" | "false") => ExprKind::Bool(self.advance().text == "true"),
            (TokenKind::Word, _) => {
                let name = self.path()?;
                if self.at("(") {
                    ExprKind::Call(name, self.arguments(Self::expression)?)
                } else {
                    ExprKind::Name(name.text)
                }
            }
            (_, "(") => {
                self.advance();
                let inner = self.expression()?;
                self.expect(")")?;
                return Ok(inner);
            }
            (_, sign @ ("!" | "-" | "+" | "~")) => {
                self.advance();
                let inner = self.nested(Self::operand)?;
                // `+x` is `0 + x`, `-x` is `0 - x`, and in two's complement `~x` is `-1 - x`.
                match sign {
                    "!" => ExprKind::Not(Box::new(inner)),
                    "+" => ExprKind::Binary(Op::Add, Box::new([int(0, token.span), inner])),
                    "-" => ExprKind::Binary(Op::Subtract, Box::new([int(0, token.span), inner])),
                    _ => ExprKind::Binary(Op::Subtract, Box::new([int(-1, token.span), inner])),
                }
            }
            _ => return self.expected("an expression"),
        };
        Ok(Expr::new(kind, self.since(token.span)))
    }

    /// The statements after `keyword`, if it comes next.
    pub fn action(&mut self, keyword: &str) -> Result<Vec<Statement>> {
        if self.eat(keyword) {
            self.statement()
        } else {
            Ok(Vec::new())
        }
    }

    /// A `provided` clause, if one comes next.
    pub fn guard(&mut self) -> Result<Option<Expr>> {
        self.expression_after("provided")
    }

    /// The expression after `keyword`, if that comes next.
    pub fn expression_after(&mut self, keyword: &str) -> Result<Option<Expr>> {
        if self.eat(keyword) {
            self.expression().map(Some)
        } else {
            Ok(None)
        }
    }

    /// Statements up to one of `closers`, which is not taken.
    fn statements(&mut self, closers: &[&str]) -> Result<Vec<Statement>> {
        let mut all = Vec::new();
        while !closers.contains(&self.peek().text) {
            all.extend(self.statement()?);
        }
        Ok(all)
    }

    /// One statement, or a block of them.
    fn statement(&mut self) -> Result<Vec<Statement>> {
        self.nested(|parser| {
            if parser.eat(";") {
                Ok(Vec::new())
            } else if parser.eat("{") {
                let block = parser.statements(&["}"])?;
                parser.advance();
                Ok(block)
            } else if parser.eat("if") {
                Ok(vec![parser.conditional()?])
            } else {
                let simple = parser.simple_statement()?;
                parser.expect(";")?;
                Ok(vec![simple])
            }
        })
    }

    /// What follows `if`: BIP2's `then ... else ... fi`, or C's form.
    fn conditional(&mut self) -> Result<Statement> {
        let condition = self.expression()?;
        if !self.eat("then") {
            return Ok(Statement::If(
                condition,
                self.statement()?,
                self.action("else")?,
            ));
        }
        let then = self.statements(&["else", "fi", "}"])?;
        let otherwise = if self.eat("else") {
            self.statements(&["fi", "}"])?
        } else {
            Vec::new()
        };
        self.expect("fi")?;
        Ok(Statement::If(condition, then, otherwise))
    }

    /// A call or an assignment. `x += e` and `x++` become plain assignments.
    fn simple_statement(&mut self) -> Result<Statement> {
        if self.peek().kind != TokenKind::Word {
            return self.expected("a statement");
        }
        let name = self.path()?;
        let sign = self.peek().text;
        if sign == "(" {
            if ["while", "for", "switch"].contains(&name.text.as_str()) {
                return refuse(name.span, format!("BIP has no `{name}` statement"));
            }
            return Ok(Statement::Call(name, self.arguments(Self::expression)?));
        }
        if self.eat("=") {
            return Ok(Statement::Assign(name, self.expression()?));
        }
        let update = match sign {
            "++" | "--" | "+=" | "-=" | "*=" | "/=" | "%=" => operator(&sign[..1]),
            _ => None,
        };
        let Some((op, _)) = update else {
            return self.expected("`=`");
        };
        self.advance();
        let amount = if sign.ends_with('=') {
            self.expression()?
        } else {
            int(1, name.span)
        };
        let old = Expr::new(ExprKind::Name(name.text.clone()), name.span);
        let span = self.since(name.span);
        Ok(Statement::Assign(
            name,
            Expr::new(ExprKind::Binary(op, Box::new([old, amount])), span),
        ))
    }
}
