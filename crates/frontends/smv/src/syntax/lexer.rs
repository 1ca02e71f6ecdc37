//! The context-sensitive half of the lexer. It tells keywords from names, marks the `U` of CTL, and
//! enforces the limits on tokens and nesting before the parser's stack can grow.

use logos::Logos;
use orbcheck_model::{Diagnostic, Span};

use super::ast::{Modality, Names};
use super::errors::bad_token;
use super::predicates::is_predicate;
use super::token::{BadToken, Token};
use crate::limits;
use crate::text::without_leading_zeros;

/// A token between its start and its end, as the generated parser takes it.
type SpannedToken = (u32, Token, u32);

/// An open bracket of any shape, or an open `case`.
struct Bracket {
    /// Whether it follows `A` or `E`.
    quantified: bool,
    /// [`Lexer::depth`] just before it opened.
    depth_outside: usize,
}

/// The stream of tokens for the parser.
pub struct Lexer<'a> {
    raw: logos::Lexer<'a, Token>,
    whole: Span,
    names: &'a mut Names,
    has_predicates: bool,
    previous: Token,
    before_previous: Token,
    brackets: Vec<Bracket>,
    /// A bound on what the parser has on its stack: open brackets, and operators that group to the
    /// right.
    depth: usize,
    /// The prefix operators since the last operand, which are on the parser's stack too.
    prefixes_in_a_row: usize,
    token_count: usize,
}

impl<'a> Lexer<'a> {
    /// Reads `text`, which lies at `whole`.
    pub fn new(text: &'a str, whole: Span, names: &'a mut Names, has_predicates: bool) -> Self {
        Self {
            raw: Token::lexer(text),
            whole,
            names,
            has_predicates,
            previous: Token::Ignored,
            before_previous: Token::Ignored,
            brackets: Vec::new(),
            depth: 0,
            prefixes_in_a_row: 0,
            token_count: 0,
        }
    }

    fn span(&self) -> Span {
        let range = self.raw.span();
        let offset = self.whole.start as usize;
        Span::new(self.whole.file, offset + range.start, offset + range.end)
    }

    /// The keyword that `text` is as the next token. After a dot and in a predicate nothing is
    /// reserved, so that names from other languages can be written.
    fn keyword(&self, text: &str) -> Option<Token> {
        let keyword = Token::keyword(text)?;
        let is_in_predicate =
            matches!(self.before_previous, Token::Predicate(_)) && keyword != Token::This;
        (self.previous != Token::Dot && !is_in_predicate).then_some(keyword)
    }

    /// Whether `text`, the current token, is a predicate with its argument to come.
    fn is_at_predicate(&self, text: &str) -> bool {
        self.has_predicates
            && is_predicate(text)
            && self.raw.clone().next() == Some(Ok(Token::OpenParen))
    }

    fn remember(&mut self, token: Token) {
        self.before_previous = self.previous;
        self.previous = token;
    }

    /// The token for `text`, which has the form of an identifier.
    fn classify(&mut self, text: &str) -> Token {
        let quantified = self
            .brackets
            .last()
            .is_some_and(|bracket| bracket.quantified);
        match self.keyword(text) {
            Some(Token::Until(Modality::Future)) if quantified => Token::PathUntil,
            Some(keyword) => keyword,
            None if self.is_at_predicate(text) => Token::Predicate(self.names.intern(text)),
            None if text != "W" => Token::Identifier(self.names.intern(text)),
            None if quantified => Token::PathWeak(self.names.intern(text)),
            None => Token::Weak(self.names.intern(text)),
        }
    }

