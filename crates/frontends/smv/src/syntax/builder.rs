//! What the grammar's actions call.

use num_bigint::BigUint;
use orbcheck_model::{Diagnostic, FileId, Span, Word};

use super::ast::{Ast, Bounds, Dimension, Element, Item, ItemKind, Kind, Name, NodeId};
use super::chain::Pending;
use crate::limits;

pub struct Builder<'a> {
    pub ast: &'a mut Ast,
    pub items: Vec<Item>,
    pub pending: Vec<Pending>,
    pub file: FileId,
    /// The whole file.
    pub text: &'a str,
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

    pub fn node(&mut self, start: u32, kind: Kind, end: u32) -> NodeId {
        self.ast.add(kind, self.span(start, end))
    }

    pub fn item(&mut self, start: u32, kind: ItemKind, end: u32) {
        self.items.push(Item {
            kind,
            span: self.span(start, end),
        });
    }

    pub fn dimension(&self, node: NodeId) -> Result<Dimension, Diagnostic> {
        match self.ast[node].kind {
            Kind::Range(low, high) => Ok(Dimension::Range(low, high)),
            _ => Err(Diagnostic::error(
                self.ast[node].span,
                "expected the bounds of the array, such as `0..3`",
            )),
        }
    }

    /// The types that are written like expressions.
    pub fn element(&mut self, node: NodeId) -> Result<Element, Diagnostic> {
        match self.ast[node].kind {
            Kind::Range(low, high) => Ok(Element::Range(low, high)),
            Kind::Set(values) => Ok(Element::Enum(values)),
            Kind::Name(module) => Ok(self.instance(module, None, false)),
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
    ) -> Element {
        Element::Instance {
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

    pub fn bounds(&self, start: u32, low: i64, high: i64, end: u32) -> Result<Bounds, Diagnostic> {
        let span = self.span(start, end);
        if low > high {
            return Err(Diagnostic::error(
                span,
                format!("the interval from {low} to {high} is empty"),
            ));
        }
        Ok(Some((
            low as u32,
            limits::TIME_BOUND.check(high, span)? as u32,
        )))
    }

    pub fn word(&mut self, start: u32, end: u32) -> Result<Kind, Diagnostic> {
        let word = word(
            &self.text[start as usize..end as usize],
            self.span(start, end),
        )?;
        self.ast.words.push(word);
        Ok(Kind::Word(self.ast.words.len() as u32 - 1))
    }
}

/// Reads a constant such as `0ud8_200`, whose shape the lexer has checked.
fn word(text: &str, span: Span) -> Result<Word, Diagnostic> {
    let error = |message: &str| Diagnostic::error(span, message);
    let (head, digits) = text.split_once('_').unwrap_or((text, ""));
    let (signed, digits) = (head.starts_with("0s"), digits.replace('_', ""));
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
    let width = limits::WORD_WIDTH
        .check(width.max(digits.len()), span)
        .map(|_| width as u32)?;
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
