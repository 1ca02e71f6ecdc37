//! The lexer, and a cursor over its tokens.

use logos::{FilterResult, Lexer, Logos};
use orbcheck_model::{FileId, Span, deep};

use super::ast::Name;
use crate::{Result, limits, refuse};

#[derive(Logos, Clone, Copy, Debug, PartialEq, Eq)]
#[logos(skip r"[\s\u{feff}\x1a]+")]
#[logos(skip(r"//[^\r\n]*", allow_greedy = true))]
pub enum TokenKind {
    #[regex("[A-Za-z_][A-Za-z0-9_]*")]
    Word,
    #[regex("[0-9]+|0[xX][0-9a-fA-F]+")]
    Int,
    #[regex(r"([0-9]+\.[0-9]*|\.[0-9]+)([eE][+-]?[0-9]+)?|[0-9]+[eE][+-]?[0-9]+")]
    Float,
    #[regex(r#""([^"\\]|\\.)*""#)]
    String,
    /// C code between `{#` and `#}`.
    #[token("{#", |lexer| pass(lexer, "#}"))]
    Foreign,
    #[regex(r"[-+*/%<>=!]=|&&|\|\||\+\+|--|[-+*/%<>=!&|^~?:;,.'@(){}\[\]]")]
    #[token("/*", comment)]
    Sign,
    End,
}

fn pass(lexer: &mut Lexer<TokenKind>, closer: &str) -> bool {
    lexer
        .remainder()
        .find(closer)
        .map(|at| lexer.bump(at + closer.len()))
        .is_some()
}

fn comment(lexer: &mut Lexer<TokenKind>) -> FilterResult<(), ()> {
    if pass(lexer, "*/") {
        FilterResult::Skip
    } else {
        FilterResult::Error(())
    }
}

/// Whether `package` or `model` comes first, after any comments and annotations.
pub fn begins_like_bip(text: &str) -> bool {
    let mut tokens = TokenKind::lexer(text)
        .spanned()
        .map(|(_, range)| &text[range])
        .peekable();
    while tokens.next_if_eq(&"@").is_some() {
        tokens.next();
        if tokens.next_if_eq(&"(").is_some() {
            tokens.find(|&token| token == ")");
        }
    }
    matches!(tokens.next(), Some("package" | "model"))
}

#[derive(Clone, Copy)]
pub struct Token<'a> {
    pub kind: TokenKind,
    pub text: &'a str,
    pub span: Span,
}

pub struct Parser<'a> {
    text: &'a str,
    /// Ends with a token of the kind `End`.
    tokens: Vec<Token<'a>>,
    position: usize,
    depth: usize,
}

impl<'a> Parser<'a> {
    pub fn new(file: FileId, text: &'a str) -> Result<Self> {
        let mut tokens = Vec::new();
        for (kind, range) in TokenKind::lexer(text).spanned() {
            let span = Span::new(file, range.start, range.end);
            let Ok(kind) = kind else {
                let message = match text[range.start..].chars().next().unwrap_or_default() {
                    '/' => "this comment is never closed".to_owned(),
                    '"' => "this string is never closed".to_owned(),
                    '{' => "this C code is never closed".to_owned(),
                    other => format!("unexpected character {other:?}"),
                };
                return refuse(span, message);
            };
            tokens.push(Token {
                kind,
                text: &text[range],
                span,
            });
        }
        let end = text.trim_end().len();
        tokens.push(Token {
            kind: TokenKind::End,
            text: "",
            span: Span::new(file, end, end),
        });
        Ok(Self {
            text,
            tokens,
            position: 0,
            depth: 0,
        })
    }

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
        Span {
            end: self.tokens[self.position.saturating_sub(1)]
                .span
                .end
                .max(start.start),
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
