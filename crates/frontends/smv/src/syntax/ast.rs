//! The syntax tree. Expressions live in one arena, so that dropping a deep one does not recurse.

use orbcheck_model::{PropertyKind, Span, VarKind, Word};
use rustc_hash::FxHashMap;

use crate::text::without_leading_zeros;

/// An interned identifier: an index into [`Names`].
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub struct Name(u32);

/// The string interner, which holds each distinct identifier once.
#[derive(Debug)]
pub struct Names {
    texts: Vec<Box<str>>,
    ids: FxHashMap<Box<str>, Name>,
}

impl Name {
    /// `main`. [`Names::default`] interns these three first, in this order.
    pub const MAIN: Self = Self(0);
    pub const RUNNING: Self = Self(1);
    pub const SELECTOR: Self = Self(2);
}

impl Default for Names {
    fn default() -> Self {
        let mut names = Self {
            texts: Vec::new(),
            ids: FxHashMap::default(),
        };
        for text in ["main", "running", "_process_selector_"] {
            names.intern(text);
        }
        names
    }
}

impl Names {
    pub fn intern(&mut self, text: &str) -> Name {
        if let Some(name) = self.find(text) {
            return name;
        }
        let name = Name(self.texts.len() as u32);
        self.texts.push(text.into());
        self.ids.insert(text.into(), name);
        name
    }

    /// Interns the digits after the dot in a name such as `pc.0`, as written and in their canonical
    /// form.
    pub fn intern_number(&mut self, digits: &str) -> Name {
        self.intern(without_leading_zeros(digits));
        self.intern(digits)
    }

    /// As in NuSMV, `pc.01` and `pc.1` are one name.
    pub fn canonical(&self, name: Name) -> Name {
        self.find(without_leading_zeros(self.text(name)))
            .unwrap_or(name)
    }

    pub fn find(&self, text: &str) -> Option<Name> {
        self.ids.get(text).copied()
    }

    pub fn text(&self, name: Name) -> &str {
        &self.texts[name.0 as usize]
    }
}

/// An expression in an [`Ast`].
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub struct NodeId(u32);

/// A sequence of expressions in an [`Ast`], such as the arguments of a call.
#[derive(Clone, Copy, Debug)]
pub struct List {
    start: u32,
    len: u32,
}

/// A binary operator that is not temporal.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Operator {
    Implies,
    Iff,
    Or,
    Xor,
    Xnor,
    And,
    Equal,
    NotEqual,
    Less,
    Greater,
    AtMost,
    AtLeast,
    In,
    Union,
    ShiftLeft,
    ShiftRight,
    Add,
    Subtract,
    Multiply,
    Divide,
    Remainder,
    Concat,
}

impl Operator {
    pub fn text(self) -> &'static str {
        match self {
            Self::Implies => "->",
            Self::Iff => "<->",
            Self::Or => "|",
            Self::Xor => "xor",
            Self::Xnor => "xnor",
            Self::And => "&",
            Self::Equal => "=",
            Self::NotEqual => "!=",
            Self::Less => "<",
            Self::Greater => ">",
            Self::AtMost => "<=",
            Self::AtLeast => ">=",
            Self::In => "in",
            Self::Union => "union",
            Self::ShiftLeft => "<<",
            Self::ShiftRight => ">>",
            Self::Add => "+",
            Self::Subtract => "-",
            Self::Multiply => "*",
            Self::Divide => "/",
            Self::Remainder => "mod",
            Self::Concat => "::",
        }
    }
}

/// A built-in function.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Function {
    Abs,
    Min,
    Max,
    Count,
    ToInt,
    Bool,
    Word1,
    /// `signed` and `unsigned`.
    Sign {
        signed: bool,
    },
    /// `swconst` and `uwconst`.
    WordConstant {
        signed: bool,
    },
    SizeOf,
    Extend,
    Resize,
    Read,
    Write,
}

