//! Syntax errors in plain words.

use lalrpop_util::ParseError;
use orbcheck_model::{Diagnostic, FileId, Span};

use super::token::{BadToken, Token};
use crate::text::quoted;

/// The parser's error as a diagnostic: what it found, what it expected, and any advice.
pub fn explain<T>(error: ParseError<u32, T, Diagnostic>, file: FileId, text: &str) -> Diagnostic {
    let (start, end, expected) = match error {
        ParseError::User { error } => return error,
        ParseError::InvalidToken { location } => (location, location, Vec::new()),
        ParseError::UnrecognizedEof { location, expected } => (location, location, expected),
        ParseError::UnrecognizedToken {
            token: (start, _, end),
            expected,
        } => (start, end, expected),
        ParseError::ExtraToken {
            token: (start, _, end),
        } => (start, end, Vec::new()),
    };
    let before = text[..start as usize].trim_end();
    let found = &text[start as usize..end as usize];
    let expected: Vec<_> = expected
        .iter()
        .map(|terminal| terminal.trim_matches('"'))
        .collect();
    let shown = if found.is_empty() {
        "end of input".into()
    } else {
        quoted(found)
    };
    let message = match describe_expected(&expected) {
        Some(wanted) => format!("syntax error: unexpected {shown}, expected {wanted}"),
        None => format!("syntax error: unexpected {shown}"),
    };
    let error = Diagnostic::error(Span { file, start, end }, message);
    Diagnostic {
        help: help(before, found, &expected),
        ..error
    }
}

/// The terminals that could have come next, as a phrase such as "`;` or an operator".
fn describe_expected(expected: &[&str]) -> Option<String> {
    let has = |terminal| expected.contains(&terminal);
    let marks = [";", ":", ":=", ",", ")", "]", "}", "esac", "of", "path U"];
    let mut wanted: Vec<String> = marks
        .into_iter()
        .filter(|&mark| has(mark))
        .map(|mark| quoted(mark.trim_start_matches("path ")))
        .collect();
    // Each class is known by one terminal that can start it. The widest class comes first.
    let classes = [
        ("boolean", "a type"),
        ("TRUE", "an expression"),
        ("name", "a name"),
        ("number", "a number"),
    ];
    if let Some((_, class)) = classes.into_iter().find(|&(terminal, _)| has(terminal)) {
        wanted.push(class.into());
    }
    if has("&") {
        wanted.push("an operator".into());
    } else if has("..") && wanted.is_empty() {
        wanted.push(quoted(".."));
    }
    if has("MODULE") {
        wanted.push("a section such as `VAR` or `MODULE`".into());
    }
    if wanted.is_empty() {
        wanted.extend(expected.iter().map(|terminal| quoted(terminal)));
    }
    let last = wanted.pop()?;
    Some(if wanted.is_empty() {
        last
    } else {
        format!("{} or {last}", wanted.join(", "))
    })
}

/// Advice on the usual slips, given the text `before` the token that was `found`.
fn help(before: &str, found: &str, expected: &[&str]) -> Option<String> {
    let is_name = |letter: char| letter.is_ascii_alphanumeric() || "_$#-".contains(letter);
    let last_word = &before[before.trim_end_matches(is_name).len()..];
    let reserved = |word| Token::keyword(word).is_some_and(|token| !token.starts_section());
    let not_a_name = |word| {
        Some(format!(
            "{} is a reserved word, and cannot be a name",
            quoted(word)
        ))
    };
    match found {
        "=" | "&" | "|" if before.ends_with(found) => Some(format!("write a single `{found}`")),
        "esac" if last_word == "case" => Some("a `case` needs at least one branch".into()),
        "=" if expected.contains(&":=") => Some("an assignment is written `:=`".into()),
        _ if let Some(section) = [found, last_word]
            .into_iter()
            .find_map(section_in_wrong_case) =>
        {
            Some(format!("did you mean {}?", quoted(&section)))
        }
        _ if reserved(found) && found != "esac" && expected.contains(&"name") => not_a_name(found),
        _ if reserved(last_word) && !expected.contains(&";") && !found.is_empty() => {
            not_a_name(last_word)
        }
        _ if expected.contains(&";") && !expected.contains(&"MODULE") => {
            Some("a `;` may be missing before this".into())
        }
        _ => None,
    }
}

