//! Expressions: a hashed graph in which every operand has a smaller id than its user.
//!
//! There are no arrays, modules or names here: frontends expand them. Every operator is total. What
//! can go wrong at run time is spelt out with [`Expr::Fail`], so `x / y` arrives as
//! `case y = 0: fail; TRUE: x / y esac`.
//!
//! A failure spreads to whatever uses it, with three exceptions: a `Case` evaluates only the
//! conditions up to the first true one and that branch, an `And` with a false operand is false, and
//! an `Or` with a true operand is true.

use rustc_hash::FxHashMap;

use crate::value::Value;

macro_rules! id {
    ($name:ident) => {
        #[derive(Clone, Copy, Debug, PartialEq, Eq, Hash, PartialOrd, Ord)]
        pub struct $name(pub u32);

        impl $name {
            pub fn index(self) -> usize {
                self.0 as usize
            }
        }
    };
}
pub(crate) use id;

id!(ExprId);
id!(VarId);
id!(FailureId);

/// The type of an expression, or of the elements of a set expression.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub enum Type {
    Bool,
    /// An integer that is known to lie in `low..=high`.
    Int {
        low: i128,
        high: i128,
    },
    Symbol,
    /// A symbolic constant, or an integer in `low..=high`.
    Mixed {
        low: i128,
        high: i128,
    },
    Word {
        width: u32,
        signed: bool,
    },
}

impl Type {
    /// Frontends refuse an integer expression whose bounds pass this magnitude, so none overflows.
    pub const INT_LIMIT: i128 = 1 << 120;

    pub fn of(value: &Value) -> Self {
        match value {
            Value::Bool(_) => Self::Bool,
            &Value::Int(number) => Self::Int {
                low: number,
                high: number,
            },
            Value::Symbol(_) => Self::Symbol,
            Value::Word(word) => Self::Word {
                width: word.width,
                signed: word.signed,
            },
        }
    }

    pub fn bounds(self) -> Option<(i128, i128)> {
        match self {
            Self::Int { low, high } | Self::Mixed { low, high } => Some((low, high)),
            _ => None,
        }
    }

    pub fn within_limit(self) -> bool {
        self.bounds()
            .is_none_or(|(low, high)| -Self::INT_LIMIT < low && high < Self::INT_LIMIT)
    }

    /// The least type that holds both, if there is one.
    pub fn join(self, other: Self) -> Option<Self> {
        use Type::{Bool, Int, Mixed, Symbol, Word};
        match (self, other) {
            _ if self == other => Some(self),
            (Bool | Word { .. }, _) | (_, Bool | Word { .. }) => None,
            (Symbol, numeric) | (numeric, Symbol) => {
                numeric.bounds().map(|(low, high)| Mixed { low, high })
            }
            _ => {
                let ((a, b), (c, d)) = (self.bounds()?, other.bounds()?);
                let (low, high) = (a.min(c), b.max(d));
                let plain = matches!((self, other), (Int { .. }, Int { .. }));
                Some(if plain {
                    Int { low, high }
                } else {
                    Mixed { low, high }
                })
            }
        }
    }
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub enum UnaryOp {
    /// Of a boolean, or of each bit of a word.
    Not,
    /// Of an integer or a word.
    Negate,
    /// A boolean as 0 or 1, or a word as the number it stands for.
    ToInt,
    /// A boolean (as 0 or 1), an integer or a word, modulo `2^width`. A signed word extends its
    /// sign.
    ToWord { width: u32, signed: bool },
    /// Bits `high` down to `low` of a word, unsigned.
    Slice { high: u32, low: u32 },
}

/// Unless a variant says otherwise, both operands are integers, or both are words of one type.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub enum BinaryOp {
    /// Any two operands whose types join.
    Equal,
    Less,
    Add,
    Subtract,
    Multiply,
    /// Rounds towards zero. Dividing by zero gives zero.
    Divide,
    /// Has the dividend's sign. The remainder by zero is the dividend.
    Remainder,
    /// Words only.
    BitAnd,
    /// Words only.
    BitOr,
    /// Words only.
    BitXor,
    /// A word by an unsigned word of any width. Bits shifted out are lost.
    ShiftLeft,
    /// Like `ShiftLeft`. A signed word keeps its sign.
    ShiftRight,
    /// Any two words, the first in the high bits; unsigned.
    Concat,
}

