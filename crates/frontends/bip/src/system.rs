//! A BIP system with every type instantiated, every name resolved and every interaction listed.
//!
//! Items refer to each other by their index in the lists of [`System`]. Booleans are the integers 0
//! and 1.

use std::rc::Rc;

use orbcheck_model::{BinaryOp, Diagnostic, Span, deep};
use rustc_hash::{FxHashMap, FxHashSet};

pub type SlotId = usize;
pub type AtomId = usize;
pub type OfferId = usize;
pub type RankingId = usize;

/// The integers `low..=high`.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Interval {
    pub low: i128,
    pub high: i128,
}

impl Interval {
    pub const BOOL: Self = Self { low: 0, high: 1 };
    /// What every intermediate result must fit in.
    pub const INT: Self = Self::signed(32);

    pub const fn signed(bits: u32) -> Self {
        Self {
            low: -(1 << (bits - 1)),
            high: (1 << (bits - 1)) - 1,
        }
    }

    pub fn point(value: i128) -> Self {
        Self {
            low: value,
            high: value,
        }
    }

    pub fn includes(self, other: Self) -> bool {
        self.low <= other.low && other.high <= self.high
    }

    pub fn join(self, other: Self) -> Self {
        Self {
            low: self.low.min(other.low),
            high: self.high.max(other.high),
        }
    }

    pub fn meet(self, other: Self) -> Option<Self> {
        let (low, high) = (self.low.max(other.low), self.high.min(other.high));
        (low <= high).then_some(Self { low, high })
    }

    /// The least width whose signed words hold these integers.
    pub fn signed_bits(self) -> u32 {
        (1..127)
            .find(|&bits| Self::signed(bits).includes(self))
            .unwrap_or(127)
    }
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Op {
    Or,
    And,
    BitOr,
    BitXor,
    BitAnd,
    Equal,
    Unequal,
    Less,
    AtMost,
    Greater,
    AtLeast,
    Add,
    Subtract,
    Multiply,
    Divide,
    Remainder,
}

impl Op {
    /// `None` for a run-time error.
    pub fn apply(self, a: i128, b: i128) -> Option<i128> {
        let result = match self {
            Self::Or | Self::BitOr => a | b,
            Self::And | Self::BitAnd => a & b,
            Self::BitXor => a ^ b,
            Self::Equal => (a == b).into(),
            Self::Unequal => (a != b).into(),
            Self::Less => (a < b).into(),
            Self::AtMost => (a <= b).into(),
            Self::Greater => (a > b).into(),
            Self::AtLeast => (a >= b).into(),
            Self::Add => a + b,
            Self::Subtract => a - b,
            Self::Multiply => a * b,
            Self::Divide => a.checked_div(b)?,
            Self::Remainder => a.checked_rem(b)?,
        };
        Interval::INT
            .includes(Interval::point(result))
            .then_some(result)
    }

    pub fn arithmetic(self) -> Option<BinaryOp> {
        Some(match self {
            Self::Add => BinaryOp::Add,
            Self::Subtract => BinaryOp::Subtract,
            Self::Multiply => BinaryOp::Multiply,
            Self::Divide => BinaryOp::Divide,
            Self::Remainder => BinaryOp::Remainder,
            _ => return None,
        })
    }

