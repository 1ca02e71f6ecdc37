//! The tokens of PSL, which are those of SMV with some neighbours glued together.

use logos::Logos;
use orbcheck_model::{Diagnostic, Span};

use super::Result;
use crate::syntax::token::Token;
use crate::text::quoted;

/// The tokens of PSL that SMV's lexer reads as several.
const COMPOUND_TOKENS: [&str; 22] = [
    "&&",
    "||",
    "==",
    "|=",
    "|=>",
    "|->",
    "X!",
    "next!",
    "next_a!",
    "next_e!",
    "next_event!",
    "next_event_a!",
    "next_event_e!",
    "eventually!",
    "until!",
    "until!_",
    "before!",
    "before!_",
    "within!",
    "within!_",
    "whilenot!",
    "whilenot!_",
];

struct PslToken {
    span: Span,
    /// `None` for what is no single token of SMV.
    smv: Option<Token>,
}

/// A position in the tokens of one property.
pub struct Cursor<'a> {
    /// The whole file.
    text: &'a str,
    /// The last is an empty one, which marks the end.
    tokens: Vec<PslToken>,
    position: usize,
}

impl<'a> Cursor<'a> {
    /// Splits the part of `text` at `body` into tokens.
    pub fn new(text: &'a str, body: Span) -> Self {
        let offset = body.start as usize;
        let mut tokens: Vec<PslToken> = Vec::new();
        for (token, range) in Token::lexer(&text[offset..body.end as usize]).spanned() {
            let span = Span::new(body.file, offset + range.start, offset + range.end);
            if let Some(last) = tokens.last_mut()
                && last.span.end == span.start
                && COMPOUND_TOKENS.contains(&&text[last.span.start as usize..span.end as usize])
            {
                last.span.end = span.end;
                last.smv = None;
            } else {
                tokens.push(PslToken {
                    span,
                    smv: token.ok(),
                });
            }
        }
        let end = Span {
            start: body.end,
            ..body
        };
        tokens.push(PslToken {
            span: end,
            smv: None,
        });
        Self {
            text,
            tokens,
            position: 0,
        }
    }

    /// The span of the next token.
    pub fn span(&self) -> Span {
        self.tokens[self.position].span
    }

    pub fn position(&self) -> usize {
        self.position
    }

    /// Goes back to an earlier [`Self::position`].
    pub fn rewind(&mut self, position: usize) {
        self.position = position;
    }

    /// The offset at which the next token starts.
    pub fn start(&self) -> u32 {
        self.span().start
    }

    /// The span from `start` to the end of the last token taken.
    pub fn since(&self, start: u32) -> Span {
        let last = self.tokens[self.position.saturating_sub(1)].span;
        Span {
            start,
            end: last.end.max(start),
            ..last
        }
    }

    pub fn token_ahead(&self, distance: usize) -> Option<Token> {
        self.tokens.get(self.position + distance)?.smv
    }

    /// The text of the token `distance` after the next one. It is empty past the end.
    pub fn ahead(&self, distance: usize) -> &'a str {
        let token = self.tokens.get(self.position + distance);
        token.map_or("", |PslToken { span, .. }| {
            &self.text[span.start as usize..span.end as usize]
        })
    }

    pub fn peek(&self) -> &'a str {
        self.ahead(0)
    }

    pub fn take(&mut self) -> &'a str {
        let text = self.peek();
        self.position = (self.position + 1).min(self.tokens.len() - 1);
        text
    }

    /// Takes the next token if it is `text`, and says whether it was.
    pub fn eat(&mut self, text: &str) -> bool {
        let is_next = self.peek() == text;
        if is_next {
            self.take();
        }
        is_next
    }

    pub fn expect(&mut self, text: &str) -> Result<()> {
        if self.eat(text) {
            Ok(())
        } else {
            Err(self.unexpected(&quoted(text)))
        }
    }

    pub fn unexpected(&self, wanted: &str) -> Diagnostic {
        let found = if self.peek().is_empty() {
            "end of the property".into()
        } else {
            quoted(self.peek())
        };
        Diagnostic::error(
            self.span(),
            format!("syntax error in PSL: unexpected {found}, expected {wanted}"),
        )
    }
}
