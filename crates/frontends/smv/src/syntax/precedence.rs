//! Operator-precedence parsing (the shunting-yard algorithm) of chains such as `a + b * c = d`.
//!
//! A grammar rule for each level of precedence would cost every operand one reduction for each
//! level, which is most of the time that a large file takes. So the grammar reads a flat chain, and
//! an operator stack gives it its shape.

use orbcheck_model::{FileId, Span};

use super::ast::{Ast, Bounds, Infix, Modality, NodeId, NodeKind, Operator};

/// Anything that stands between two operands.
#[derive(Clone, Copy, Debug)]
pub enum InfixOperator {
    Binary(Operator),
    Range,
    Temporal(Modality, Infix, Bounds),
    /// `? then :`.
    Conditional(NodeId),
}

impl InfixOperator {
    /// Higher binds more tightly.
    fn precedence(self) -> u8 {
        use Operator::*;
        match self {
            Self::Binary(Implies) => 1,
            Self::Binary(Iff) => 2,
            Self::Conditional(_) => 3,
            Self::Binary(Or | Xor | Xnor) => 4,
            Self::Binary(And) => 5,
            Self::Temporal(..) => 6,
            Self::Binary(Equal | NotEqual | Less | Greater | AtMost | AtLeast) => 7,
            Self::Binary(In) => 8,
            Self::Binary(Union) => 9,
            Self::Range => 10,
            Self::Binary(ShiftLeft | ShiftRight) => 11,
            Self::Binary(Add | Subtract) => 12,
            Self::Binary(Multiply | Divide | Remainder) => 13,
            Self::Binary(Concat) => 14,
        }
    }

    fn applied_to(self, left: NodeId, right: NodeId) -> NodeKind {
        match self {
            Self::Binary(op) => NodeKind::Binary(op, left, right),
            Self::Range => NodeKind::Range(left, right),
            Self::Temporal(modality, op, bounds) => {
                NodeKind::Infix(modality, op, bounds, left, right)
            }
            Self::Conditional(then) => NodeKind::Conditional(left, then, right),
        }
    }

    fn is_right_associative(self) -> bool {
        matches!(self, Self::Binary(Operator::Implies) | Self::Conditional(_))
    }
}

/// An operand with its extent in the text, which unlike its node's span includes parentheses.
#[derive(Clone, Copy)]
pub struct Operand {
    pub start: u32,
    pub node: NodeId,
    pub end: u32,
}

/// A left operand and its operator, waiting for the right operand.
struct Pending {
    left: Operand,
    operator: InfixOperator,
}

/// The pending operators of all open chains. A chain in parentheses lies on top of the one around
/// it, and is known by its `base`: the height of the stack when it began.
pub struct OperatorStack {
    file: FileId,
    pending: Vec<Pending>,
}

impl OperatorStack {
    pub fn new(file: FileId) -> Self {
        Self {
            file,
            pending: Vec::new(),
        }
    }

    /// The `base` of a chain that begins now.
    pub fn height(&self) -> usize {
        self.pending.len()
    }

    /// Extends a chain by an operand and the operator after it.
    pub fn shift(&mut self, ast: &mut Ast, base: usize, operand: Operand, operator: InfixOperator) {
        let loosest = operator.precedence() + u8::from(operator.is_right_associative());
        let left = self.reduce(ast, base, operand, loosest);
        self.pending.push(Pending { left, operator });
    }

    /// Ends a chain with its last operand, and returns its tree.
    pub fn finish(&mut self, ast: &mut Ast, base: usize, last: Operand) -> NodeId {
        self.reduce(ast, base, last, 0).node
    }

    /// Applies the chain's pending operators whose precedence is `loosest` or higher.
    fn reduce(&mut self, ast: &mut Ast, base: usize, mut right: Operand, loosest: u8) -> Operand {
        let binds = |top: &mut Pending| top.operator.precedence() >= loosest;
        while self.pending.len() > base
            && let Some(Pending { left, operator }) = self.pending.pop_if(binds)
        {
            let kind = operator.applied_to(left.node, right.node);
            let span = Span {
                file: self.file,
                start: left.start,
                end: right.end,
            };
            right = Operand {
                start: span.start,
                node: ast.add(kind, span),
                end: span.end,
            };
        }
        right
    }
}
