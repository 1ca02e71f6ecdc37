//! The parser's cursor over the tokens, and the combinators that all grammar rules use.

use orbcheck_model::{FileId, Span, deep};

use super::ast::Name;
use super::lexer::{Token, TokenKind, tokenise};
use crate::{Result, limits, refuse};

/// A position in a file's tokens. The grammar rules are its methods, in the files next to this one.
pub struct Parser<'a> {
    text: &'a str,
    /// Ends with a token of the kind `End`.
    tokens: Vec<Token<'a>>,
    position: usize,
    /// How many calls of [`Self::nested`] are open.
    depth: usize,
}

impl<'a> Parser<'a> {
    pub fn new(file: FileId, text: &'a str) -> Result<Self> {
        Ok(Self {
            text,
            tokens: tokenise(file, text)?,
            position: 0,
            depth: 0,
        })
    }

    /// The token `distance` after the next one, or the end of the file.
    pub fn ahead(&self, distance: usize) -> Token<'a> {
        self.tokens[(self.position + distance).min(self.tokens.len() - 1)]
    }

    pub fn peek(&self) -> Token<'a> {
        self.ahead(0)
    }

    pub fn advance(&mut self) -> Token<'a> {
        let token = self.peek();
        self.position = (self.position + 1).min(self.tokens.len() - 1);
        token
    }

    pub fn at(&self, text: &str) -> bool {
        self.peek().text == text
    }

    /// Takes the next token if it is `text`, and returns whether it was.
    pub fn eat(&mut self, text: &str) -> bool {
        let found = self.at(text);
        if found {
            self.advance();
        }
        found
    }

    pub fn expect(&mut self, text: &str) -> Result<()> {
        if self.eat(text) {
            Ok(())
        } else {
            self.expected(&format!("`{text}`"))
        }
    }

    /// The error that the next token is not `wanted`.
    pub fn expected<T>(&self, wanted: &str) -> Result<T> {
        let Token { kind, text, span } = self.peek();
        match kind {
            TokenKind::End => refuse(
                span,
                format!("expected {wanted}, found the end of the file"),
            ),
            TokenKind::Foreign => refuse(span, "C code between `{#` and `#}` cannot be modelled"),
            _ => refuse(span, format!("expected {wanted}, found `{text}`")),
        }
    }

    /// From `start` to the end of the last token taken.
    pub fn since(&self, start: Span) -> Span {
        let last = self.tokens[self.position.saturating_sub(1)];
        Span {
            end: last.span.end.max(start.start),
            ..start
        }
    }

    /// The text of `span` on one line.
    pub fn quote(&self, span: Span) -> String {
        self.text[span.start as usize..span.end as usize]
            .split_whitespace()
            .collect::<Vec<_>>()
            .join(" ")
    }

    pub fn name(&mut self) -> Result<Name> {
        if self.peek().kind != TokenKind::Word {
            return self.expected("a name");
        }
        let token = self.advance();
        Ok(Name::new(token.text, token.span))
    }

    /// A name that is not that of an array.
    pub fn simple_name(&mut self) -> Result<Name> {
        let name = self.name()?;
        if self.at("[") {
            refuse(name.span, format!("the array `{name}` cannot be modelled"))
        } else {
            Ok(name)
        }
    }

    /// Names joined by dots, as in `a.b.c`.
    pub fn path(&mut self) -> Result<Name> {
        let mut path = self.simple_name()?;
        while self.eat(".") {
            path.text.push('.');
            path.text += &self.simple_name()?.text;
        }
        Ok(Name {
            span: self.since(path.span),
            ..path
        })
    }

    /// One or more items with the sign `by` between them.
    pub fn separated<T>(
        &mut self,
        by: &str,
        mut item: impl FnMut(&mut Self) -> Result<T>,
    ) -> Result<Vec<T>> {
        let mut items = vec![item(self)?];
        while self.eat(by) {
            items.push(item(self)?);
        }
        Ok(items)
    }

    /// A list in parentheses. If it is empty, they may be left out.
    pub fn arguments<T>(&mut self, item: impl FnMut(&mut Self) -> Result<T>) -> Result<Vec<T>> {
        if !self.eat("(") || self.eat(")") {
            return Ok(Vec::new());
        }
        let items = self.separated(",", item)?;
        self.expect(")")?;
        Ok(items)
    }

    /// Runs a recursive rule, within the limit on nesting and with room on the stack.
    pub fn nested<T>(&mut self, parse: impl FnOnce(&mut Self) -> Result<T>) -> Result<T> {
        self.depth += 1;
        limits::at_most(
            self.depth,
            limits::NESTING,
            "levels of nesting",
            self.peek().span,
        )?;
        let result = deep(|| parse(self));
        self.depth -= 1;
        result
    }
}