/// Which states a temporal operator looks at: those along the path in LTL, or those under a path
/// quantifier in CTL.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub enum Modality {
    /// LTL's `X`, `F`, `G`, `U`, `V` and `W`.
    Future,
    /// LTL's `Y`, `Z`, `O`, `H`, `S` and `T`.
    Past,
    /// CTL's `E`.
    Exists,
    /// CTL's `A`.
    ForAll,
}

/// A temporal operator of one operand, named as it is for [`Modality::Future`].
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Prefix {
    Next,
    /// `Z`, which is true in the first state, where `Y` is false.
    WeakNext,
    Finally,
    Globally,
}

/// A temporal operator of two operands, named as it is for [`Modality::Future`].
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Infix {
    Until,
    WeakUntil,
    Releases,
}

/// The steps that a bounded temporal operator looks at, both ends included. Step 0 is now.
#[derive(Clone, Copy, Debug)]
pub struct Interval {
    pub first: u32,
    pub last: u32,
}

/// `None` for an unbounded operator.
pub type Bounds = Option<Interval>;

/// The operator of an expression, with its operands in the order of the text.
#[derive(Clone, Copy, Debug)]
pub enum NodeKind {
    Bool(bool),
    Int(i64),
    /// An index into [`Ast::words`].
    Word(u32),
    Name(Name),
    /// `self`.
    This,
    /// `base.name`.
    Field(NodeId, Name),
    /// `array[index]`.
    Index(NodeId, NodeId),
    /// `word[high:low]`.
    Slice(NodeId, NodeId, NodeId),
    Not(NodeId),
    Negate(NodeId),
    Next(NodeId),
    Binary(Operator, NodeId, NodeId),
    Range(NodeId, NodeId),
    Set(List),
    /// `[a, b, c]`, in a `DEFINE`.
    Array(List),
    /// `CONSTARRAY(typeof(array), value)`.
    ConstArrayLike(NodeId, NodeId),
    /// `CONSTARRAY(array word[width] of .., value)`.
    ConstArray(NodeId, NodeId),
    /// `condition ? then : otherwise`.
    Conditional(NodeId, NodeId, NodeId),
    /// Conditions and values in turn.
    Case(List),
    Call(Function, List),
    Prefix(Modality, Prefix, Bounds, NodeId),
    Infix(Modality, Infix, Bounds, NodeId, NodeId),
    /// PSL's `forall index in {values and ranges} : body`.
    ForAll(Name, List, NodeId),
}

/// An expression.
#[derive(Clone, Copy, Debug)]
pub struct Node {
    pub kind: NodeKind,
    pub span: Span,
    /// Whether this is a temporal operator, or a boolean connective or a `forall` over one.
    pub temporal: bool,
}

/// The index type of an array.
#[derive(Clone, Copy, Debug)]
pub enum Dimension {
    /// `array low..high of`.
    Range(NodeId, NodeId),
    /// `array word[width] of`.
    Word(NodeId),
}

/// A type that is not an array.
#[derive(Clone, Copy, Debug)]
pub enum ElementType {
    Boolean,
    Word {
        signed: bool,
        width: NodeId,
    },
    Enum(List),
    Range(NodeId, NodeId),
    Instance {
        module: Name,
        arguments: List,
        process: bool,
    },
}

/// The type in a declaration: any number of `array .. of`, and then the type of the cells.
#[derive(Clone, Debug)]
pub struct TypeSpec {
    /// Outermost first.
    pub dimensions: Vec<Dimension>,
    pub element: ElementType,
    pub span: Span,
}

/// The three forms of an assignment.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum AssignKind {
    /// `init(x) :=`.
    Init,
    /// `next(x) :=`.
    Next,
    /// `x :=`.
    Always,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum ConstraintKind {
    Init,
    Invar,
    Trans,
    Justice,
}

