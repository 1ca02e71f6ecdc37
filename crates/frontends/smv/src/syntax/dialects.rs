//! Recognises the languages that are easily taken for NuSMV's: Cadence SMV, nuXmv's extensions and
//! BIP.
//!
//! This is asked only about a text that is refused anyway, so none of their words is reserved.

use orbcheck_model::{Diagnostic, Span};

use super::lexeme::Lexeme;
use super::token::Token;
use crate::text::quoted;

/// Each starts a statement of Cadence SMV, and is followed by a name.
const CADENCE_DECLARATIONS: [&str; 14] = [
    "typedef",
    "scalarset",
    "ordset",
    "input",
    "output",
    "INPUT",
    "OUTPUT",
    "layer",
    "abstract",
    "breaking",
    "assert",
    "assume",
    "prove",
    "using",
];
/// Each is followed by `(`.
const CADENCE_STATEMENTS: [&str; 6] = ["if", "for", "forall", "switch", "chain", "assert"];
/// Each is followed by `{`.
const CADENCE_BLOCKS: [&str; 3] = ["case", "default", "struct"];
const NUXMV_SECTIONS: [&str; 7] = [
    "URGENT",
    "FUN",
    "PRED",
    "PREDICATES",
    "MIRROR",
    "PARSYNTH",
    "COMPID",
];
const NUXMV_FUNCTIONS: [&str; 15] = [
    "floor",
    "pow",
    "sqrt",
    "exp",
    "ln",
    "sin",
    "cos",
    "tan",
    "asin",
    "acos",
    "atan",
    "ITE",
    "time_since",
    "time_until",
    "noncontinuous",
];
const NUXMV_TYPES: [&str; 6] = ["integer", "Integer", "real", "Real", "clock", "continuous"];

/// The error for a text in another language, given all its tokens and the statement that failed.
pub fn recognise<'a>(
    tokens: impl Iterator<Item = Lexeme<'a>>,
    statement: &[Lexeme],
) -> Option<Diagnostic> {
    let mut tokens = tokens.peekable();
    if let Some(keyword) = tokens.next_if(|first| ["package", "model"].contains(&first.text))
        && tokens.peek().is_some_and(|next| next.is_name())
    {
        return Some(bip(keyword));
    }
    if let Some(error) = cadence_module(tokens) {
        return Some(error);
    }
    // The operators of PSL are words, so `always input until x` is no declaration.
    if statement.first()?.text == "PSLSPEC" {
        return None;
    }
    statement
        .windows(2)
        .enumerate()
        .find_map(|(position, pair)| {
            let previous = statement[..position].last().copied();
            cadence_statement(previous, pair[0], pair[1])
                .or_else(|| nuxmv_construct(pair[0], pair[1]))
        })
}

/// The error for a call of `callee`, if nuXmv has such a function.
pub fn foreign_function(callee: Lexeme) -> Option<Diagnostic> {
    let construct = format!("the function {}", quoted(callee.text));
    NUXMV_FUNCTIONS
        .contains(&callee.text)
        .then(|| nuxmv(callee.span, &construct))
}

/// The error for a declaration of the type `name`, which is no module, if another language has it.
pub fn foreign_type(name: &str, span: Span) -> Option<Diagnostic> {
    if name == "assert" {
        return Some(cadence(span, "`assert`"));
    }
    NUXMV_TYPES
        .contains(&name)
        .then(|| nuxmv(span, &format!("the type {}", quoted(name))))
}

fn bip(keyword: Lexeme) -> Diagnostic {
    let message = format!(
        "{} starts a BIP model, and this file is read as SMV",
        quoted(keyword.text)
    );
    let help = "an SMV model starts with `MODULE main`, and the name of a BIP file ends in `.bip`";
    Diagnostic::error(keyword.span, message).with_help(help)
}

