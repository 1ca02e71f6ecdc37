//! Syntax trees.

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

pub struct Package {
    pub name: Name,
    pub dialect: Dialect,
    pub uses: Vec<Name>,
    pub constants: Vec<Data>,
    pub functions: Vec<Function>,
    pub ports: Vec<PortType>,
    pub connectors: Vec<ConnectorType>,
    pub components: Vec<ComponentType>,
    pub root: Option<Instance<Expr>>,
}

pub struct Expr {
    pub kind: ExprKind,
    pub span: Span,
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
    Conditional(Box<[Expr; 3]>),
}

impl ExprKind {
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
    If(Expr, Vec<Statement>, Vec<Statement>),
}

/// An annotation that narrows an integer.
pub enum Narrowing {
    Bits(Expr),
    Range(Expr, Expr),
}

/// A variable, constant or parameter.
pub struct Data {
    pub ty: Name,
    pub name: Name,
    pub narrowing: Option<std::rc::Rc<Narrowing>>,
    pub value: Option<Expr>,
    pub exported: bool,
}

pub struct Function {
    pub name: Name,
    pub result: Option<Name>,
    pub arity: usize,
    pub narrowing: Option<Narrowing>,
}

pub struct PortType {
    pub name: Name,
    pub fields: Vec<Data>,
}

pub struct Port {
    /// Coordinators' ports have none.
    pub ty: Option<Name>,
    pub name: Name,
    pub data: Vec<Name>,
}

pub struct ConnectorType {
    pub name: Name,
    pub ports: Vec<Data>,
    pub data: Vec<Data>,
    pub export: Option<Port>,
    pub define: Vec<Factor>,
    pub clauses: Vec<Clause>,
}

/// A part of a `define` expression.
pub struct Factor {
    pub trigger: bool,
    pub kind: FactorKind,
}

pub enum FactorKind {
    /// An index into the connector's ports.
    Port(usize),
    Group(Vec<Factor>),
}

/// What a connector says of one of its interactions.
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

pub struct Instance<Argument> {
    pub ty: Name,
    pub name: Name,
    pub arguments: Vec<Argument>,
}

pub struct Export {
    pub name: Name,
    pub sources: Vec<Name>,
}

pub struct Priority {
    pub name: Name,
    pub low: PrioritySide,
    pub high: PrioritySide,
    pub guard: Option<Expr>,
}

pub enum PrioritySide {
    /// `*` or `*:*`.
    Others,
    /// A port of an atom, or every interaction of a connector.
    Whole(Name),
    Interaction(Name, Vec<Name>),
}

/// An architecture style, applied.
pub struct Architecture {
    pub head: Instance<Expr>,
    pub bindings: Vec<Binding>,
}

/// One line of an architecture, as in `user(begin = a.take, finish = a.done | a.abort)`.
pub struct Binding {
    pub kind: Name,
    pub label: Option<Name>,
    pub roles: Vec<(Name, Vec<Name>)>,
}
