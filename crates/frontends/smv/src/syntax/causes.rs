//! Looks around the token at which parsing failed for the real cause, which is often a few tokens
//! earlier.

use std::collections::VecDeque;

use logos::Logos;
use orbcheck_model::{Diagnostic, Span};

use super::dialects;
use super::token::{BadToken, Token};
use crate::hints::{suggestion, swallowed_operator};
use crate::text::quoted;

/// How many tokens before and after the failure are searched.
const LOOK_BEHIND: usize = 200;
const LOOK_AHEAD: usize = 3;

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

/// `error`, or a better one. It arose in parsing the part of `text` at `whole`.
///
/// The cause goes into the message and not the help, since some callers show the message alone.
pub fn diagnose(error: Diagnostic, text: &str, whole: Span) -> Diagnostic {
    let Some(failure) = error.span else {
        return error;
    };
    let statement = statement_at(lexemes(text, whole), failure);
    if let Some(foreign) = dialects::recognise(lexemes(text, whole), &statement) {
        return foreign;
    }
    let so_far = &statement[..statement.partition_point(|token| token.span.start <= failure.start)];
    let swallowed =
        |token: &Lexeme| swallowed_operator(token.text, &text[token.span.end as usize..]);
    if let Some(cause) = so_far
        .iter()
        .filter(|token| token.is_word)
        .find_map(swallowed)
    {
        return Diagnostic::error(failure, format!("{}; {cause}", error.message));
    }
    match *so_far {
        [.., callee, open] if callee.is_name() && open.text == "(" && open.span == failure => {
            unknown_function(callee, &error.message)
        }
        _ => error,
    }
}

fn unknown_function(callee: Lexeme, message: &str) -> Diagnostic {
    if let Some(foreign) = dialects::foreign_function(callee) {
        return foreign;
    }
    let common = [
        "init", "next", "abs", "min", "max", "count", "toint", "bool", "resize", "extend",
    ];
    let message = format!("{message}; there is no function {}", quoted(callee.text));
    Diagnostic {
        help: suggestion(callee.text, common.into_iter()),
        ..Diagnostic::error(callee.span, message)
    }
}

/// The tokens of the part of `text` at `whole`. The comments of other languages are left out too.
fn lexemes(text: &str, whole: Span) -> impl Iterator<Item = Lexeme<'_>> {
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

/// The tokens from the `;` or the keyword of a section before `failure`, to just after it.
fn statement_at<'a>(tokens: impl Iterator<Item = Lexeme<'a>>, failure: Span) -> Vec<Lexeme<'a>> {
    let mut tokens = tokens.peekable();
    let mut statement = VecDeque::new();
    while let Some(token) = tokens.next_if(|token| token.span.start < failure.start) {
        if token.text == ";" || Token::keyword(token.text).is_some_and(Token::starts_section) {
            statement.clear();
        } else if statement.len() == LOOK_BEHIND {
            statement.pop_front();
        }
        statement.push_back(token);
    }
    statement
        .into_iter()
        .chain(tokens.take(1 + LOOK_AHEAD))
        .collect()
}
