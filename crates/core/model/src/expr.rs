//! Expressions: a hash-consed graph in which every operand has a smaller id than its user.
//!
//! There are no arrays, modules or names here: frontends expand them. Every operator is total. What
//! can go wrong at run time is spelt out with [`Expr::Fail`], so `x / y` arrives as
//! `case y = 0: fail; TRUE: x / y esac`.
//!
//! A failure spreads to whatever uses it, with three exceptions: a `Case` evaluates only the
//! conditions up to the first true one and that branch, an `And` with a false operand is false, and
//! an `Or` with a true operand is true.

use rustc_hash::{FxHashMap, FxHashSet};

use crate::value::Value;

macro_rules! id {
    ($name:ident, $doc:literal) => {
        #[doc = $doc]
        #[derive(Clone, Copy, Debug, PartialEq, Eq, Hash, PartialOrd, Ord)]
        pub struct $name(pub u32);

        impl $name {
            /// The id as an index into a table.
            pub fn index(self) -> usize {
                self.0 as usize
            }
        }
    };
}
pub(crate) use id;

id!(ExprId, "An expression, as an index into [`Exprs`].");
id!(VarId, "A variable, as an index into a model's `vars`.");
id!(
    FailureId,
    "A run-time error, as an index into a model's `failures`."
);

/// The type of an expression, or of the elements of a set expression.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub enum Type {
    /// A boolean.
    Bool,
    /// An integer that is known to lie in `low..=high`.
    Int {
        /// The lower bound.
        low: i128,
        /// The upper bound.
        high: i128,
    },
    /// A symbolic constant.
    Symbol,
    /// A symbolic constant, or an integer in `low..=high`.
    Mixed {
        /// The lower bound of the integers.
        low: i128,
        /// The upper bound of the integers.
        high: i128,
    },
    /// A bit vector.
    Word {
        /// The number of bits.
        width: u32,
        /// Whether it is read in two's complement.
        signed: bool,
    },
}

impl Type {
    /// Frontends refuse an integer expression whose bounds pass this magnitude, so none overflows.
    pub const INT_LIMIT: i128 = 1 << 120;

    /// The least type that holds `value`.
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

    /// The least and the greatest integer of the type, if it has integers.
    pub fn bounds(self) -> Option<(i128, i128)> {
        match self {
            Self::Int { low, high } | Self::Mixed { low, high } => Some((low, high)),
            _ => None,
        }
    }

    /// Whether its integers, if any, stay below [`Self::INT_LIMIT`] in magnitude.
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
                let (own_low, own_high) = self.bounds()?;
                let (other_low, other_high) = other.bounds()?;
                let low = own_low.min(other_low);
                let high = own_high.max(other_high);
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

/// An operator with one operand.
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
    ToWord {
        /// The number of bits of the result.
        width: u32,
        /// Whether the result is signed.
        signed: bool,
    },
    /// Bits `high` down to `low` of a word, unsigned.
    Slice {
        /// The most significant bit that is kept.
        high: u32,
        /// The least significant bit that is kept.
        low: u32,
    },
}

/// Unless a variant says otherwise, both operands are integers, or both are words of one type.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub enum BinaryOp {
    /// Any two operands whose types join.
    Equal,
    /// Strictly less. Signed words compare as signed.
    Less,
    /// The sum. Like all arithmetic it is exact on integers, and wraps on words.
    Add,
    /// The difference.
    Subtract,
    /// The product.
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

/// One node of the expression graph.
#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub enum Expr {
    /// A constant.
    Const(Value),
    /// A variable's value in this state, or an input's in the step that leaves it.
    Var(VarId),
    /// A state variable's value in the next state.
    Next(VarId),
    /// An operator and its operand.
    Unary(UnaryOp, ExprId),
    /// An operator and its left and right operands.
    Binary(BinaryOp, ExprId, ExprId),
    /// The conjunction of two or more booleans.
    And(Box<[ExprId]>),
    /// The disjunction of two or more booleans.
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
    /// Calls `visit` on each direct operand, from left to right.
    pub fn for_each_operand(&self, mut visit: impl FnMut(ExprId)) {
        match self {
            Self::Const(_) | Self::Var(_) | Self::Next(_) | Self::Fail(..) | Self::Range(..) => {}
            &Self::Unary(_, a) => visit(a),
            &(Self::Binary(_, a, b) | Self::In(a, b)) => {
                visit(a);
                visit(b);
            }
            Self::And(all) | Self::Or(all) | Self::Union(all) => {
                for &operand in all {
                    visit(operand);
                }
            }
            Self::Case(branches, default) => {
                for &(when, then) in branches {
                    visit(when);
                    visit(then);
                }
                visit(*default);
            }
        }
    }
}

/// What is known of an expression without looking inside it.
#[derive(Clone, Copy, Debug)]
pub struct Facts {
    /// Its type, or that of its elements if it is a set.
    pub ty: Type,
    /// Whether it is a set of values, as on the right of a nondeterministic assignment.
    pub is_set: bool,
    /// Whether it contains an [`Expr::Next`].
    pub reads_next: bool,
    /// Whether it contains an input variable.
    pub reads_input: bool,
    /// Whether it contains an [`Expr::Fail`], reachable or not.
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
    /// The unique table, which gives equal expressions one id.
    pub(crate) ids: FxHashMap<Expr, ExprId>,
    /// The memo of [`Self::next`].
    pub(crate) in_next_state: FxHashMap<ExprId, ExprId>,
}

impl Exprs {
    /// The number of expressions. Their ids are `0..len`.
    pub fn len(&self) -> usize {
        self.nodes.len()
    }

    /// Whether no expression has been built.
    pub fn is_empty(&self) -> bool {
        self.nodes.is_empty()
    }

    /// The top node of an expression.
    ///
    /// # Panics
    ///
    /// If `id` is not from this store, as does every method that takes an id.
    pub fn get(&self, id: ExprId) -> &Expr {
        &self.nodes[id.index()].0
    }

    /// What is known of an expression, in constant time.
    pub fn facts(&self, id: ExprId) -> Facts {
        self.nodes[id.index()].1
    }

    /// The type of an expression.
    pub fn ty(&self, id: ExprId) -> Type {
        self.facts(id).ty
    }

    /// The value of an expression that is a constant.
    pub fn as_const(&self, id: ExprId) -> Option<&Value> {
        if let Expr::Const(value) = self.get(id) {
            Some(value)
        } else {
            None
        }
    }

    /// The value of an expression that is `TRUE` or `FALSE`.
    pub fn as_bool(&self, id: ExprId) -> Option<bool> {
        if let Some(&Value::Bool(truth)) = self.as_const(id) {
            Some(truth)
        } else {
            None
        }
    }

    /// The `roots` and everything that they are made of.
    pub fn subexpressions(&self, roots: impl IntoIterator<Item = ExprId>) -> FxHashSet<ExprId> {
        let mut seen = FxHashSet::default();
        let mut pending = Vec::from_iter(roots);
        while let Some(expr) = pending.pop() {
            if seen.insert(expr) {
                self.get(expr)
                    .for_each_operand(|operand| pending.push(operand));
            }
        }
        seen
    }

    /// The id of `expr`, which is added as it is if it is new.
    pub(crate) fn intern(&mut self, expr: Expr, ty: Type) -> ExprId {
        self.intern_leaf(expr, ty, false)
    }

    /// Like [`Self::intern`], for a variable: only the model knows whether that is an input.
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