/// The keyword of a section that `word` spells in the wrong case, such as `VAR` for `var`.
fn section_in_wrong_case(word: &str) -> Option<String> {
    let capitals = word.to_uppercase();
    let is_section = Token::keyword(&capitals).is_some_and(Token::starts_section);
    (is_section && Token::keyword(word).is_none()).then_some(capitals)
}

/// The lexical error at `span`. `rest` is the text from there on.
pub fn bad_token(bad: BadToken, rest: &str, span: Span) -> Diagnostic {
    match bad {
        BadToken::OpenComment => Diagnostic::error(span, "this comment is never closed by `--/`"),
        BadToken::ForeignComment => {
            let message = format!(
                "SMV has no `{}` comments: a comment starts with `--`",
                &rest[..2]
            );
            Diagnostic::error(
                Span {
                    end: span.start + 2,
                    ..span
                },
                message,
            )
            .with_help("a comment of several lines goes between `/--` and `--/`")
        }
        BadToken::Real => Diagnostic::error(span, "real numbers are not supported")
            .with_help("scale the quantity to a range of integers"),
        BadToken::Character => match directive(rest) {
            Some(name) => {
                Diagnostic::error(span, format!("`#{name}` is a line for the C preprocessor"))
                    .with_help("run `cpp` on the file first, or use `orbcheck nusmv -pre cpp`")
            }
            None => bad_character(rest.chars().next().unwrap_or_default(), span),
        },
    }
}

/// The directive of the C preprocessor with which `text` starts.
fn directive(text: &str) -> Option<&str> {
    let rest = text.strip_prefix('#')?.trim_start_matches([' ', '\t']);
    let name = rest
        .split(|letter: char| !letter.is_ascii_alphabetic())
        .next()?;
    let directives = [
        "define", "undef", "include", "if", "ifdef", "ifndef", "elif", "else", "endif", "line",
        "pragma", "error",
    ];
    directives.contains(&name).then_some(name)
}

fn bad_character(character: char, span: Span) -> Diagnostic {
    let shown = if character.is_ascii_graphic() {
        format!("`{character}`")
    } else {
        format!("U+{:04X}", u32::from(character))
    };
    let error = Diagnostic::error(span, format!("unexpected character {shown}"));
    match character {
        '#' => error.with_help("a comment starts with `--`"),
        '%' => error.with_help("the remainder is written `mod`, and a comment starts with `--`"),
        '~' => error
            .with_help("negation is written `!`; `~` is Cadence SMV, which orbcheck does not read"),
        '"' => error.with_help("a quoted name must end on the line where it starts"),
        '\0' => error.with_help("this is no text, or it is UTF-16 without a byte-order mark"),
        '\u{1b}' => error.with_help("this starts a colour code of a terminal"),
        _ if character.is_whitespace() => error.with_help("this only looks like a plain space"),
        _ => error,
    }
}

/// A warning for the first comment with a lone carriage return in it. An editor may show a new line
/// there, while NuSMV and orbcheck read more of the comment.
pub fn comment_past_carriage_return(file: FileId, text: &str) -> Option<Diagnostic> {
    let mut line_start = 0;
    for line in text.split_inclusive('\n') {
        if let Some(comment) = line.find("--")
            && let Some(length) = line[comment..].trim_end().find('\r')
        {
            let span = Span::new(file, line_start + comment, line_start + comment + length);
            let message =
                "a lone carriage return does not end this comment, so the text after it is ignored";
            return Some(
                Diagnostic::warning(span, message)
                    .with_help("save the file with one kind of line end"),
            );
        }
        line_start += line.len();
    }
    None
}