    /// Keeps `depth + prefixes_in_a_row` in step with the parser's stack.
    fn track_depth(&mut self, token: Token) {
        use Token::{BoundablePrefix, BoundedPrefix, Minus, Not, Prefix};
        match token {
            Not | Minus => self.prefixes_in_a_row += 1,
            Prefix(_) | BoundablePrefix(_) | BoundedPrefix(_) => self.prefixes_in_a_row += 1,
            Token::OpenParen | Token::OpenBracket | Token::OpenBrace | Token::Case => {
                let quantified = matches!(self.previous, Token::Quantifier(_));
                self.brackets.push(Bracket {
                    quantified,
                    depth_outside: self.depth,
                });
                self.depth += 1 + std::mem::take(&mut self.prefixes_in_a_row);
            }
            Token::CloseParen | Token::CloseBracket | Token::CloseBrace | Token::Esac => {
                self.depth = self
                    .brackets
                    .pop()
                    .map_or(0, |bracket| bracket.depth_outside);
            }
            Token::Implies | Token::Question | Token::Array => self.depth += 1,
            _ if matches!(token, Token::Semicolon | Token::Comma) || token.starts_section() => {
                self.depth = self
                    .brackets
                    .last()
                    .map_or(0, |bracket| bracket.depth_outside + 1);
            }
            _ => self.prefixes_in_a_row = 0,
        }
    }

    /// Refines a raw token by its context, and checks the limits.
    fn accept(&mut self, raw: Result<Token, BadToken>) -> Result<SpannedToken, Diagnostic> {
        let span = self.span();
        let text = self.raw.slice();
        let token = match raw.map_err(|bad| self.refuse(bad))? {
            Token::Letters => self.classify(text),
            Token::Number if self.previous == Token::Dot => {
                Token::Identifier(self.names.intern_number(text))
            }
            token => token,
        };
        self.track_depth(token);
        self.remember(token);
        self.token_count += 1;
        limits::TOKENS.check(self.token_count, span)?;
        limits::NESTING.check(self.depth + self.prefixes_in_a_row, span)?;
        if token == Token::Psl {
            return Ok((span.end, token, self.skip_to_next_section()?));
        }
        Ok((span.start, token, span.end))
    }

    fn refuse(&self, bad: BadToken) -> Diagnostic {
        bad_token(
            bad,
            &self.raw.source()[self.raw.span().start..],
            self.span(),
        )
    }

    /// Skips the body of a `PSLSPEC`, which has a parser of its own. Returns where the body ends.
    fn skip_to_next_section(&mut self) -> Result<u32, Diagnostic> {
        let mut ahead = self.raw.clone();
        while let Some(token) = ahead.next() {
            if self
                .keyword(ahead.slice())
                .is_some_and(Token::starts_section)
            {
                break;
            }
            self.raw = ahead.clone();
            self.token_count = limits::TOKENS.check(self.token_count + 1, self.span())?;
            match token {
                // Only PSL has this operator.
                Err(_) if ahead.slice() == "^" => self.remember(Token::Ignored),
                Err(bad) => return Err(self.refuse(bad)),
                Ok(Token::Letters) => {
                    let word = self.classify(ahead.slice());
                    self.remember(word);
                }
                Ok(token) => self.remember(token),
            }
        }
        Ok(self.span().end)
    }
}

impl Iterator for Lexer<'_> {
    type Item = Result<SpannedToken, Diagnostic>;

    fn next(&mut self) -> Option<Self::Item> {
        let raw = self.raw.next()?;
        Some(self.accept(raw))
    }
}

/// `text` without comments, and with each gap between tokens made one space.
pub fn one_line(text: &str) -> String {
    let mut line = String::new();
    let mut end = 0;
    for (_, range) in Token::lexer(text).spanned() {
        if range.start > end && !line.is_empty() {
            line.push(' ');
        }
        end = range.end;
        line.push_str(&text[range]);
    }
    line
}

/// The name that a reference spells: without gaps and comments, and with `pc.01` as `pc.1`.
pub fn reference_text(text: &str) -> String {
    let mut name = String::new();
    for (token, range) in Token::lexer(text).spanned() {
        let part = &text[range];
        name.push_str(if token == Ok(Token::Number) {
            without_leading_zeros(part)
        } else {
            part
        });
    }
    name
}
