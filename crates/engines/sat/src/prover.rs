//! What the driver asks of an engine: whether one literal can be reached.

use orbcheck_circuit::{Frame, Lit};
use orbcheck_engine::Stop;

use crate::system::System;

#[derive(Clone, Copy)]
pub struct Target {
    /// As in `Goal::Unreachable`.
    pub bad: Lit,
    /// The same in the source's literals, if it can be said there.
    pub source: Option<Lit>,
    /// Over latches: true in every frame of a shortest run to `bad`.
    pub alive: Lit,
}

impl Target {
    /// From two of the source's literals.
    pub fn new(system: &mut System, bad: Lit, alive: Lit) -> Self {
        system.update();
        Self {
            bad: system.lower(bad),
            source: Some(bad),
            alive: system.lower(alive),
        }
    }
}

pub enum Progress {
    /// No run of up to this many steps ends in the target.
    Cleared(usize),
    /// Nothing to report yet.
    Working,
    /// A run of the functional circuit, in whose last frame the target is true.
    Reached(Vec<Frame>),
    /// With the depth of an induction that shows it, given the system's lemmas, if one does.
    Unreachable(Option<usize>),
    /// The search has gone as far as it may.
    Exhausted,
}

pub trait Prover {
    type Search;

    fn name(&self) -> &'static str;

    fn style(&self) -> Style;

    fn start(&mut self, system: &mut System, target: Target) -> Self::Search;

    /// Goes on for a while. After any failure it can be called again.
    fn resume(&mut self, system: &mut System, search: &mut Self::Search) -> Result<Progress, Stop>;

    /// Goes on with a target that no shorter run reaches than reached the last one.
    fn retarget(&mut self, system: &mut System, search: &mut Self::Search, target: Target);

    /// The search now waits, with this many others. It may free what it can build again.
    fn rest(&mut self, _search: &mut Self::Search, _others: usize) {}
}

/// Which reductions of LTL suit an engine.
#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Style {
    /// It finds shortest runs, so one search covers both prefixes and lassos.
    Unrolling,
    /// It keeps what it has learnt when the target moves on, so it can count rounds.
    Inductive,
    /// It proves nothing, and could not guess where a loop starts.
    Random,
}
