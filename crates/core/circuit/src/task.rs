//! What an engine is asked, and how it answers.
//!
//! An engine is a plain function of a [`Task`] and a [`Board`]. It runs on its own thread until
//! each goal is closed or given up, and calls [`Board::poll`] every millisecond or so, which is
//! where the scheduler pauses and stops it.

use orbcheck_model::Formula;

use crate::aig::Lit;
use crate::circuit::{Circuit, Witness};

/// An index into [`Task::goals`].
pub type GoalId = usize;

#[derive(Clone, Debug)]
pub enum Goal {
    /// No reachable state makes this literal true. If it reads inputs or primed latches, the inputs
    /// range over their domains and the primed latches follow their `next` functions, or are open;
    /// `trans`, and the `invar` and `domains` of the next state, do *not* apply unless the literal
    /// includes them. The witness ends in that state, or one frame later if the literal reads
    /// inputs or primed latches.
    Unreachable(Lit),
    /// The formula is true on every infinite fair path. The witness is a lasso. It may be a finite
    /// prefix that already decides the formula, but only if the engine knows that it extends to a
    /// fair path.
    Ltl(Formula<Lit>),
    /// The formula is true in every initial state that starts an infinite path that is just.
    /// Compassion is ignored.
    Ctl(Formula<Lit>),
    /// `COMPUTE MIN`, between two CTL formulas.
    Shortest(Formula<Lit>, Formula<Lit>),
    /// `COMPUTE MAX`, between two CTL formulas.
    Longest(Formula<Lit>, Formula<Lit>),
    /// Every reachable state has a step. The witness ends in one that has none.
    NoDeadEnd,
}

impl Goal {
    pub fn lits(&self) -> Vec<Lit> {
        match self {
            Self::Unreachable(bad) => vec![*bad],
            Self::Ltl(formula) | Self::Ctl(formula) => formula.atoms().collect(),
            Self::Shortest(from, to) | Self::Longest(from, to) => {
                from.atoms().chain(to.atoms()).collect()
            }
            Self::NoDeadEnd => Vec::new(),
        }
    }

    pub fn map_lits(&self, mut map: impl FnMut(Lit) -> Lit) -> Self {
        match self {
            Self::Unreachable(bad) => Self::Unreachable(map(*bad)),
            Self::Ltl(formula) => Self::Ltl(formula.map_atoms(map)),
            Self::Ctl(formula) => Self::Ctl(formula.map_atoms(map)),
            Self::Shortest(from, to) => Self::Shortest(from.map_atoms(&mut map), to.map_atoms(map)),
            Self::Longest(from, to) => Self::Longest(from.map_atoms(&mut map), to.map_atoms(map)),
            Self::NoDeadEnd => Self::NoDeadEnd,
        }
    }
}

#[derive(Clone, Debug)]
pub struct Task {
    pub circuit: Circuit,
    pub goals: Vec<Goal>,
}

/// The result of a `COMPUTE`.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Distance {
    Steps(u64),
    Infinity,
    Undefined,
}

/// A claim that a checker can confirm with a few SAT calls: `invariant` holds initially, is kept by
/// `depth` steps in a row along a path with no repeated state, and excludes `bad`.
#[derive(Clone, Debug)]
pub struct Certificate {
    pub circuit: Circuit,
    /// Over latches.
    pub invariant: Lit,
    /// As in [`Goal::Unreachable`].
    pub bad: Lit,
    /// 1 for an inductive invariant, k for k-induction.
    pub depth: usize,
    /// What `circuit` is, for the user: "the whole circuit", "the liveness-to-safety circuit".
    pub against: String,
}

#[derive(Clone, Debug)]
pub enum Answer {
    /// With a certificate if [`Board::wants_certificates`] and the proof has one.
    Holds(Option<Box<Certificate>>),
    /// With a witness over the task's own circuit, unless no single path shows the violation.
    Violated(Option<Witness>),
    Computed(Distance),
}

/// Why a piece of work ended early.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Stop {
    /// Every goal in focus is closed, or the run is over.
    Cancelled,
    /// The engine's own budget for this attempt is spent.
    Budget,
    OutOfMemory,
}

/// One engine's view of the scheduler.
pub trait Board: Sync {
    /// Whether the goal still wants an answer from this engine. Once false, it stays false.
    fn is_open(&self, goal: GoalId) -> bool;

    /// Says which goals the engine works on from now on. Their time limits run while they are in
    /// focus.
    fn focus(&self, goals: &[GoalId]);

    /// Waits while it is another engine's turn. It is cheap enough to call every few microseconds.
    /// Fails with `Cancelled` once no goal in focus is open, and with `OutOfMemory` when this
    /// engine is to free what it holds and return.
    fn poll(&self) -> Result<(), Stop>;

    /// Closes a goal. `engine` is the name that users see.
    fn answer(&self, goal: GoalId, engine: &'static str, answer: Answer);

    /// Says that this engine will not answer the goal, and why.
    fn give_up(&self, goal: GoalId, reason: &str);

    /// Says that the goal has no counterexample of up to `depth` steps.
    fn cleared(&self, _goal: GoalId, _depth: usize) {}

    fn wants_certificates(&self) -> bool {
        false
    }

    /// A line for `-v`.
    fn log(&self, _message: std::fmt::Arguments<'_>) {}

    /// Adds to a counter for `--stats`, such as `bdd.reorderings`.
    fn count(&self, _counter: &'static str, _amount: u64) {}
}
