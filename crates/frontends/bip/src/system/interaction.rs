//! Interactions and priorities: BIP's two layers of glue above the atoms.

use std::rc::Rc;

use orbcheck_model::Span;

use super::code::{Action, Term};
use super::ids::{AtomId, OfferId, PriorityOrderId};

/// A port of an atom, as it takes part in an interaction.
#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
pub struct AtomPort {
    /// The atom.
    pub atom: AtomId,
    /// An index into the atom's ports.
    pub port: usize,
}

/// Something that is enabled or not in each state: a port, an interaction, or either of them under
/// priorities. A hierarchical connector gives a tree of offers, whose leaves are ports of atoms.
///
/// An offer refers only to earlier ones, except in `larger`.
pub enum Offer {
    /// Enabled if one of the port's transitions is.
    Port(AtomPort),
    /// Enabled if all its parts are, and its guard holds.
    Interaction {
        /// The offers that it synchronises.
        parts: Vec<OfferId>,
        /// `None` if the connector has no code for it. The guard is then true.
        transfer: Option<Rc<Transfer>>,
    },
    /// Enabled if the offer `of` is, and nothing of higher priority is.
    Maximal {
        /// The offer before priorities.
        of: OfferId,
        /// Maximal progress: the `Maximal` offers of the same connector that strictly include this
        /// one, with no other between.
        larger: Vec<OfferId>,
        /// The priority order that `rules` are indices into.
        order: PriorityOrderId,
        /// The rules that have this offer, or a larger one, on their low side.
        rules: Vec<usize>,
    },
}

impl Offer {
    /// Its own connector code, without that of its parts.
    pub fn transfer(&self) -> Option<&Transfer> {
        match self {
            Self::Interaction { transfer, .. } => transfer.as_deref(),
            _ => None,
        }
    }
}

/// The guard and the data transfer of one interaction of a connector.
#[derive(Clone)]
pub struct Transfer {
    /// Its `provided` clause.
    pub guard: Term,
    /// Computes the connector's data from that of its ports. It runs from the bottom up.
    pub up: Vec<Action>,
    /// Writes to the data of its ports. It runs from the top down.
    pub down: Vec<Action>,
}

/// A rule `low < high`. Its low side is recorded in the offers: see [`Offer::Maximal`].
pub struct PriorityRule {
    /// The full name.
    pub name: String,
    /// Its name in the source.
    pub span: Span,
    /// The rule is active in the states where this holds.
    pub guard: Term,
    /// The offers on its high side, with all larger ones.
    pub high: Vec<OfferId>,
    /// The rules of the same order that have one of `high` on their low side. The transitive
    /// closure of the priorities follows these edges.
    pub successors: Vec<usize>,
}

/// What the system can execute: a top-level interaction, a port that is not exported, or an
/// atom's internal transitions.
pub struct Step {
    /// The full name of the connector, or of the port.
    pub name: String,
    /// Where that name is declared.
    pub span: Span,
    /// When it is enabled, and what takes part.
    pub offer: OfferId,
}
