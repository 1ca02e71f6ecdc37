//! Syntax trees, which both dialects share. Names are not resolved yet, except for the ports of a
//! connector type.

use orbcheck_model::Span;

use crate::system::Op;

/// An identifier, or several joined by dots.
#[derive(Clone, Debug)]
pub struct Name {
    pub text: String,
    pub span: Span,
}

impl Name {
    pub fn new(text: impl Into<String>, span: Span) -> Self {
        Self {
            text: text.into(),
            span,
        }
    }
}

impl std::fmt::Display for Name {
    fn fmt(&self, out: &mut std::fmt::Formatter) -> std::fmt::Result {
        out.write_str(&self.text)
    }
}

#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Dialect {
    Bip1,
    Bip2,
}

/// One file.
pub struct Package {
    pub name: Name,
    pub dialect: Dialect,
    pub uses: Vec<Name>,
    pub constants: Vec<Data>,
    pub functions: Vec<Function>,
    pub ports: Vec<PortType>,
    pub connectors: Vec<ConnectorType>,
    pub components: Vec<ComponentType>,
    /// The top component, if a `component` line declares one.
    pub root: Option<Instance<Expr>>,
}

pub struct Expr {
    pub kind: ExprKind,
    pub span: Span,
    /// The height of the tree, which is bounded so that recursion over it is too.
    pub height: usize,
}

impl Expr {
    pub fn new(kind: ExprKind, span: Span) -> Self {
        let height = kind
            .operands()
            .iter()
            .map(|operand| operand.height + 1)
            .max()
            .unwrap_or(0);
        Self { kind, span, height }
    }
}

pub enum ExprKind {
    Int(i128),
    Bool(bool),
    /// A literal that cannot be modelled, described as in "the string \"x\"".
    Opaque(String),
    Name(String),
    Call(Name, Vec<Expr>),
    Not(Box<Expr>),
    Binary(Op, Box<[Expr; 2]>),
    /// `condition ? then : otherwise`, in that order.
    Conditional(Box<[Expr; 3]>),
}

impl ExprKind {
    /// The direct subexpressions.
    pub fn operands(&self) -> &[Expr] {
        match self {
            Self::Call(_, arguments) => arguments,
            Self::Not(operand) => std::slice::from_ref(operand),
            Self::Binary(_, operands) => &operands[..],
            Self::Conditional(operands) => &operands[..],
            _ => &[],
        }
    }
}

pub enum Statement {
    Assign(Name, Expr),
    Call(Name, Vec<Expr>),
    /// A condition, its `then` branch and its `else` branch.
    If(Expr, Vec<Statement>, Vec<Statement>),
}

/// An annotation that narrows an integer.
pub enum Narrowing {
    /// `@bits(N)`.
    Bits(Expr),
    /// `@range(LOW, HIGH)`.
    Range(Expr, Expr),
}

/// A variable, constant or parameter.
pub struct Data {
    pub ty: Name,
    pub name: Name,
    /// Shared by all names of one declaration.
    pub narrowing: Option<std::rc::Rc<Narrowing>>,
    pub value: Option<Expr>,
    pub exported: bool,
}

/// An `extern function`.
pub struct Function {
    pub name: Name,
    /// The type of its result, if it has one.
    pub result: Option<Name>,
    pub arity: usize,
    pub narrowing: Option<Narrowing>,
}

pub struct PortType {
    pub name: Name,
    pub fields: Vec<Data>,
}

/// A port of an atom, or the one that a connector exports.
pub struct Port {
    /// Coordinators' ports have none.
    pub ty: Option<Name>,
    pub name: Name,
    /// The variable for each field of its type.
    pub data: Vec<Name>,
}

pub struct ConnectorType {
    pub name: Name,
    /// The formal ports, each with its port type.
    pub ports: Vec<Data>,
    pub data: Vec<Data>,
    pub export: Option<Port>,
    pub define: Vec<Factor>,
    pub clauses: Vec<Clause>,
}

/// A part of a `define` expression.
pub struct Factor {
    /// A trigger, written with `'`, can start an interaction alone. Any other is a synchron.
    pub trigger: bool,
    pub kind: FactorKind,
}

pub enum FactorKind {
    /// An index into the connector's ports.
    Port(usize),
    Group(Vec<Factor>),
}

/// An `on` clause: the guard and the data transfer of one interaction.
pub struct Clause {
    pub span: Span,
    /// Sorted indices into the connector's ports.
    pub ports: Vec<usize>,
    pub guard: Option<Expr>,
    pub up: Vec<Statement>,
    pub down: Vec<Statement>,
}

pub struct ComponentType {
    pub name: Name,
    pub parameters: Vec<Data>,
    pub body: Body,
}

pub enum Body {
    Atom(Atom),
    Compound(Compound),
}

#[derive(Default)]
pub struct Atom {
    pub data: Vec<Data>,
    pub ports: Vec<Port>,
    pub exports: Vec<Export>,
    pub places: Vec<Name>,
    pub initial: Vec<Name>,
    pub initial_action: Vec<Statement>,
    pub transitions: Vec<Transition>,
    pub priorities: Vec<Priority>,
    pub invariants: Vec<Invariant>,
}

pub struct Transition {
    pub span: Span,
    /// An internal transition has none.
    pub port: Option<Name>,
    pub from: Vec<Name>,
    pub to: Vec<Name>,
    pub guard: Option<Expr>,
    pub action: Vec<Statement>,
}

pub struct Invariant {
    pub name: Name,
    pub places: Vec<Name>,
    /// Written with `at`, not `from`: it applies only if no other place is marked.
    pub exact: bool,
    pub holds: Expr,
    pub text: String,
}

#[derive(Default)]
pub struct Compound {
    pub components: Vec<Instance<Expr>>,
    pub connectors: Vec<Instance<Name>>,
    pub architectures: Vec<Architecture>,
    pub priorities: Vec<Priority>,
    pub exports: Vec<Export>,
    pub data_exports: Vec<Export>,
}

/// An instance of a type. The arguments are expressions for a component, and ports for a connector.
pub struct Instance<Argument> {
    pub ty: Name,
    pub name: Name,
    pub arguments: Vec<Argument>,
}

/// Inner ports, or an inner variable, made visible as `name`. There is at least one source.
pub struct Export {
    pub name: Name,
    pub sources: Vec<Name>,
}

/// A rule `low < high`.
pub struct Priority {
    pub name: Name,
    pub low: PrioritySide,
    pub high: PrioritySide,
    pub guard: Option<Expr>,
}

/// What one side of a priority rule names.
pub enum PrioritySide {
    /// `*` or `*:*`.
    Others,
    /// A port of an atom, or every interaction of a connector.
    Whole(Name),
    /// The interaction of a connector that has exactly these ports.
    Interaction(Name, Vec<Name>),
}

/// An architecture style, applied.
pub struct Architecture {
    pub head: Instance<Expr>,
    pub bindings: Vec<Binding>,
}

/// One line of an architecture, as in `user(begin = a.take, finish = a.done | a.abort)`.
pub struct Binding {
    /// The first word, here `user`.
    pub kind: Name,
    /// The name after it, which only a `mode` has.
    pub label: Option<Name>,
    pub roles: Vec<RoleAssignment>,
}

/// A role, and the ports or places that play it, as in `finish = a.done | a.abort`.
pub struct RoleAssignment {
    pub role: Name,
    pub names: Vec<Name>,
}
