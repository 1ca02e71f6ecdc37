//! What IC3 keeps for one target between its turns.

use orbcheck_circuit::Lit;
use orbcheck_engine::WorkBudget;

use super::activity::Activity;
use super::frames::FrameSequence;
use super::obligations::Obligations;
use crate::solver::SolverKind;
use crate::system::System;
use crate::unrolling::{Start, Unrolling};

/// Where the main loop goes on after the budget has interrupted it.
#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Phase {
    /// The last frame may hold bad states.
    Blocking,
    /// The last frame is new, and lemmas have yet to be pushed up to it.
    Propagating,
}

/// One run of IC3.
pub struct Ic3Search<'a> {
    pub(super) bad: Lit,
    pub(super) frames: FrameSequence<'a>,
    /// A solver that holds the initial states, and no step.
    pub(super) initial: Unrolling<'a>,
    pub(super) obligations: Obligations,
    pub(super) activity: Activity,
    pub(super) phase: Phase,
    /// How many of the system's lemmas, which other proofs add to, have been looked at.
    pub(super) lemmas_imported: usize,
    /// The queries since the statistics were last reported.
    pub(super) queries: u64,
}

impl<'a> Ic3Search<'a> {
    pub fn new(
        system: &mut System,
        budget: &'a WorkBudget<'a>,
        solver: SolverKind,
        bad: Lit,
    ) -> Self {
        Self {
            bad,
            frames: FrameSequence::new(budget, solver, system.cone(&[bad])),
            initial: Unrolling::new(system, solver.for_small_queries(budget), Start::Initial),
            obligations: Obligations::default(),
            activity: Activity::new(),
            phase: Phase::Blocking,
            lemmas_imported: 0,
            queries: 0,
        }
    }
}