    pub fn compares(self) -> bool {
        matches!(
            self,
            Self::Equal | Self::Unequal | Self::Less | Self::AtMost | Self::Greater | Self::AtLeast
        )
    }
}

#[derive(Debug)]
pub enum Term {
    Const(i128),
    Slot(SlotId),
    /// `And` and `Or` take booleans, and skip the second if the first decides.
    Binary(Op, Box<[Term; 2]>, Span),
    /// If, then, else.
    Choice(Box<[Term; 3]>),
}

impl Term {
    /// Visits the slots that its value is computed from. Those that it only tests are left out.
    pub fn for_each_operand_slot(&self, visit: &mut dyn FnMut(SlotId)) {
        let operands = match self {
            &Self::Slot(slot) => return visit(slot),
            Self::Binary(op, operands, _) if !op.compares() && !matches!(op, Op::And | Op::Or) => {
                &operands[..]
            }
            Self::Choice(operands) => &operands[1..],
            Self::Const(_) | Self::Binary(..) => &[],
        };
        operands
            .iter()
            .for_each(|operand| deep(|| operand.for_each_operand_slot(visit)));
    }
}

#[derive(Debug)]
pub enum Action {
    Assign(SlotId, Term, Span),
    If(Term, Vec<Action>, Vec<Action>),
}

impl Action {
    pub fn for_each_target(&self, visit: &mut dyn FnMut(SlotId)) {
        match self {
            &Self::Assign(slot, ..) => visit(slot),
            Self::If(_, then, otherwise) => {
                then.iter()
                    .chain(otherwise)
                    .for_each(|action| deep(|| action.for_each_target(visit)));
            }
        }
    }
}

/// Something that holds a value.
pub struct Slot {
    pub name: String,
    pub span: Span,
    pub boolean: bool,
    pub declared: Interval,
    pub role: Role,
}

#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Role {
    Data(AtomId),
    /// A connector's variable, which lasts for one interaction.
    Scratch,
    /// The result of one call of an external function.
    Result(Moment),
    /// A result that an initial transition stores, once and for all, in this slot.
    Seed(SlotId),
}

/// When a piece of code runs.
#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Moment {
    Start,
    /// While the enabled interactions are found.
    Guard,
    Step,
}

pub struct Atom {
    pub name: String,
    pub span: Span,
    pub data: std::ops::Range<SlotId>,
    pub places: Vec<String>,
    pub initial: Vec<usize>,
    pub initial_action: Vec<Action>,
    /// The first is [`Atom::INTERNAL`].
    pub ports: Vec<Port>,
    pub invariants: Vec<Invariant>,
    /// Whether two enabled transitions of one port are an error, as in BIP2, or a free choice.
    pub deterministic: bool,
}

impl Atom {
    /// The port that stands for internal transitions.
    pub const INTERNAL: usize = 0;

    /// Whether exactly one place is marked at all times.
    pub fn is_automaton(&self) -> bool {
        let mut transitions = self.ports.iter().flat_map(|port| &port.transitions);
        self.initial.len() == 1 && transitions.all(|it| it.from.len() == 1 && it.to.len() == 1)
    }
}

pub struct Port {
    pub name: String,
    pub transitions: Vec<Transition>,
}

pub struct Transition {
    pub span: Span,
    pub from: Vec<usize>,
    pub to: Vec<usize>,
    pub guard: Term,
    pub action: Vec<Action>,
}

pub struct Invariant {
    pub name: String,
    pub text: String,
    pub span: Span,
    /// It applies where these places are marked and, if `exact`, no others are.
    pub places: Vec<usize>,
    pub exact: bool,
    pub holds: Term,
}

/// One way to take a port. It refers only to earlier offers, but for `larger`.
pub enum Offer {
    Port {
        atom: AtomId,
        port: usize,
    },
    Interaction {
        parts: Vec<OfferId>,
        transfer: Option<Rc<Transfer>>,
    },
    /// The offer `of`, unless priorities favour another.
    Maximal {
        of: OfferId,
        /// The `Maximal` offers just above this one by maximal progress.
        larger: Vec<OfferId>,
        ranking: RankingId,
        /// The ranking's rules that put this offer, or a larger one, below others.
        rules: Vec<usize>,
    },
}

pub struct Transfer {
    pub guard: Term,
    pub up: Vec<Action>,
    pub down: Vec<Action>,
}

/// A priority rule.
pub struct Rule {
    pub name: String,
    pub span: Span,
    pub guard: Term,
    /// The offers that it favours, with all larger ones.
    pub high: Vec<OfferId>,
    /// The rules of the same ranking that put one of those below others.
    pub then: Vec<usize>,
}

/// An offer that runs on its own.
pub struct Step {
    /// The connector's name, or the port's.
    pub name: String,
    pub span: Span,
    pub offer: OfferId,
}

/// A component, as properties see it.
pub struct Component {
    /// Ends in a dot, unless it is empty.
    pub prefix: String,
    pub span: Span,
    pub atoms: std::ops::Range<AtomId>,
    /// Ports, or connectors.
    pub ports: Vec<(String, Vec<OfferId>)>,
    pub exported_data: Vec<(String, SlotId)>,
}

/// A statement about a state and the interaction chosen in it.
#[derive(Clone)]
pub enum Condition {
    Fact(Fact, String, Span),
    Not(Box<Condition>),
    All(Vec<Condition>),
    Any(Vec<Condition>),
}

