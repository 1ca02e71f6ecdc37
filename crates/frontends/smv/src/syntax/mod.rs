//! Text to syntax tree.

pub mod ast;
mod builder;
mod causes;
mod chain;
mod dialects;
mod errors;
mod lexer;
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
use self::token::Token;
use crate::limits;

/// Everything parsed so far. Files that share one can refer to each other's names.
#[derive(Default)]
pub struct Syntax {
    pub ast: Ast,
    pub names: Names,
    pub warnings: Vec<Diagnostic>,
    /// Whether `enabled(..)` and its kin are predicates. In an SMV model they could be modules.
    has_predicates: bool,
}

impl Syntax {
    /// For properties and expressions over a model of any origin.
    pub fn over_flat_model() -> Self {
        Self {
            has_predicates: true,
            ..Self::default()
        }
    }

    pub fn file(&mut self, file: FileId, text: &str) -> Result<Vec<Item>, Diagnostic> {
        limits::FILE_SIZE.check(text.len(), Span::new(file, 0, 0))?;
        self.warnings
            .extend(errors::comment_past_carriage_return(file, text));
        let start = text.len() - text.trim_start_matches('\u{feff}').len();
        Ok(self
            .parse(text, Span::new(file, start, text.len()), None)?
            .0)
    }

    /// Parses the part of `text` at `span`.
    pub fn expression(&mut self, text: &str, span: Span) -> Result<NodeId, Diagnostic> {
        let (_, node) = self.parse(text, span, Some(Token::LoneExpression))?;
        Ok(node.expect("the marker selects the rule for one expression"))
    }

    fn parse(
        &mut self,
        text: &str,
        span: Span,
        marker: Option<Token>,
    ) -> Result<(Vec<Item>, Option<NodeId>), Diagnostic> {
        self.parse_as_written(text, span, marker)
            .map_err(|error| causes::diagnose(error, text, span))
    }

    fn parse_as_written(
        &mut self,
        text: &str,
        span: Span,
        marker: Option<Token>,
    ) -> Result<(Vec<Item>, Option<NodeId>), Diagnostic> {
        let part = &text[span.start as usize..span.end as usize];
        let lexer = Lexer::new(part, span, &mut self.names, self.has_predicates);
        let tokens = marker
            .map(|marker| Ok((span.start, marker, span.start)))
            .into_iter()
            .chain(lexer);
        let mut builder = Builder {
            ast: &mut self.ast,
            items: Vec::new(),
            pending: Vec::new(),
            file: span.file,
            text,
            has_predicates: self.has_predicates,
        };
        let parsed = grammar::UnitParser::new().parse(&mut builder, tokens);
        let node = parsed.map_err(|error| errors::explain(error, span.file, text))?;
        let mut items = std::mem::take(&mut builder.items);
        for item in items
            .iter_mut()
            .filter(|item| matches!(item.kind, ItemKind::Psl))
        {
            *item =
                psl::specification(&mut builder, &mut self.names, &mut self.warnings, item.span)?;
        }
        Ok((items, node))
    }
}

/// Whether `text` is an identifier with no need of quotes, or one that has them.
pub fn is_identifier(text: &str) -> bool {
    let mut lexer = <Token as logos::Logos>::lexer(text);
    lexer.next() == Some(Ok(Token::Letters))
        && lexer.slice() == text
        && Token::keyword(text).is_none()
}
