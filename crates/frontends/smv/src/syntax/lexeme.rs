//! Tokens with their text, for explaining an error in a file that does not parse.

use logos::Logos;
use orbcheck_model::Span;

use super::token::{BadToken, Token};

/// A token with its text.
#[derive(Clone, Copy)]
pub struct Lexeme<'a> {
    pub text: &'a str,
    pub span: Span,
    /// Whether it is a name or a keyword.
    pub is_word: bool,
}

impl Lexeme<'_> {
    pub fn is_name(self) -> bool {
        self.is_word && Token::keyword(self.text).is_none()
    }
}

/// The tokens of the part of `text` at `whole`. The comments of other languages are left out too.
pub fn lexemes(text: &str, whole: Span) -> impl Iterator<Item = Lexeme<'_>> {
    let offset = whole.start as usize;
    let mut lexer = Token::lexer(&text[offset..whole.end as usize]);
    std::iter::from_fn(move || {
        let token = lexer.find(|token| *token != Err(BadToken::ForeignComment))?;
        let span = Span::new(
            whole.file,
            offset + lexer.span().start,
            offset + lexer.span().end,
        );
        Some(Lexeme {
            text: lexer.slice(),
            span,
            is_word: token == Ok(Token::Letters),
        })
    })
}
