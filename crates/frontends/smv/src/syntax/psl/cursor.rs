//! The tokens of PSL, which are those of SMV with some neighbours glued together.

use logos::Logos;
use orbcheck_model::{Diagnostic, Span};

use super::Result;
use crate::syntax::token::Token;
use crate::text::quoted;

const GLUED: &str = "&& || == |= |=> |-> X! next! next_a! next_e! next_event! next_event_a! next_event_e! \
    eventually! until! until!_ before! before!_ within! within!_ whilenot! whilenot!_";

pub struct Cursor<'a> {
    text: &'a str,
    /// The last is an empty one at the end.
    tokens: Vec<(Span, Option<Token>)>,
    position: usize,
}

impl<'a> Cursor<'a> {
    pub fn new(text: &'a str, body: Span) -> Self {
        let (mut tokens, offset) = (Vec::<(Span, _)>::new(), body.start as usize);
        for (token, range) in Token::lexer(&text[offset..body.end as usize]).spanned() {
            let span = Span::new(body.file, offset + range.start, offset + range.end);
            let glues = |last: Span| {
                let both = &text[last.start as usize..span.end as usize];
                last.end == span.start && GLUED.split(' ').any(|glued| glued == both)
            };
            match tokens.last_mut() {
                Some(last) if glues(last.0) => {
                    *last = (
                        Span {
                            end: span.end,
                            ..last.0
                        },
                        None,
                    )
                }
                _ => tokens.push((span, token.ok())),
            }
        }
        tokens.push((
            Span {
                start: body.end,
                ..body
            },
            None,
        ));
        Self {
            text,
            tokens,
            position: 0,
        }
    }

    pub fn span(&self) -> Span {
        self.tokens[self.position].0
    }

    pub fn position(&self) -> usize {
        self.position
    }

    /// Goes back to an earlier [`Self::position`].
    pub fn rewind(&mut self, position: usize) {
        self.position = position;
    }

    pub fn start(&self) -> u32 {
        self.span().start
    }

    pub fn since(&self, start: u32) -> Span {
        let last = self.tokens[self.position.saturating_sub(1)].0;
        Span {
            start,
            end: last.end.max(start),
            ..last
        }
    }

    pub fn token_ahead(&self, distance: usize) -> Option<Token> {
        self.tokens.get(self.position + distance)?.1
    }

    /// Empty past the end.
    pub fn ahead(&self, distance: usize) -> &'a str {
        let token = self.tokens.get(self.position + distance);
        token.map_or("", |(span, _)| {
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

    pub fn eat(&mut self, text: &str) -> bool {
        self.peek() == text && self.take() == text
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