/// What a specification states or asks.
#[derive(Clone, Copy, Debug)]
pub enum SpecBody {
    Invariant(NodeId),
    Ltl(NodeId),
    Ctl(NodeId),
    /// PSL with the construct named, which has no translation.
    Unsupported(&'static str),
    /// `COMPUTE MAX[from, to]` if `longest`, and `COMPUTE MIN[from, to]` if not.
    Compute {
        longest: bool,
        from: NodeId,
        to: NodeId,
    },
}

#[derive(Clone, Copy, Debug)]
pub struct Specification {
    pub kind: PropertyKind,
    pub name: Option<NodeId>,
    pub body: SpecBody,
    /// The instance after `IN`.
    pub context: Option<NodeId>,
}

#[derive(Clone, Debug)]
pub enum ItemKind {
    /// `MODULE name(parameters)`. The items up to the next header are its body.
    Module(Name, List),
    /// `name : type`.
    Variable(VarKind, NodeId, TypeSpec),
    /// `name := value`.
    Define(NodeId, NodeId),
    Constants(List),
    /// The target, and then the value.
    Assign(AssignKind, NodeId, NodeId),
    Constraint(ConstraintKind, NodeId),
    Compassion(NodeId, NodeId),
    Isa(Name),
    Specification(Specification),
    /// The text after `PSLSPEC`, until its own parser has made a specification of it.
    Psl,
}

/// A module header, or one declaration, assignment, constraint or specification.
#[derive(Clone, Debug)]
pub struct Item {
    pub kind: ItemKind,
    pub span: Span,
}

/// The arena of expressions.
#[derive(Debug, Default)]
pub struct Ast {
    nodes: Vec<Node>,
    lists: Vec<NodeId>,
    pub words: Vec<Word>,
}

impl Ast {
    pub fn add(&mut self, kind: NodeKind, span: Span) -> NodeId {
        use Operator::{And, Iff, Implies, Or, Xnor, Xor};
        let temporal = match kind {
            NodeKind::Prefix(..) | NodeKind::Infix(..) => true,
            NodeKind::Not(a) | NodeKind::ForAll(_, _, a) => self[a].temporal,
            NodeKind::Binary(And | Or | Xor | Xnor | Implies | Iff, a, b) => {
                self[a].temporal || self[b].temporal
            }
            _ => false,
        };
        self.nodes.push(Node {
            kind,
            span,
            temporal,
        });
        NodeId(self.nodes.len() as u32 - 1)
    }

    pub fn len(&self) -> usize {
        self.nodes.len()
    }

    /// What is left of `node` without its fields and subscripts: the `a` of `a.b[2]`.
    pub fn reference_root(&self, mut node: NodeId) -> NodeId {
        while let NodeKind::Field(base, _) | NodeKind::Index(base, _) = self[node].kind {
            node = base;
        }
        node
    }

    /// Whether the node is a name with any fields and subscripts, which `0 . 5` is not.
    pub fn is_reference(&self, node: NodeId) -> bool {
        let root = self.reference_root(node);
        matches!(self[root].kind, NodeKind::Name(_) | NodeKind::This)
    }

    /// Whether `name` is the index of any `forall`.
    pub fn is_forall_index(&self, name: Name) -> bool {
        self.nodes
            .iter()
            .any(|node| matches!(node.kind, NodeKind::ForAll(index, ..) if index == name))
    }

    pub fn add_list(&mut self, nodes: &[NodeId]) -> List {
        let start = self.lists.len() as u32;
        self.lists.extend_from_slice(nodes);
        List {
            start,
            len: nodes.len() as u32,
        }
    }
}

impl std::ops::Index<NodeId> for Ast {
    type Output = Node;

    fn index(&self, id: NodeId) -> &Node {
        &self.nodes[id.0 as usize]
    }
}

impl std::ops::Index<List> for Ast {
    type Output = [NodeId];

    fn index(&self, list: List) -> &[NodeId] {
        &self.lists[list.start as usize..][..list.len as usize]
    }
}
