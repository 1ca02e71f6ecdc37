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
use super::ast::{Claim, Infix, Item, ItemKind, Kind, Names, NodeId, Operator, Specification};
use super::builder::Builder;
use crate::limits;

type Result<T> = std::result::Result<T, Diagnostic>;

/// How tightly an operator binds, from the loosest.
#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
enum Power {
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

enum Joint {
    Binary(Operator),
    Conditional,
    Abort,
    Until,
    Before,
}

fn joint(text: &str) -> Option<(Power, Joint)> {
    let (power, op) = match text {
        "?" => return Some((Power::Conditional, Joint::Conditional)),
        "abort" => return Some((Power::Abort, Joint::Abort)),
        "until" | "until!" | "until_" | "until!_" => return Some((Power::Until, Joint::Until)),
        "before" | "before!" | "before_" | "before!_" => {
            return Some((Power::Before, Joint::Before));
        }
        "->" => (Power::Implication, Operator::Implies),
        "<->" => (Power::Implication, Operator::Iff),
        "||" => (Power::LogicalOr, Operator::Or),
        "&&" => (Power::LogicalAnd, Operator::And),
        "|" => (Power::Or, Operator::Or),
        "xor" | "^" => (Power::Xor, Operator::Xor),
        "xnor" => (Power::Xor, Operator::Xnor),
        "&" => (Power::And, Operator::And),
        "in" => (Power::In, Operator::In),
        "union" => (Power::Union, Operator::Union),
        "=" | "==" => (Power::Equality, Operator::Equal),
        "!=" => (Power::Equality, Operator::NotEqual),
        "<" => (Power::Order, Operator::Less),
        ">" => (Power::Order, Operator::Greater),
        "<=" => (Power::Order, Operator::AtMost),
        ">=" => (Power::Order, Operator::AtLeast),
        "<<" => (Power::Shift, Operator::ShiftLeft),
        ">>" => (Power::Shift, Operator::ShiftRight),
        "+" => (Power::Sum, Operator::Add),
        "-" => (Power::Sum, Operator::Subtract),
        "::" => (Power::Product, Operator::Concat),
        "*" => (Power::Product, Operator::Multiply),
        "/" => (Power::Product, Operator::Divide),
        "mod" => (Power::Product, Operator::Remainder),
        _ => return None,
    };
    Some((power, Joint::Binary(op)))
}

struct Parser<'a, 'b> {
    cursor: Cursor<'a>,
    builder: &'b mut Builder<'a>,
    names: &'b mut Names,
    warnings: &'b mut Vec<Diagnostic>,
    /// Of the `forall`s around the cursor.
    indices: Vec<forall::Index>,
    depth: usize,
    branching: bool,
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
        branching: false,
        unsupported: None,
    };
    let name = if parser.cursor.eat("NAME") {
        Some(parser.closed_by(":=")?)
    } else {
        None
    };
    let start = parser.cursor.start();
    let formula = parser.expr(Power::Always)?;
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
    let claim = match parser.unsupported {
        Some(construct) => Claim::Unsupported(construct),
        None if parser.branching => Claim::Ctl(formula),
        None => Claim::Ltl(formula),
    };
    let kind = ItemKind::Specification(Specification {
        kind: PropertyKind::Psl,
        name,
        claim,
        context,
    });
    Ok(Item { kind, span })
}

impl Parser<'_, '_> {
    /// Adds a node that reaches from `start` to the last token taken.
    fn node(&mut self, start: u32, kind: Kind) -> Result<NodeId> {
        let span = self.cursor.since(start);
        limits::TOKENS.check(self.builder.ast.len(), span)?;
        Ok(self.builder.ast.add(kind, span))
    }

    fn nested<T>(&mut self, work: impl FnOnce(&mut Self) -> Result<T>) -> Result<T> {
        self.depth = limits::PSL_NESTING.check(self.depth + 1, self.cursor.span())?;
        let result = deep(|| work(self));
        self.depth -= 1;
        result
    }

    fn give_up(&mut self, construct: &'static str) {
        self.unsupported.get_or_insert(construct);
    }

    /// An expression whose operators all bind more tightly than `outer`.
    fn expr(&mut self, outer: Power) -> Result<NodeId> {
        self.nested(|this| {
            let start = this.cursor.start();
            let left = this.prefixed()?;
            this.continued(start, left, outer)
        })
    }

    fn closed_by(&mut self, close: &str) -> Result<NodeId> {
        let inside = self.expr(Power::Always)?;
        self.cursor.expect(close).map(|()| inside)
    }

    fn continued(&mut self, start: u32, mut left: NodeId, outer: Power) -> Result<NodeId> {
        while let Some((power, joint)) =
            joint(self.cursor.peek()).filter(|&(power, _)| power > outer)
        {
            let text = self.cursor.take();
            let (inclusive, op) = (text.ends_with('_'), strength(text));
            left = match joint {
                Joint::Binary(op) => {
                    let is_set =
                        matches!(op, Operator::In | Operator::Union) && self.cursor.peek() == "{";
                    let right = if is_set { self.set() } else { self.expr(power) }?;
                    self.node(start, Kind::Binary(op, left, right))?
                }
                Joint::Conditional => {
                    let (then, otherwise) = (self.closed_by(":")?, self.expr(Power::Union)?);
                    self.node(start, Kind::Conditional(left, then, otherwise))?
                }
                Joint::Abort => {
                    self.give_up("`abort`");
                    self.expr(power)?
                }
                Joint::Until => {
                    let right = self.expr(power)?;
                    let goal = if inclusive {
                        self.and(start, left, right)?
                    } else {
                        right
                    };
                    self.until(start, op, left, goal)?
                }
                Joint::Before => {
                    let right = self.expr(power)?;
                    let not_yet = self.node(start, Kind::Not(right))?;
                    let goal = if inclusive {
                        left
                    } else {
                        self.and(start, left, not_yet)?
                    };
                    self.until(start, op, not_yet, goal)?
                }
            };
        }
        Ok(left)
    }
}

/// An operator with `!` demands that what it waits for comes.
fn strength(operator: &str) -> Infix {
    if operator.contains('!') {
        Infix::Until
    } else {
        Infix::WeakUntil
    }
}
