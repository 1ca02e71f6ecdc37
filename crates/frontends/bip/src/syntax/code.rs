//! Expressions, statements and annotations.

use orbcheck_model::Span;

use super::ast::{Expr, ExprKind, Name, Narrowing, Statement};
use super::tokens::{Parser, TokenKind};
use crate::system::Op;
use crate::{Result, limits, refuse};

/// An operator and how tightly it binds, as in C.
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

fn literal(text: &str, span: Span) -> Result<Expr> {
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
        let when = self.binary(1)?;
        if !self.eat("?") {
            return Ok(when);
        }
        self.nested(|parser| {
            let then = parser.expression()?;
            parser.expect(":")?;
            let otherwise = parser.expression()?;
            let span = parser.since(when.span);
            Ok(Expr::new(
                ExprKind::Conditional(Box::new([when, then, otherwise])),
                span,
            ))
        })
    }

    fn binary(&mut self, weakest: u8) -> Result<Expr> {
        self.nested(|parser| {
            let start = parser.peek().span;
            let mut left = parser.operand()?;
            while let Some((op, strength)) =
                operator(parser.peek().text).filter(|found| found.1 >= weakest)
            {
                parser.advance();
                let right = parser.binary(strength + 1)?;
                left = Expr::new(
                    ExprKind::Binary(op, Box::new([left, right])),
                    parser.since(start),
                );
                limits::at_most(left.height, limits::NESTING, "levels of nesting", start)?;
            }
            Ok(left)
        })
    }

    pub fn operand(&mut self) -> Result<Expr> {
        let token = self.peek();
        let kind = match (token.kind, token.text) {
            (TokenKind::Int, text) => return literal(text, self.advance().span),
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

    pub fn guard(&mut self) -> Result<Option<Expr>> {
        self.eat("provided").then(|| self.expression()).transpose()
    }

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

    fn conditional(&mut self) -> Result<Statement> {
        let when = self.expression()?;
        if !self.eat("then") {
            return Ok(Statement::If(when, self.statement()?, self.action("else")?));
        }
        let then = self.statements(&["else", "fi", "}"])?;
        let otherwise = if self.eat("else") {
            self.statements(&["fi", "}"])?
        } else {
            Vec::new()
        };
        self.expect("fi")?;
        Ok(Statement::If(when, then, otherwise))
    }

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
        let updates = ["++", "--", "+=", "-=", "*=", "/=", "%="].contains(&sign);
        let Some((op, _)) = updates.then(|| operator(&sign[..1])).flatten() else {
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

    /// Any annotations. Those of other tools are skipped.
    pub fn annotations(&mut self) -> Result<Option<(Span, Narrowing)>> {
        let mut narrowing = None;
        while self.eat("@") {
            let Name { text, span } = self.name()?;
            if text != "bits" && text != "range" {
                self.skip_arguments()?;
                continue;
            }
            let mut values = self.arguments(Self::annotation_value)?.into_iter();
            let found = match (text.as_str(), values.next(), values.next(), values.next()) {
                ("bits", Some(bits), None, None) => Narrowing::Bits(bits),
                ("range", Some(low), Some(high), None) => Narrowing::Range(low, high),
                _ => return refuse(span, "expected `@bits(N)` or `@range(LOW, HIGH)`"),
            };
            if narrowing.replace((span, found)).is_some() {
                return refuse(span, "a declaration takes one `@bits` or `@range`");
            }
        }
        Ok(narrowing)
    }

    fn skip_arguments(&mut self) -> Result<()> {
        if self.eat("(") {
            while !self.at(")") && self.peek().kind != TokenKind::End {
                self.advance();
            }
            self.expect(")")?;
        }
        Ok(())
    }

    /// An expression, or `key="number"`, which is the form that the BIP2 compiler accepts.
    fn annotation_value(&mut self) -> Result<Expr> {
        if self.ahead(1).text == "=" {
            self.name()?;
            self.advance();
        }
        if self.peek().kind != TokenKind::String {
            return self.expression();
        }
        let token = self.advance();
        literal(token.text.trim_matches('"').trim(), token.span)
    }
}
