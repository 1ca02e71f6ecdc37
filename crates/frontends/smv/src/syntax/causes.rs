//! Looks around the token at which parsing failed for the real cause, which is often a few tokens
//! earlier.

use std::collections::VecDeque;

use orbcheck_model::{Diagnostic, Span};

use super::dialects;
use super::lexeme::{Lexeme, lexemes};
use super::token::Token;
use crate::hints::{suggestion, swallowed_operator};
use crate::text::quoted;

/// How many tokens before and after the failure are searched.
const LOOK_BEHIND: usize = 200;
const LOOK_AHEAD: usize = 3;

/// Replaces a syntax error in the part of `text` at `whole` by its likely cause, if one is found.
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
    let read = statement.partition_point(|token| token.span.start <= failure.start);
    let so_far = &statement[..read];
    for word in so_far.iter().filter(|token| token.is_word) {
        let after = &text[word.span.end as usize..];
        if let Some(cause) = swallowed_operator(word.text, after) {
            return Diagnostic::error(failure, format!("{}; {cause}", error.message));
        }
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
