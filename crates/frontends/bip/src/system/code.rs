//! Data, and the guards and actions that work on it.

use orbcheck_model::{BinaryOp, Span, deep};

use super::ids::{AtomId, SlotId};
use super::interval::Interval;

/// The types of data that can be modelled.
#[derive(Clone, Copy, PartialEq, Eq)]
pub enum DataType {
    /// `bool`, held as 0 or 1.
    Bool,
    /// `int`.
    Int,
}

/// A storage location: a variable, or the result of a call of an external function.
pub struct Slot {
    /// The full name, as in `bus.reader.x`.
    pub name: String,
    /// The declaration, or the call.
    pub span: Span,
    /// The type of its values.
    pub ty: DataType,
    /// Storing a value outside this range is a run-time error.
    pub declared: Interval,
    /// What it belongs to, which decides how long its value lasts.
    pub kind: SlotKind,
}

impl Slot {
    /// Whether its type is `bool`.
    pub fn is_boolean(&self) -> bool {
        self.ty == DataType::Bool
    }
}

/// What a [`Slot`] belongs to.
#[derive(Clone, Copy, PartialEq, Eq)]
pub enum SlotKind {
    /// A variable of an atom, which is part of the state.
    AtomData(AtomId),
    /// A variable of a connector, which starts at 0 and lasts for one interaction.
    ConnectorData,
    /// The result of one call of an external function: any value of the declared range.
    CallResult(Phase),
    /// A call's result that the initial transition leaves in the given slot, as in `x = f();`.
    /// It needs no variable of its own, since that slot can simply start with any such value.
    InitialValue(SlotId),
    /// The number of the mutant, in a mutant schema.
    MutantSelector,
}

/// When a piece of code runs.
#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Phase {
    /// In an initial transition.
    Initial,
    /// While the enabled interactions are found: in a guard, or in a connector's `up`.
    Guard,
    /// Once an interaction is chosen: in a connector's `down`, or in a transition's action.
    Step,
}

/// A binary operator, with its meaning in C.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Op {
    /// `||`
    Or,
    /// `&&`
    And,
    /// `|`
    BitOr,
    /// `^`
    BitXor,
    /// `&`
    BitAnd,
    /// `==`
    Equal,
    /// `!=`
    Unequal,
    /// `<`
    Less,
    /// `<=`
    AtMost,
    /// `>`
    Greater,
    /// `>=`
    AtLeast,
    /// `+`
    Add,
    /// `-`
    Subtract,
    /// `*`
    Multiply,
    /// `/`
    Divide,
    /// `%`
    Remainder,
}

impl Op {
    /// The result on two constants, or `None` for a division by zero or an overflow of 32 bits.
    pub fn apply(self, a: i128, b: i128) -> Option<i128> {
        let result = match self {
            Self::Or | Self::BitOr => a | b,
            Self::And | Self::BitAnd => a & b,
            Self::BitXor => a ^ b,
            Self::Equal => (a == b).into(),
            Self::Unequal => (a != b).into(),
            Self::Less => (a < b).into(),
            Self::AtMost => (a <= b).into(),
            Self::Greater => (a > b).into(),
            Self::AtLeast => (a >= b).into(),
            Self::Add => a + b,
            Self::Subtract => a - b,
            Self::Multiply => a * b,
            Self::Divide => a.checked_div(b)?,
            Self::Remainder => a.checked_rem(b)?,
        };
        Interval::INT
            .includes(Interval::point(result))
            .then_some(result)
    }

    /// The model's operator, if this is one of `+ - * / %`.
    pub fn arithmetic(self) -> Option<BinaryOp> {
        Some(match self {
            Self::Add => BinaryOp::Add,
            Self::Subtract => BinaryOp::Subtract,
            Self::Multiply => BinaryOp::Multiply,
            Self::Divide => BinaryOp::Divide,
            Self::Remainder => BinaryOp::Remainder,
            _ => return None,
        })
    }

    /// Whether this is one of `== != < <= > >=`.
    pub fn is_comparison(self) -> bool {
        matches!(
            self,
            Self::Equal | Self::Unequal | Self::Less | Self::AtMost | Self::Greater | Self::AtLeast
        )
    }

    /// Whether this is `&&` or `||`.
    pub fn is_logical(self) -> bool {
        matches!(self, Self::And | Self::Or)
    }
}

/// An expression whose names are resolved and whose types are checked.
#[derive(Clone, Debug)]
pub enum Term {
    /// An integer, or a boolean as 0 or 1.
    Const(i128),
    /// The value of a slot.
    Slot(SlotId),
    /// An operation, and where to report its run-time errors. `And` and `Or` short-circuit.
    Binary(Op, Box<[Term; 2]>, Span),
    /// `condition ? then : otherwise`, in that order.
    Conditional(Box<[Term; 3]>),
}

impl Term {
    /// Visits the slots that its value is computed from. Those that it only tests are left out.
    pub fn for_each_operand_slot(&self, visit: &mut dyn FnMut(SlotId)) {
        let operands = match self {
            &Self::Slot(slot) => return visit(slot),
            Self::Binary(op, operands, _) if !op.is_comparison() && !op.is_logical() => {
                &operands[..]
            }
            Self::Conditional(operands) => &operands[1..],
            Self::Const(_) | Self::Binary(..) => &[],
        };
        for operand in operands {
            deep(|| operand.for_each_operand_slot(visit));
        }
    }
}

/// A statement whose names are resolved and whose types are checked.
#[derive(Clone, Debug)]
pub enum Action {
    /// `slot = term`, and where to report a value that leaves the slot's range.
    Assign(SlotId, Term, Span),
    /// A condition, its `then` branch and its `else` branch.
    If(Term, Vec<Action>, Vec<Action>),
}

impl Action {
    /// Visits the slots that it may assign, in either branch.
    pub fn for_each_target(&self, visit: &mut dyn FnMut(SlotId)) {
        match self {
            &Self::Assign(slot, ..) => visit(slot),
            Self::If(_, then, otherwise) => {
                for action in then.iter().chain(otherwise) {
                    deep(|| action.for_each_target(visit));
                }
            }
        }
    }
}