/// Finds `MODULE name(..) {` wherever it is, since the first error is often at a comment or an
/// `#include`.
fn cadence_module<'a>(tokens: impl Iterator<Item = Lexeme<'a>>) -> Option<Diagnostic> {
    let mut tokens = tokens.peekable();
    while let Some(keyword) = tokens.find(|token| token.text.eq_ignore_ascii_case("module")) {
        let Some(name) = tokens.next_if(|name| name.is_name()) else {
            continue;
        };
        if tokens.next_if(|token| token.text == "(").is_some() {
            tokens.find(|token| token.text == ")");
        }
        if let Some(brace) = tokens.next_if(|token| token.text == "{") {
            return Some(cadence(brace.span, "a module body in braces"));
        }
        if keyword.text == "module" && name.text == "main" {
            let error = cadence(keyword.span, "`module` in lower case");
            return Some(
                error.with_help("NuSMV's language has `MODULE`, `VAR` and `ASSIGN` in capitals"),
            );
        }
    }
    None
}

fn starts_operand(token: Lexeme) -> bool {
    match Token::keyword(token.text) {
        Some(keyword) => matches!(
            keyword,
            Token::Prefix(_) | Token::BoundablePrefix(_) | Token::Bool(_)
        ),
        None => token.is_word || ["!", "~"].contains(&token.text),
    }
}

/// The error for two neighbouring tokens, if they start a statement of Cadence SMV.
fn cadence_statement(
    previous: Option<Lexeme>,
    first: Lexeme,
    second: Lexeme,
) -> Option<Diagnostic> {
    // After an operator or a colon, `input` and `switch` are the names of a variable and of a
    // module.
    let starts_statement = previous.is_none_or(|previous| match previous.text {
        ";" | ")" | "{" | "}" => true,
        ":" => first.text == "assert",
        _ => previous.is_word,
    });
    let word = quoted(first.text);
    if starts_statement && CADENCE_DECLARATIONS.contains(&first.text) && starts_operand(second) {
        Some(cadence(first.span, &word))
    } else if starts_statement && CADENCE_STATEMENTS.contains(&first.text) && second.text == "(" {
        Some(cadence(first.span, &format!("{word} with parentheses")))
    } else if CADENCE_BLOCKS.contains(&first.text) && second.text == "{" {
        Some(cadence(first.span, &format!("{word} with braces")))
    } else {
        None
    }
}

/// The error for two neighbouring tokens, if they start an extension of nuXmv.
fn nuxmv_construct(first: Lexeme, second: Lexeme) -> Option<Diagnostic> {
    match (first.text, second.text) {
        (section, _)
            if NUXMV_SECTIONS.contains(&section)
                && (starts_operand(second) || second.text == "(") =>
        {
            Some(nuxmv(
                first.span,
                &format!("the section {}", quoted(section)),
            ))
        }
        ("@", "TIME_DOMAIN" | "F" | "O") => {
            let span = Span {
                end: second.span.end,
                ..first.span
            };
            Some(nuxmv(
                span,
                &format!("`@{}`, for timed models,", second.text),
            ))
        }
        ("f" | "F", "'") => Some(nuxmv(first.span, "a fraction such as `f'1/2`")),
        ("array", index) if NUXMV_TYPES.contains(&index) => {
            Some(nuxmv(second.span, "an unbounded array"))
        }
        _ => None,
    }
}

fn cadence(span: Span, construct: &str) -> Diagnostic {
    let message = format!("{construct} is Cadence SMV, which orbcheck does not read");
    Diagnostic::error(span, message).with_help(
        "NuSMV's language has sections such as `VAR`, `ASSIGN` and `LTLSPEC`, and chooses with \
         `case .. esac`",
    )
}

fn nuxmv(span: Span, construct: &str) -> Diagnostic {
    let message = format!("{construct} is an extension of nuXmv, which orbcheck does not support");
    Diagnostic::error(span, message).with_help(
        "only finite types and discrete steps are supported: use a range such as `0..255`, or a \
         word",
    )
}
