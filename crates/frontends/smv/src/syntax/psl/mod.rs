//! `PSLSPEC`, rewritten into LTL or CTL as it is parsed.
//!
//! PSL has its own precedences, with prefix operators that reach as far right as they can.
//! Precedence climbing says that directly, where an LR grammar cannot.

mod cursor;
mod forall;
mod operands;
mod sequences;
mod temporal;

use orbcheck_model::{Diagnostic, PropertyKind, Span, deep};

use self::cursor::Cursor;
use super::ast::{
    Infix, Item, ItemKind, Name, Names, NodeId, NodeKind, Operator, SpecBody, Specification,
};
use super::builder::Builder;
use crate::limits;

type Result<T> = std::result::Result<T, Diagnostic>;

/// How tightly an operator binds, from the loosest.
#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
enum Precedence {
    Always,
    Implication,
    Abort,
    Next,
    Before,
    Until,
    LtlPrefix,
    In,
    Union,
    ForAll,
    Conditional,
    LogicalOr,
    LogicalAnd,
    Or,
    Xor,
    And,
    Equality,
    Order,
    Shift,
    Sum,
    Product,
    Unary,
}

enum InfixOperator {
    Binary(Operator),
    Conditional,
    Abort,
    Until,
    Before,
}

/// The infix operator that `text` spells, if any.
fn infix_operator(text: &str) -> Option<(Precedence, InfixOperator)> {
    let (precedence, op) = match text {
        "?" => return Some((Precedence::Conditional, InfixOperator::Conditional)),
        "abort" => return Some((Precedence::Abort, InfixOperator::Abort)),
        "until" | "until!" | "until_" | "until!_" => {
            return Some((Precedence::Until, InfixOperator::Until));
        }
        "before" | "before!" | "before_" | "before!_" => {
            return Some((Precedence::Before, InfixOperator::Before));
        }
        "->" => (Precedence::Implication, Operator::Implies),
        "<->" => (Precedence::Implication, Operator::Iff),
        "||" => (Precedence::LogicalOr, Operator::Or),
        "&&" => (Precedence::LogicalAnd, Operator::And),
        "|" => (Precedence::Or, Operator::Or),
        "xor" | "^" => (Precedence::Xor, Operator::Xor),
        "xnor" => (Precedence::Xor, Operator::Xnor),
        "&" => (Precedence::And, Operator::And),
        "in" => (Precedence::In, Operator::In),
        "union" => (Precedence::Union, Operator::Union),
        "=" | "==" => (Precedence::Equality, Operator::Equal),
        "!=" => (Precedence::Equality, Operator::NotEqual),
        "<" => (Precedence::Order, Operator::Less),
        ">" => (Precedence::Order, Operator::Greater),
        "<=" => (Precedence::Order, Operator::AtMost),
        ">=" => (Precedence::Order, Operator::AtLeast),
        "<<" => (Precedence::Shift, Operator::ShiftLeft),
        ">>" => (Precedence::Shift, Operator::ShiftRight),
        "+" => (Precedence::Sum, Operator::Add),
        "-" => (Precedence::Sum, Operator::Subtract),
        "::" => (Precedence::Product, Operator::Concat),
        "*" => (Precedence::Product, Operator::Multiply),
        "/" => (Precedence::Product, Operator::Divide),
        "mod" => (Precedence::Product, Operator::Remainder),
        _ => return None,
    };
    Some((precedence, InfixOperator::Binary(op)))
}

/// The index of a `forall` whose body is being parsed.
struct ForAllIndex {
    name: Name,
    /// Its value in this pass over the body, if all its values are written as numbers.
    value: Option<i64>,
    is_used_as_count: bool,
}

/// A recursive-descent parser for one property. Each method that takes a `start` gives its nodes
/// the span from that offset to the last token taken.
struct Parser<'a, 'b> {
    cursor: Cursor<'a>,
    builder: &'b mut Builder<'a>,
    names: &'b mut Names,
    warnings: &'b mut Vec<Diagnostic>,
    /// Those of the `forall`s around the cursor, outermost first.
    indices: Vec<ForAllIndex>,
    depth: usize,
    /// Whether a path quantifier has been met.
    is_ctl: bool,
    /// The first construct met that has no translation.
    unsupported: Option<&'static str>,
}