/// What a [`Condition`] says of a name.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub enum Fact {
    Executed,
    Enabled,
    Marked,
    Moves,
}

impl Fact {
    /// What stands for it in a name, as in `a.enabled.p`.
    pub fn word(self) -> &'static str {
        match self {
            Self::Executed => "executed",
            Self::Enabled => "enabled",
            Self::Marked => "inState",
            Self::Moves => "moves",
        }
    }
}

/// The shapes of formula that architecture styles need.
pub enum Shape {
    /// `AG p`.
    Always(Condition),
    /// `A[hold W until]`.
    Initially { hold: Condition, until: Condition },
    /// `AG(trigger -> A[hold W until])`.
    From {
        trigger: Condition,
        hold: Condition,
        until: Condition,
    },
    /// `AG(trigger -> AX A[hold W until])`.
    After {
        trigger: Condition,
        hold: Condition,
        until: Condition,
    },
}

/// A property that an architecture assumes or guarantees.
pub struct Claim {
    pub name: String,
    pub span: Span,
    /// The compound that its names are relative to, as a prefix.
    pub scope: String,
    pub shape: Shape,
}

#[derive(Default)]
pub struct System {
    /// Of the top component.
    pub span: Span,
    pub slots: Vec<Slot>,
    pub atoms: Vec<Atom>,
    pub offers: Vec<Offer>,
    /// The priority rules of each component.
    pub rankings: Vec<Vec<Rule>>,
    pub steps: Vec<Step>,
    pub components: Vec<Component>,
    pub claims: Vec<Claim>,
    pub warnings: Vec<Diagnostic>,
    /// The results of calls that stand for `f() % n`, and not for `f()`.
    pub reduced_results: FxHashSet<SlotId>,
    /// The values that a fault can put in place of a slot's own, whenever that is read.
    pub faulty: FxHashMap<SlotId, Interval>,
    /// The atoms that a fault can make act as if they were in another place.
    pub faulty_control: FxHashSet<AtomId>,
}

impl System {
    /// What readers of a slot can see while it holds one of `stored`.
    pub fn seen(&self, slot: SlotId, stored: Interval) -> Interval {
        self.faulty
            .get(&slot)
            .map_or(stored, |&faulty| stored.join(faulty))
    }

    /// Every block of actions, of atoms and of connectors.
    pub fn code(&self) -> impl Iterator<Item = &Vec<Action>> {
        let initial = self.atoms.iter().map(|atom| &atom.initial_action);
        let transitions = self
            .atoms
            .iter()
            .flat_map(|atom| &atom.ports)
            .flat_map(|port| &port.transitions);
        let transfers = self.offers.iter().filter_map(|offer| match offer {
            Offer::Interaction { transfer, .. } => transfer.as_deref(),
            _ => None,
        });
        initial
            .chain(transitions.map(|it| &it.action))
            .chain(transfers.flat_map(|it| [&it.up, &it.down]))
    }

    /// `offer` and everything that it is made of, each before its parts.
    pub fn tree(&self, offer: OfferId) -> Vec<OfferId> {
        let (mut all, mut pending) = (Vec::new(), vec![offer]);
        while let Some(offer) = pending.pop() {
            all.push(offer);
            match &self.offers[offer] {
                Offer::Port { .. } => {}
                Offer::Interaction { parts, .. } => pending.extend(parts.iter().rev()),
                &Offer::Maximal { of, .. } => pending.push(of),
            }
        }
        all
    }

    /// The atoms that take part in `offer`, each with its port.
    pub fn movers(&self, offer: OfferId) -> Vec<(AtomId, usize)> {
        let port = |id: OfferId| match self.offers[id] {
            Offer::Port { atom, port } => Some((atom, port)),
            _ => None,
        };
        self.tree(offer).into_iter().filter_map(port).collect()
    }

    /// The connector code of `offer`, outermost first.
    pub fn transfers(&self, offer: OfferId) -> Vec<&Transfer> {
        let transfer = |id: OfferId| match &self.offers[id] {
            Offer::Interaction { transfer, .. } => transfer.as_deref(),
            _ => None,
        };
        self.tree(offer).into_iter().filter_map(transfer).collect()
    }
}
