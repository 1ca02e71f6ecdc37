//! The syntax of a random system. Every atom has the integers `x` and `y`, and every port carries
//! `x`.

use std::ops::RangeInclusive;

/// How many places each atom has.
pub const PLACES: usize = 3;
/// How many ports each atom has.
pub const PORTS: usize = 3;
/// The range of an annotated `y`.
pub const RANGE: RangeInclusive<i64> = -2..=3;

// The numbers of an atom's variables.
pub const X: usize = 0;
pub const Y: usize = 1;

/// The number of the lower connector's own variable, which its exported port carries.
pub const LOWER_OWN: usize = 2;

/// Variables are numbered; what the numbers mean depends on where the code stands.
pub enum Expr {
    Number(i64),
    Var(usize),
    Not(Box<Expr>),
    Apply(&'static str, Box<Expr>, Box<Expr>),
}

pub enum Statement {
    Assign(usize, Expr),
    If(Expr, Vec<Statement>, Vec<Statement>),
}

pub struct Transition {
    /// `None` for an internal transition.
    pub port: Option<usize>,
    pub from: Vec<usize>,
    pub to: Vec<usize>,
    pub guard: Option<Expr>,
    pub action: Vec<Statement>,
}

/// One side of a priority rule. A group is a port in an atom's rules, and else a connector.
#[derive(Clone, Copy)]
pub enum PrioritySide {
    /// Every group but that of the other side.
    Wildcard,
    Group(usize),
    Interaction {
        group: usize,
        mask: u32,
    },
}

impl PrioritySide {
    pub fn group(self) -> Option<usize> {
        match self {
            Self::Wildcard => None,
            Self::Group(group) | Self::Interaction { group, .. } => Some(group),
        }
    }
}

pub struct Priority {
    pub low: PrioritySide,
    pub high: PrioritySide,
    pub guard: Option<Expr>,
}

pub struct Atom {
    /// Whether `y` is declared with [`RANGE`].
    pub annotated: bool,
    /// The last port is exported only if this is set.
    pub exports_all: bool,
    /// The places that are marked at first.
    pub initial: Vec<usize>,
    /// The code of the initial transition.
    pub start: Vec<Statement>,
    pub transitions: Vec<Transition>,
    pub priorities: Vec<Priority>,
}

/// What a port of a connector is bound to.
#[derive(Clone, Copy)]
pub enum End {
    /// An atom, and one of its ports.
    Port(usize, usize),
    /// The exported port of [`System::lower`].
    Lower,
}

/// The guard and the code of one interaction. Variable `i` is that of end `i`, and the one after
/// those is the connector's own.
pub struct Clause {
    pub mask: u32,
    pub guard: Option<Expr>,
    pub up: Vec<Statement>,
    pub down: Vec<Statement>,
}

pub struct Connector {
    pub ends: Vec<End>,
    /// A bit mask over `ends`, as every interaction is.
    pub triggers: u32,
    pub clauses: Vec<Clause>,
}

impl Connector {
    pub fn takes_lower(&self) -> bool {
        self.ends.iter().any(|end| matches!(end, End::Lower))
    }

    pub fn clause(&self, mask: u32) -> Option<&Clause> {
        self.clauses.iter().find(|clause| clause.mask == mask)
    }

    /// The sets of ends that include a trigger, and the set of all.
    pub fn interactions(&self) -> Vec<u32> {
        let all = (1 << self.ends.len()) - 1;
        (1..=all)
            .filter(|mask| mask & self.triggers != 0 || *mask == all)
            .collect()
    }
}

pub struct System {
    /// Whether it is written in BIP1, and not in BIP2.
    pub bip1: bool,
    /// Whether the atoms and the lower connector are in a compound of their own.
    pub nested: bool,
    pub atoms: Vec<Atom>,
    /// Between the first two atoms.
    pub lower: Connector,
    pub connectors: Vec<Connector>,
    /// Variable `i` in their guards is atom `i`'s `x`.
    pub priorities: Vec<Priority>,
}

/// The most ends that a bit mask has room for.
pub const MAX_ENDS: usize = 8;

/// The ends that take part in an interaction.
pub fn members(mask: u32) -> impl Iterator<Item = usize> {
    (0..MAX_ENDS).filter(move |end| mask >> end & 1 == 1)
}
