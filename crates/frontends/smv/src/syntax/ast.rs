//! The syntax tree. Expressions live in one arena, so that dropping a deep one does not recurse.

use orbcheck_model::{PropertyKind, Span, VarKind, Word};
use rustc_hash::FxHashMap;

use crate::text::without_leading_zeros;

#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub struct Name(u32);

/// The distinct identifiers.
#[derive(Debug)]
pub struct Names {
    texts: Vec<Box<str>>,
    ids: FxHashMap<Box<str>, Name>,
}

impl Name {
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
        self.find(text).unwrap_or_else(|| {
            let name = Name(self.texts.len() as u32);
            self.texts.push(text.into());
            self.ids.insert(text.into(), name);
            name
        })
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

#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub struct NodeId(u32);

#[derive(Clone, Copy, Debug)]
pub struct List {
    start: u32,
    len: u32,
}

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

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Function {
    Abs,
    Min,
    Max,
    Count,
    ToInt,
    Bool,
    Word1,
    Sign { signed: bool },
    WordConstant { signed: bool },
    SizeOf,
    Extend,
    Resize,
    Read,
    Write,
}

/// What carries a temporal operator from one state to another.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub enum Path {
    Future,
    Past,
    /// CTL's `E`.
    Some,
    /// CTL's `A`.
    All,
}

/// A temporal operator of one operand, named as it is for [`Path::Future`].
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Prefix {
    Next,
    /// `Z`, which is true where there is no such state.
    WeakNext,
    Finally,
    Globally,
}

/// A temporal operator of two operands, named as it is for [`Path::Future`].
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Infix {
    Until,
    WeakUntil,
    Releases,
}

/// The first and the last step that a bounded operator looks at.
pub type Bounds = Option<(u32, u32)>;

#[derive(Clone, Copy, Debug)]
pub enum Kind {
    Bool(bool),
    Int(i64),
    /// An index into [`Ast::words`].
    Word(u32),
    Name(Name),
    /// `self`.
    This,
    Field(NodeId, Name),
    Index(NodeId, NodeId),
    Slice(NodeId, NodeId, NodeId),
    Not(NodeId),
    Negate(NodeId),
    Next(NodeId),
    Binary(Operator, NodeId, NodeId),
    Range(NodeId, NodeId),
    Set(List),
    Array(List),
    /// `CONSTARRAY(typeof(array), value)`.
    FillLike(NodeId, NodeId),
    /// `CONSTARRAY(array word[width] of .., value)`.
    Fill(NodeId, NodeId),
    Conditional(NodeId, NodeId, NodeId),
    /// Conditions and values in turn.
    Case(List),
    Call(Function, List),
    Prefix(Path, Prefix, Bounds, NodeId),
    Infix(Path, Infix, Bounds, NodeId, NodeId),
    /// PSL's `forall`, over values and ranges.
    ForAll(Name, List, NodeId),
}

#[derive(Clone, Copy, Debug)]
pub struct Node {
    pub kind: Kind,
    pub span: Span,
    /// Whether this is a temporal operator, or a boolean connective or a `forall` over one.
    pub temporal: bool,
}

#[derive(Clone, Copy, Debug)]
pub enum Dimension {
    Range(NodeId, NodeId),
    Word(NodeId),
}

#[derive(Clone, Copy, Debug)]
pub enum Element {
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

#[derive(Clone, Debug)]
pub struct TypeSpec {
    /// Outermost first.
    pub dimensions: Vec<Dimension>,
    pub element: Element,
    pub span: Span,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Moment {
    Init,
    Next,
    Always,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum ConstraintKind {
    Init,
    Invar,
    Trans,
    Justice,
}

#[derive(Clone, Copy, Debug)]
pub enum Claim {
    Invariant(NodeId),
    Ltl(NodeId),
    Ctl(NodeId),
    /// PSL with the construct named, which has no translation.
    Unsupported(&'static str),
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
    pub claim: Claim,
    /// The instance after `IN`.
    pub context: Option<NodeId>,
}

#[derive(Clone, Debug)]
pub enum ItemKind {
    /// A header. The items up to the next one are its body.
    Module(Name, List),
    Variable(VarKind, NodeId, TypeSpec),
    Define(NodeId, NodeId),
    Constants(List),
    Assign(Moment, NodeId, NodeId),
    Constraint(ConstraintKind, NodeId),
    Compassion(NodeId, NodeId),
    Isa(Name),
    Specification(Specification),
    /// The text after `PSLSPEC`, until its own parser has made a specification of it.
    Psl,
}

#[derive(Clone, Debug)]
pub struct Item {
    pub kind: ItemKind,
    pub span: Span,
}

#[derive(Debug, Default)]
pub struct Ast {
    nodes: Vec<Node>,
    lists: Vec<NodeId>,
    pub words: Vec<Word>,
}

impl Ast {
    pub fn add(&mut self, kind: Kind, span: Span) -> NodeId {
        use Operator::{And, Iff, Implies, Or, Xnor, Xor};
        let temporal = match kind {
            Kind::Prefix(..) | Kind::Infix(..) => true,
            Kind::Not(a) | Kind::ForAll(_, _, a) => self[a].temporal,
            Kind::Binary(And | Or | Xor | Xnor | Implies | Iff, a, b) => {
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

    /// Whether the node is a name with any fields and subscripts, which `0 . 5` is not.
    pub fn is_reference(&self, mut node: NodeId) -> bool {
        while let Kind::Field(base, _) | Kind::Index(base, _) = self[node].kind {
            node = base;
        }
        matches!(self[node].kind, Kind::Name(_) | Kind::This)
    }

    /// Whether `name` is the index of any `forall`.
    pub fn has_index(&self, name: Name) -> bool {
        self.nodes
            .iter()
            .any(|node| matches!(node.kind, Kind::ForAll(index, ..) if index == name))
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
