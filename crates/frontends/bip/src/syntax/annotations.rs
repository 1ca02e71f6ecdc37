//! Annotations, of which `@bits` and `@range` have a meaning here.

use orbcheck_model::Span;

use super::ast::{Expr, Name, Narrowing};
use super::code::integer_literal;
use super::lexer::TokenKind;
use super::parser::Parser;
use crate::{Result, refuse};

/// A `@bits` or `@range` that waits for the declaration after it to take it.
pub struct Annotation {
    span: Span,
    pub narrowing: Narrowing,
}

/// Refuses an annotation that no declaration took.
pub fn refuse_unused(annotation: Option<Annotation>) -> Result<()> {
    match annotation {
        Some(Annotation { span, .. }) => refuse(
            span,
            "this annotation belongs on `data` or `extern function`",
        ),
        None => Ok(()),
    }
}

impl Parser<'_> {
    /// Any annotations. Those of other tools are skipped.
    pub fn annotations(&mut self) -> Result<Option<Annotation>> {
        let mut annotation = None;
        while self.eat("@") {
            let Name { text, span } = self.name()?;
            if text != "bits" && text != "range" {
                self.skip_arguments()?;
                continue;
            }
            let mut values = self.arguments(Self::annotation_value)?.into_iter();
            let narrowing = match (text.as_str(), values.next(), values.next(), values.next()) {
                ("bits", Some(bits), None, None) => Narrowing::Bits(bits),
                ("range", Some(low), Some(high), None) => Narrowing::Range(low, high),
                _ => return refuse(span, "expected `@bits(N)` or `@range(LOW, HIGH)`"),
            };
            if annotation.is_some() {
                return refuse(span, "a declaration takes one `@bits` or `@range`");
            }
            annotation = Some(Annotation { span, narrowing });
        }
        Ok(annotation)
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
        integer_literal(token.text.trim_matches('"').trim(), token.span)
    }
}
