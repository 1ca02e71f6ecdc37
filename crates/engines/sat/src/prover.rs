//! The interface between the jobs and an algorithm: whether one literal can be reached.

use orbcheck_circuit::{Frame, Lit};
use orbcheck_engine::Stop;

use crate::system::System;

/// The states that a search tries to reach.
#[derive(Clone, Copy)]
pub struct Target {
    /// True in those states. Like the condition of `Goal::Unreachable`, it may read the step.
    pub bad: Lit,
    /// `bad` as a literal of the source circuit, if there is one. A certificate needs it.
    pub source_bad: Option<Lit>,
    /// Over latches: true in every frame of a shortest run to `bad`.
    pub alive: Lit,
}

impl Target {
    /// From two of the source's literals.
    pub fn new(system: &mut System, bad: Lit, alive: Lit) -> Self {
        system.update();
        Self {
            bad: system.to_functional(bad),
            source_bad: Some(bad),
            alive: system.to_functional(alive),
        }
    }
}

/// What a call to [`Prover::resume`] has shown.
pub enum Progress {
    /// No run of up to this many steps ends in the target.
    Cleared(usize),
    /// A run of the functional circuit, in whose last frame the target is true.
    Reached(Vec<Frame>),
    /// No run reaches the target.
    Unreachable {
        /// The `k` for which k-induction shows it, given the system's lemmas, if one is known.
        induction_depth: Option<usize>,
    },
    /// The search has gone as far as it may.
    Exhausted,
}

/// An algorithm for reachability that can be interrupted, and so work on many targets in turn.
pub trait Prover {
    /// What it keeps for one target.
    type Search;

    /// The name that users see.
    fn name(&self) -> &'static str;

    /// Decides how LTL is reduced for it.
    fn style(&self) -> SearchStyle;

    /// Prepares a search, without doing any of it.
    fn start(&mut self, system: &mut System, target: Target) -> Self::Search;

    /// Goes on for a while. After any failure it can be called again.
    fn resume(&mut self, system: &mut System, search: &mut Self::Search) -> Result<Progress, Stop>;

    /// Goes on with a new target, after the old one was reached. No run to the new one may be
    /// shorter than that run.
    fn retarget(&mut self, system: &mut System, search: &mut Self::Search, target: Target);

    /// The search now waits, with this many others. It may free what it can build again.
    fn suspend(&mut self, _search: &mut Self::Search, _waiting: usize) {}
}

/// Which reductions of LTL suit an engine.
#[derive(Clone, Copy, PartialEq, Eq)]
pub enum SearchStyle {
    /// It finds shortest runs, so one search covers both prefixes and lassos.
    Unrolling,
    /// It keeps what it has learnt when the target moves on, which k-liveness needs.
    Inductive,
}