/// Parses what follows one `PSLSPEC`.
pub fn specification(
    builder: &mut Builder,
    names: &mut Names,
    warnings: &mut Vec<Diagnostic>,
    body: Span,
) -> Result<Item> {
    let mut parser = Parser {
        cursor: Cursor::new(builder.text, body),
        builder,
        names,
        warnings,
        indices: Vec::new(),
        depth: 0,
        is_ctl: false,
        unsupported: None,
    };
    let name = if parser.cursor.eat("NAME") {
        Some(parser.expr_before(":=")?)
    } else {
        None
    };
    let start = parser.cursor.start();
    let formula = parser.expr(Precedence::Always)?;
    let span = parser.cursor.since(start);
    let context = if parser.cursor.eat("IN") {
        Some(parser.operand()?)
    } else {
        None
    };
    parser.cursor.eat(";");
    if !parser.cursor.peek().is_empty() {
        return Err(parser
            .cursor
            .unexpected("an operator or the end of the property"));
    }
    let body = match parser.unsupported {
        Some(construct) => SpecBody::Unsupported(construct),
        None if parser.is_ctl => SpecBody::Ctl(formula),
        None => SpecBody::Ltl(formula),
    };
    let kind = ItemKind::Specification(Specification {
        kind: PropertyKind::Psl,
        name,
        body,
        context,
    });
    Ok(Item { kind, span })
}

impl Parser<'_, '_> {
    /// Adds a node that reaches from `start` to the last token taken.
    fn node(&mut self, start: u32, kind: NodeKind) -> Result<NodeId> {
        let span = self.cursor.since(start);
        limits::TOKENS.check(self.builder.ast.len(), span)?;
        Ok(self.builder.ast.add(kind, span))
    }

    /// Every recursion passes through here, which limits its depth and grows the stack.
    fn nested<T>(&mut self, work: impl FnOnce(&mut Self) -> Result<T>) -> Result<T> {
        self.depth = limits::PSL_NESTING.check(self.depth + 1, self.cursor.span())?;
        let result = deep(|| work(self));
        self.depth -= 1;
        result
    }

    /// Notes a construct with no translation. Parsing goes on, to find any syntax error.
    fn mark_unsupported(&mut self, construct: &'static str) {
        self.unsupported.get_or_insert(construct);
    }

    /// An expression whose operators all bind more tightly than `outer`.
    fn expr(&mut self, outer: Precedence) -> Result<NodeId> {
        self.nested(|this| {
            let start = this.cursor.start();
            let left = this.prefix_expression()?;
            this.infix_operators_after(start, left, outer)
        })
    }

    /// A whole expression, and then the token `close`.
    fn expr_before(&mut self, close: &str) -> Result<NodeId> {
        let inside = self.expr(Precedence::Always)?;
        self.cursor.expect(close)?;
        Ok(inside)
    }

    /// The loop of precedence climbing: extends `left` by each operator that binds more tightly
    /// than `outer`.
    fn infix_operators_after(
        &mut self,
        start: u32,
        mut left: NodeId,
        outer: Precedence,
    ) -> Result<NodeId> {
        while let Some((precedence, operator)) = infix_operator(self.cursor.peek())
            && precedence > outer
        {
            let text = self.cursor.take();
            let inclusive = text.ends_with('_');
            left = match operator {
                InfixOperator::Binary(op) => {
                    let is_set =
                        matches!(op, Operator::In | Operator::Union) && self.cursor.peek() == "{";
                    let right = if is_set {
                        self.set()
                    } else {
                        self.expr(precedence)
                    }?;
                    self.node(start, NodeKind::Binary(op, left, right))?
                }
                InfixOperator::Conditional => {
                    let then = self.expr_before(":")?;
                    let otherwise = self.expr(Precedence::Union)?;
                    self.node(start, NodeKind::Conditional(left, then, otherwise))?
                }
                InfixOperator::Abort => {
                    self.mark_unsupported("`abort`");
                    self.expr(precedence)?
                }
                // `p until_ q` is `p until (p & q)`.
                InfixOperator::Until => {
                    let right = self.expr(precedence)?;
                    let goal = if inclusive {
                        self.and(start, left, right)?
                    } else {
                        right
                    };
                    self.until(start, until_kind(text), left, goal)?
                }
                // `p before q` is `!q until (p & !q)`, and `p before_ q` is `!q until p`.
                InfixOperator::Before => {
                    let right = self.expr(precedence)?;
                    let not_yet = self.node(start, NodeKind::Not(right))?;
                    let goal = if inclusive {
                        left
                    } else {
                        self.and(start, left, not_yet)?
                    };
                    self.until(start, until_kind(text), not_yet, goal)?
                }
            };
        }
        Ok(left)
    }
}

/// Strong until for a strong operator, which has a `!`, and weak until for a weak one.
fn until_kind(operator: &str) -> Infix {
    if operator.contains('!') {
        Infix::Until
    } else {
        Infix::WeakUntil
    }
}
