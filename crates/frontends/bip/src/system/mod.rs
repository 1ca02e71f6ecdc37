//! A BIP system with every type instantiated, every name resolved and every interaction listed.
//!
//! Items refer to each other by their index in the lists of [`System`], and a method that is given
//! an index out of range panics. Booleans are the integers 0 and 1.

mod atom;
mod claim;
mod code;
mod ids;
mod interaction;
mod interval;

use std::ops::Range;

use orbcheck_model::{Diagnostic, Span};
use rustc_hash::{FxHashMap, FxHashSet};

pub use self::atom::{Atom, Invariant, Port, Transition};
pub use self::claim::{Claim, Condition, Pattern, Predicate};
pub use self::code::{Action, DataType, Op, Phase, Slot, SlotKind, Term};
pub use self::ids::{AtomId, OfferId, PriorityOrderId, SlotId};
pub use self::interaction::{AtomPort, Offer, PriorityRule, Step, Transfer};
pub use self::interval::Interval;

/// What properties can name of an atom or a compound, now that the hierarchy is flattened.
pub struct Component {
    /// Its full name and a dot. It is empty for the top compound.
    pub prefix: String,
    /// Where it is instantiated.
    pub span: Span,
    /// The atoms that it consists of.
    pub atoms: Range<AtomId>,
    /// The name of each port and connector, with its offers.
    pub ports: Vec<(String, Vec<OfferId>)>,
    /// The variables that a compound exports, each with the name that it gives it.
    pub exported_data: Vec<(String, SlotId)>,
}

/// The top component, flattened.
#[derive(Default)]
pub struct System {
    /// The name of the top component's type.
    pub span: Span,
    /// All storage locations.
    pub slots: Vec<Slot>,
    /// All atoms, the coordinators of architectures included.
    pub atoms: Vec<Atom>,
    /// All ports and interactions, before and after priorities.
    pub offers: Vec<Offer>,
    /// The priority rules of each component.
    pub priority_orders: Vec<Vec<PriorityRule>>,
    /// What can be executed. Each transition of the system is one of these.
    pub steps: Vec<Step>,
    /// All atoms and compounds, each after its parts.
    pub components: Vec<Component>,
    /// What the architectures assume and guarantee.
    pub claims: Vec<Claim>,
    /// The warnings of elaboration.
    pub warnings: Vec<Diagnostic>,
    /// The results of calls that stand for `f() % n`, and not for `f()`.
    pub reduced_results: FxHashSet<SlotId>,
    /// The values that an injected fault can put in place of a slot's own, whenever that is read.
    pub faulty_values: FxHashMap<SlotId, Interval>,
    /// The atoms that an injected fault can make act as if they were in another place.
    pub faulty_control: FxHashSet<AtomId>,
    /// In a mutant schema, the one mutant that the interval analysis is to look at.
    pub analysed_mutant: Option<usize>,
}

impl System {
    /// What reading a slot can give, under any injected fault, while it holds one of `stored`.
    pub fn observed_range(&self, slot: SlotId, stored: Interval) -> Interval {
        match self.faulty_values.get(&slot) {
            Some(&faulty) => stored.join(faulty),
            None => stored,
        }
    }

    /// If the term tests which mutant is selected, and one is analysed: whether it is that one.
    pub fn selects_analysed_mutant(&self, term: &Term) -> Option<bool> {
        let analysed = self.analysed_mutant?;
        let Term::Binary(Op::Equal, operands, _) = term else {
            return None;
        };
        match **operands {
            [Term::Slot(slot), Term::Const(number)]
                if self.slots[slot].kind == SlotKind::MutantSelector =>
            {
                Some(number == analysed as i128)
            }
            _ => None,
        }
    }

    /// Every block of actions, of atoms and of connectors.
    pub fn action_blocks(&self) -> impl Iterator<Item = &Vec<Action>> {
        let initial = self.atoms.iter().map(|atom| &atom.initial_action);
        let transitions = self.atoms.iter().flat_map(Atom::transitions);
        let transfers = self.offers.iter().filter_map(Offer::transfer);
        initial
            .chain(transitions.map(|transition| &transition.action))
            .chain(transfers.flat_map(|transfer| [&transfer.up, &transfer.down]))
    }

    /// `offer` and everything that it is made of, in pre-order.
    pub fn subtree(&self, offer: OfferId) -> Vec<OfferId> {
        let mut visited = Vec::new();
        let mut pending = vec![offer];
        while let Some(offer) = pending.pop() {
            visited.push(offer);
            match &self.offers[offer] {
                Offer::Port(_) => {}
                Offer::Interaction { parts, .. } => pending.extend(parts.iter().rev()),
                &Offer::Maximal { of, .. } => pending.push(of),
            }
        }
        visited
    }

    /// The ports of atoms that take part in `offer`.
    pub fn participants(&self, offer: OfferId) -> Vec<AtomPort> {
        let port = |id: OfferId| match self.offers[id] {
            Offer::Port(port) => Some(port),
            _ => None,
        };
        self.subtree(offer).into_iter().filter_map(port).collect()
    }

    /// The connector code of `offer`, outermost first.
    pub fn transfers(&self, offer: OfferId) -> Vec<&Transfer> {
        let transfer = |id: OfferId| self.offers[id].transfer();
        self.subtree(offer)
            .into_iter()
            .filter_map(transfer)
            .collect()
    }
}
