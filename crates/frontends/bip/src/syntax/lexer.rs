//! The lexer.

use logos::{FilterResult, Lexer, Logos};
use orbcheck_model::{FileId, Span};

use crate::{Result, refuse};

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
    #[token("{#", |lexer| skip_past(lexer, "#}"))]
    Foreign,
    #[regex(r"[-+*/%<>=!]=|&&|\|\||\+\+|--|[-+*/%<>=!&|^~?:;,.'@(){}\[\]]")]
    #[token("/*", comment)]
    Sign,
    /// The end of the file.
    End,
}

/// Extends the current token to the end of the next `closer`. Returns whether there is one.
fn skip_past(lexer: &mut Lexer<TokenKind>, closer: &str) -> bool {
    let Some(offset) = lexer.remainder().find(closer) else {
        return false;
    };
    lexer.bump(offset + closer.len());
    true
}

fn comment(lexer: &mut Lexer<TokenKind>) -> FilterResult<(), ()> {
    if skip_past(lexer, "*/") {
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

/// All tokens of a file, and then one of the kind [`TokenKind::End`].
pub fn tokenise(file: FileId, text: &str) -> Result<Vec<Token<'_>>> {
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
    Ok(tokens)
}
