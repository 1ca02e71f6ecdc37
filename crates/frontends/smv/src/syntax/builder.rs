//! The semantic actions of the grammar: they build the tree, and check literals and bounds.

use num_bigint::BigUint;
use orbcheck_model::{Diagnostic, FileId, Span, Word};

use super::ast::{
    Ast, Bounds, Dimension, ElementType, Interval, Item, ItemKind, Name, NodeId, NodeKind,
};
use super::precedence::OperatorStack;
use crate::limits;

/// The state of the parser for one file. Every `start` and `end` is a byte offset into `text`.
pub struct Builder<'a> {
    pub ast: &'a mut Ast,
    pub items: Vec<Item>,
    pub operators: OperatorStack,
    pub file: FileId,
    /// The whole file.
    pub text: &'a str,
    /// Whether `enabled(..)`, `executed(..)` and `inState(..)` are predicates.
    pub has_predicates: bool,
}

impl Builder<'_> {
    pub fn span(&self, start: u32, end: u32) -> Span {
        Span {
            file: self.file,
            start,
            end,
        }
    }

    pub fn node(&mut self, start: u32, kind: NodeKind, end: u32) -> NodeId {
        self.ast.add(kind, self.span(start, end))
    }

    pub fn item(&mut self, start: u32, kind: ItemKind, end: u32) {
        self.items.push(Item {
            kind,
            span: self.span(start, end),
        });
    }

    /// The bounds of an array, which the grammar reads as an expression.
    pub fn dimension(&self, node: NodeId) -> Result<Dimension, Diagnostic> {
        match self.ast[node].kind {
            NodeKind::Range(low, high) => Ok(Dimension::Range(low, high)),
            _ => Err(Diagnostic::error(
                self.ast[node].span,
                "expected the bounds of the array, such as `0..3`",
            )),
        }
    }

    /// A range, an enumeration or a module without arguments, which the grammar reads as an
    /// expression.
    pub fn element(&mut self, node: NodeId) -> Result<ElementType, Diagnostic> {
        match self.ast[node].kind {
            NodeKind::Range(low, high) => Ok(ElementType::Range(low, high)),
            NodeKind::Set(values) => Ok(ElementType::Enum(values)),
            NodeKind::Name(module) => Ok(self.instance(module, None, false)),
            _ => Err(Diagnostic::error(
                self.ast[node].span,
                "expected a type, such as `0..3` or `{on, off}`",
            )),
        }
    }

    pub fn instance(
        &mut self,
        module: Name,
        arguments: Option<Vec<NodeId>>,
        process: bool,
    ) -> ElementType {
        ElementType::Instance {
            module,
            arguments: self.ast.add_list(&arguments.unwrap_or_default()),
            process,
        }
    }

    pub fn number(&self, start: u32, end: u32) -> Result<i64, Diagnostic> {
        self.text[start as usize..end as usize]
            .parse()
            .map_err(|_| {
                Diagnostic::error(self.span(start, end), "this integer is too large")
                    .with_help("integers go up to 2^63 - 1; use a word for more")
            })
    }

    /// The checked bounds of a temporal operator.
    pub fn bounds(&self, start: u32, low: i64, high: i64, end: u32) -> Result<Bounds, Diagnostic> {
        let span = self.span(start, end);
        if low > high {
            return Err(Diagnostic::error(
                span,
                format!("the interval from {low} to {high} is empty"),
            ));
        }
        let last = limits::TIME_BOUND.check(high, span)? as u32;
        Ok(Some(Interval {
            first: low as u32,
            last,
        }))
    }

    pub fn word(&mut self, start: u32, end: u32) -> Result<NodeKind, Diagnostic> {
        let word = parse_word_constant(
            &self.text[start as usize..end as usize],
            self.span(start, end),
        )?;
        self.ast.words.push(word);
        Ok(NodeKind::Word(self.ast.words.len() as u32 - 1))
    }
}

/// Reads a constant such as `0ud8_200`, whose shape the lexer has checked.
fn parse_word_constant(text: &str, span: Span) -> Result<Word, Diagnostic> {
    let error = |message: &str| Diagnostic::error(span, message);
    let (head, digits) = text.split_once('_').unwrap_or((text, ""));
    let signed = head.starts_with("0s");
    let digits = digits.replace('_', "");
    let (base, width) = head[1..].trim_start_matches(['u', 's']).split_at(1);
    let radix: u32 = match base {
        "b" | "B" => 2,
        "o" | "O" => 8,
        "d" | "D" => 10,
        _ => 16,
    };
    let width = match width {
        "" if radix == 10 => {
            return Err(error(
                "a decimal word constant needs a width, as in `0ud8_200`",
            ));
        }
        "" => digits.len() * radix.ilog2() as usize,
        _ => width.parse().unwrap_or(usize::MAX),
    };
    // The number of digits is limited too, before any time goes into converting them.
    limits::WORD_WIDTH.check(width.max(digits.len()), span)?;
    let width = width as u32;
    let bits = BigUint::parse_bytes(digits.as_bytes(), radix).ok_or_else(|| {
        error(&format!(
            "this word constant needs digits of base {radix} after the `_`"
        ))
    })?;
    if width == 0 {
        return Err(error("a word needs at least one bit"));
    }
    // `0sd8_128` is allowed so that `-0sd8_128` can be written.
    let too_positive = signed && radix == 10 && bits > BigUint::from(1u8) << (width - 1);
    if bits.bits() > u64::from(width) || too_positive {
        return Err(error(&format!(
            "this value does not fit in a word of {width} bits"
        )));
    }
    Ok(Word {
        bits,
        width,
        signed,
    })
}
