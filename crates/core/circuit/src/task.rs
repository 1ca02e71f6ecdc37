//! What an engine over bits is asked, and how it answers.

use orbcheck_engine::TransitionSystem;

use crate::aig::Lit;
use crate::circuit::{Circuit, Witness};

/// A question about a circuit.
pub type Goal = orbcheck_engine::Goal<Lit>;

/// The answer to a [`Goal`].
pub type Answer = orbcheck_engine::Answer<Circuit>;

impl TransitionSystem for Circuit {
    type Witness = Witness;
    type Certificate = Certificate;
}

/// The work of an engine over bits.
#[derive(Clone, Debug)]
pub struct Task {
    /// The system.
    pub circuit: Circuit,
    /// The questions about it.
    pub goals: Vec<Goal>,
}

/// A claim that a checker can confirm with a few SAT calls: `invariant` holds initially, is kept by
/// `depth` steps in a row along a path with no repeated state, and excludes `bad`.
#[derive(Clone, Debug)]
pub struct Certificate {
    /// The circuit that the claim is about, which an engine may have derived from its task's.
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
