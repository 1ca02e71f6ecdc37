//! Precedence among infix operators. A grammar rule for each level would cost every operand a step
//! of the parser for each level, which is most of the time that a large file takes.

use super::ast::{Bounds, Infix, Kind, NodeId, Operator, Path};
use super::builder::Builder;

#[derive(Clone, Copy, Debug)]
pub enum Joint {
    Binary(Operator),
    Range,
    Temporal(Path, Infix, Bounds),
    /// `? then :`.
    Conditional(NodeId),
}

impl Joint {
    /// Higher binds more tightly.
    fn level(self) -> u8 {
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

    fn groups_to_the_right(self) -> bool {
        matches!(self, Self::Binary(Operator::Implies) | Self::Conditional(_))
    }
}

/// An operand between its start and its end, parentheses included.
pub type Operand = (u32, NodeId, u32);

/// A left operand and its operator, waiting for the right operand.
pub struct Pending {
    start: u32,
    left: NodeId,
    joint: Joint,
}

impl Builder<'_> {
    /// Extends the chain that owns the pending operators from `base` on.
    pub fn link(&mut self, base: usize, operand: Operand, joint: Joint) -> usize {
        let (start, left, _) = self.apply(
            base,
            operand,
            joint.level() + u8::from(joint.groups_to_the_right()),
        );
        self.pending.push(Pending { start, left, joint });
        base
    }

    pub fn end_chain(&mut self, base: usize, last: Operand) -> NodeId {
        self.apply(base, last, 0).1
    }

    /// Applies the pending operators of level `least` or more.
    fn apply(&mut self, base: usize, (mut start, mut right, end): Operand, least: u8) -> Operand {
        while self.pending.len() > base
            && let Some(Pending {
                start: outer,
                left,
                joint,
            }) = self.pending.pop_if(|it| it.joint.level() >= least)
        {
            let kind = match joint {
                Joint::Binary(op) => Kind::Binary(op, left, right),
                Joint::Range => Kind::Range(left, right),
                Joint::Temporal(path, op, bounds) => Kind::Infix(path, op, bounds, left, right),
                Joint::Conditional(then) => Kind::Conditional(left, then, right),
            };
            (start, right) = (outer, self.node(outer, kind, end));
        }
        (start, right, end)
    }
}
