//! What an engine answers.

use std::convert::Infallible;
use std::fmt::Debug;

use orbcheck_model::{Model, Trace};

/// A form of transition system that engines work on, and the evidence that goes with it.
pub trait TransitionSystem {
    /// A run that shows a violation.
    type Witness: Clone + Debug;
    /// A proof that can be checked without the engine.
    type Certificate: Clone + Debug;
}

impl TransitionSystem for Model {
    type Witness = Trace;
    /// There is no checker for proofs over words.
    type Certificate = Infallible;
}

/// The answer to one goal.
#[derive(Clone, Debug)]
pub enum Answer<System: TransitionSystem> {
    /// With a certificate if the context wants one and the proof has one.
    Holds(Option<Box<System::Certificate>>),
    /// With a witness over the task's own system, unless no single path shows the violation.
    Violated(Option<System::Witness>),
    /// The answer to a `COMPUTE`.
    Computed(Distance),
}

/// The length of a shortest or longest path between two sets of states.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Distance {
    /// A finite length.
    Steps(u64),
    /// No path arrives, for the shortest; some path never does, for the longest.
    Infinity,
    /// One of the two sets is empty.
    Undefined,
}