#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub enum Expr {
    Const(Value),
    /// A variable's value in this state, or an input's in the step that leaves it.
    Var(VarId),
    /// A state variable's value in the next state.
    Next(VarId),
    Unary(UnaryOp, ExprId),
    Binary(BinaryOp, ExprId, ExprId),
    And(Box<[ExprId]>),
    Or(Box<[ExprId]>),
    /// The value of the first branch whose condition is true, or else the default. Values may be
    /// sets.
    Case(Box<[(ExprId, ExprId)]>, ExprId),
    /// A run-time error. It has whatever type its context wants.
    Fail(FailureId, Type),
    /// A set: the union of values and sets, at least one. Sets stand only in a `Union`, as the
    /// values of a `Case`, on the right of `In` and on the right of an assignment.
    Union(Box<[ExprId]>),
    /// The set of integers `low..=high`, not empty.
    Range(i128, i128),
    /// Whether a value, which is no set, is in a set or equals a value.
    In(ExprId, ExprId),
}

impl Expr {
    pub fn for_each_operand(&self, mut visit: impl FnMut(ExprId)) {
        match self {
            Self::Const(_) | Self::Var(_) | Self::Next(_) | Self::Fail(..) | Self::Range(..) => {}
            &Self::Unary(_, a) => visit(a),
            &(Self::Binary(_, a, b) | Self::In(a, b)) => [a, b].into_iter().for_each(visit),
            Self::And(all) | Self::Or(all) | Self::Union(all) => {
                all.iter().copied().for_each(visit)
            }
            Self::Case(branches, default) => {
                branches
                    .iter()
                    .flat_map(|&(when, then)| [when, then])
                    .chain([*default])
                    .for_each(visit);
            }
        }
    }
}

/// What is known of an expression without looking inside it.
#[derive(Clone, Copy, Debug)]
pub struct Facts {
    pub ty: Type,
    pub is_set: bool,
    pub reads_next: bool,
    pub reads_input: bool,
    pub can_fail: bool,
}

impl Facts {
    /// Whether it has a value only on a step, and not in a state.
    pub fn reads_step(self) -> bool {
        self.reads_input || self.reads_next
    }
}

/// The store of a model's expressions. Its constructors fold constants, and expect well-typed
/// operands.
#[derive(Clone, Debug, Default)]
pub struct Exprs {
    nodes: Vec<(Expr, Facts)>,
    pub(crate) ids: FxHashMap<Expr, ExprId>,
    pub(crate) in_next_state: FxHashMap<ExprId, ExprId>,
}

impl Exprs {
    pub fn len(&self) -> usize {
        self.nodes.len()
    }

    pub fn is_empty(&self) -> bool {
        self.nodes.is_empty()
    }

    pub fn get(&self, id: ExprId) -> &Expr {
        &self.nodes[id.index()].0
    }

    pub fn facts(&self, id: ExprId) -> Facts {
        self.nodes[id.index()].1
    }

    pub fn ty(&self, id: ExprId) -> Type {
        self.facts(id).ty
    }

    pub fn as_const(&self, id: ExprId) -> Option<&Value> {
        if let Expr::Const(value) = self.get(id) {
            Some(value)
        } else {
            None
        }
    }

    pub fn as_bool(&self, id: ExprId) -> Option<bool> {
        if let Some(&Value::Bool(truth)) = self.as_const(id) {
            Some(truth)
        } else {
            None
        }
    }

    pub(crate) fn intern(&mut self, expr: Expr, ty: Type) -> ExprId {
        self.intern_leaf(expr, ty, false)
    }

    pub(crate) fn intern_leaf(&mut self, expr: Expr, ty: Type, is_input: bool) -> ExprId {
        if let Some(&id) = self.ids.get(&expr) {
            return id;
        }
        let mut facts = Facts {
            ty,
            is_set: matches!(expr, Expr::Union(_) | Expr::Range(..)),
            reads_next: matches!(expr, Expr::Next(_)),
            reads_input: is_input,
            can_fail: matches!(expr, Expr::Fail(..)),
        };
        expr.for_each_operand(|operand| {
            let inner = self.facts(operand);
            facts.is_set |= inner.is_set && matches!(expr, Expr::Case(..));
            facts.reads_next |= inner.reads_next;
            facts.reads_input |= inner.reads_input;
            facts.can_fail |= inner.can_fail;
        });
        let id = ExprId(self.nodes.len() as u32);
        self.ids.insert(expr.clone(), id);
        self.nodes.push((expr, facts));
        id
    }
}
