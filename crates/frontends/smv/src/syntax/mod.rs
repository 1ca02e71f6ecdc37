//! Text to syntax tree.
//!
//! `token` and `lexer` feed an LR parser, which is generated from `grammar.lalrpop`. The body of
//! each `PSLSPEC` is left to the parser in `psl`. A syntax error is put into words by `errors`, and
//! then `causes` looks for a better explanation.

pub mod ast;
mod builder;
mod causes;
mod dialects;
mod errors;
mod lexeme;
mod lexer;
mod precedence;
mod predicates;
mod psl;
mod token;

lalrpop_util::lalrpop_mod!(
    #[allow(clippy::all)]
    grammar,
    "/syntax/grammar.rs"
);

use orbcheck_model::{Diagnostic, FileId, Span};

use self::ast::{Ast, Item, ItemKind, Names, NodeId};
use self::builder::Builder;
pub use self::dialects::foreign_type;
use self::lexer::Lexer;
pub use self::lexer::{one_line, reference_text};
use self::precedence::OperatorStack;
use self::token::Token;
use crate::limits;

/// Everything parsed so far. Files that share one can refer to each other's names.
#[derive(Default)]
pub struct Syntax {
    pub ast: Ast,
    pub names: Names,
    pub warnings: Vec<Diagnostic>,
    /// Whether `enabled(..)`, `executed(..)` and `inState(..)` are predicates. In an SMV model
    /// they could be modules.
    has_predicates: bool,
}

/// What one run of the parser yields.
struct Parsed {
    /// Those of a file.
    items: Vec<Item>,
    /// The result of a run that began with [`Token::LoneExpression`].
    expression: Option<NodeId>,
}

impl Syntax {
    /// For properties and expressions over a model of any origin.
    pub fn over_flat_model() -> Self {
        Self {
            has_predicates: true,
            ..Self::default()
        }
    }

    /// Parses a model or a property file.
    pub fn file(&mut self, file: FileId, text: &str) -> Result<Vec<Item>, Diagnostic> {
        limits::FILE_SIZE.check(text.len(), Span::new(file, 0, 0))?;
        self.warnings
            .extend(errors::comment_past_carriage_return(file, text));
        let start = text.len() - text.trim_start_matches('\u{feff}').len();
        let parsed = self.parse(text, Span::new(file, start, text.len()), None)?;
        Ok(parsed.items)
    }

    /// Parses the part of `text` at `span`.
    pub fn expression(&mut self, text: &str, span: Span) -> Result<NodeId, Diagnostic> {
        let parsed = self.parse(text, span, Some(Token::LoneExpression))?;
        Ok(parsed
            .expression
            .expect("the marker selects the rule for one expression"))
    }

    /// Parses the part of `text` at `span`. A `marker` goes before its first token, and selects
    /// the start rule.
    fn parse(
        &mut self,
        text: &str,
        span: Span,
        marker: Option<Token>,
    ) -> Result<Parsed, Diagnostic> {
        self.run_parser(text, span, marker)
            .map_err(|error| causes::diagnose(error, text, span))
    }

    fn run_parser(
        &mut self,
        text: &str,
        span: Span,
        marker: Option<Token>,
    ) -> Result<Parsed, Diagnostic> {
        let part = &text[span.start as usize..span.end as usize];
        let lexer = Lexer::new(part, span, &mut self.names, self.has_predicates);
        let tokens = marker
            .map(|marker| Ok((span.start, marker, span.start)))
            .into_iter()
            .chain(lexer);
        let mut builder = Builder {
            ast: &mut self.ast,
            items: Vec::new(),
            operators: OperatorStack::new(span.file),
            file: span.file,
            text,
            has_predicates: self.has_predicates,
        };
        let parsed = grammar::UnitParser::new().parse(&mut builder, tokens);
        let expression = parsed.map_err(|error| errors::explain(error, span.file, text))?;
        let mut items = std::mem::take(&mut builder.items);
        for item in &mut items {
            if matches!(item.kind, ItemKind::Psl) {
                *item = psl::specification(
                    &mut builder,
                    &mut self.names,
                    &mut self.warnings,
                    item.span,
                )?;
            }
        }
        Ok(Parsed { items, expression })
    }
}

/// Whether `text` is exactly one identifier, plain or in quotes, and not a keyword.
pub fn is_identifier(text: &str) -> bool {
    let mut lexer = <Token as logos::Logos>::lexer(text);
    lexer.next() == Some(Ok(Token::Letters))
        && lexer.slice() == text
        && Token::keyword(text).is_none()
}
