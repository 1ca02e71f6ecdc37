//! Atoms: automata or one-safe Petri nets, with data.

use std::ops::Range;

use orbcheck_model::Span;

use super::code::{Action, Term};
use super::ids::SlotId;

/// An instance of an atom type. Its places and ports are known by their index in its lists.
pub struct Atom {
    /// The full name, as in `bus.reader`.
    pub name: String,
    /// Where it is instantiated.
    pub span: Span,
    /// Its variables.
    pub data: Range<SlotId>,
    /// The names of its places.
    pub places: Vec<String>,
    /// Where its type declares each of them.
    pub place_spans: Vec<Span>,
    /// The places that are marked at the start.
    pub initial: Vec<usize>,
    /// The action of the initial transition, which starts from data that is all 0.
    pub initial_action: Vec<Action>,
    /// [`Atom::INTERNAL`], and then the declared ports.
    pub ports: Vec<Port>,
    /// Its `invariant` declarations.
    pub invariants: Vec<Invariant>,
    /// Whether two enabled transitions of one port are an error, as in BIP2, or a free choice.
    pub deterministic: bool,
}

impl Atom {
    /// The port that stands for internal transitions.
    pub const INTERNAL: usize = 0;

    /// The transitions of all ports, internal ones included.
    pub fn transitions(&self) -> impl Iterator<Item = &Transition> {
        self.ports.iter().flat_map(|port| &port.transitions)
    }

    /// Whether exactly one place is marked at all times.
    pub fn is_automaton(&self) -> bool {
        let moves_one_token =
            |transition: &Transition| transition.from.len() == 1 && transition.to.len() == 1;
        self.initial.len() == 1 && self.transitions().all(moves_one_token)
    }
}

/// A port of an atom.
pub struct Port {
    /// Its name within the atom.
    pub name: String,
    /// The transitions that it labels.
    pub transitions: Vec<Transition>,
}

/// A transition of an atom.
#[derive(Clone)]
pub struct Transition {
    /// Its declaration.
    pub span: Span,
    /// The places that it takes a token from.
    pub from: Vec<usize>,
    /// The places that it puts a token in.
    pub to: Vec<usize>,
    /// Its `provided` clause.
    pub guard: Term,
    /// Its `do` clause.
    pub action: Vec<Action>,
}

/// An `invariant` of an atom, which becomes a property.
pub struct Invariant {
    /// The full name, as in `inner.bounded`.
    pub name: String,
    /// Its source text, for reports.
    pub text: String,
    /// Its name in the source.
    pub span: Span,
    /// It applies only where all these places are marked.
    pub places: Vec<usize>,
    /// Written with `at`, not `from`: it applies only if no other place is marked.
    pub exact: bool,
    /// What must be true where it applies.
    pub holds: Term,
}
