//! The pieces of work that a goal is reduced to.

use std::rc::Rc;

use orbcheck_circuit::liveness::KLivenessCounter;
use orbcheck_circuit::{Lit, Witness};
use orbcheck_engine::GoalId;
use orbcheck_model::Formula;

use crate::bmc::{Bmc, BmcSearch};
use crate::prover::{Prover, Target};
use crate::totality::TotalityCheck;
use crate::tuning::jobs::DEAD_END_WEIGHT;

pub struct Job<'a, P: Prover> {
    pub goal: GoalId,
    pub work: Work<'a, P>,
}

pub enum Work<'a, P: Prover> {
    Reach(Reachability<'a, P>),
    Extend(Box<PrefixExtension<'a>>),
}

impl<P: Prover> Work<'_, P> {
    /// How many times its ticks count against the job.
    pub fn weight(&self) -> u64 {
        match self {
            Self::Reach(problem) if matches!(problem.reduction, Reduction::DeadEnd(_)) => {
                DEAD_END_WEIGHT
            }
            _ => 1,
        }
    }
}

/// Whether a job wants another turn.
#[derive(Clone, Copy)]
pub enum JobStatus {
    Unfinished,
    Finished,
}

/// A reachability problem, and what its answer means for the goal.
pub struct Reachability<'a, P: Prover> {
    pub reduction: Reduction<'a>,
    pub target: Target,
    /// `None` until the job's first turn.
    pub search: Option<P::Search>,
}

/// An LTL formula, and the fairness of the logic that it was written in.
pub struct LtlProperty {
    pub formula: Formula<Lit>,
    /// Whether compassion constraints apply. In CTL they do not.
    pub compassion: bool,
}

/// How a goal was reduced to a target, and so what it means to reach that.
pub enum Reduction<'a> {
    /// The target is the violation itself.
    Invariant {
        /// Whether it reads inputs or the next state, so that the witness needs one more frame.
        reads_step: bool,
    },
    /// The target ends a bad prefix, which is a violation if it extends to a fair path.
    BadPrefix {
        property: Rc<LtlProperty>,
        /// Whether every violation has a bad prefix, so that the goal holds if there is none.
        is_safety: bool,
        /// Whether a monitor was added for the formula. `G p` needs none.
        has_monitor: bool,
    },
    /// Liveness-to-safety (Biere, Artho and Schuppan, FMICS 2002): the target closes a fair lasso,
    /// or else ends a bad prefix.
    LivenessToSafety {
        property: Rc<LtlProperty>,
        /// True once the lasso has closed.
        closed: Lit,
        /// True from the first frame of its loop on.
        in_loop: Lit,
    },
    /// k-liveness (Claessen and Sörensson, FMCAD 2012): the target is that the counter has seen
    /// `k` rounds, in each of which every fairness condition is met. If it is reached, `k` goes up.
    KLiveness(KLivenessCounter),
    /// The target is a state that may be a dead end: no known choice of inputs gives it a step.
    DeadEnd(Box<TotalityCheck<'a>>),
}

impl Reduction<'_> {
    /// Whether the goal holds if the target is unreachable.
    pub fn is_complete(&self) -> bool {
        match self {
            Self::BadPrefix { is_safety, .. } => *is_safety,
            _ => true,
        }
    }

    /// The circuit that a certificate is about, in words for the user.
    pub fn describe_circuit(&self) -> &'static str {
        match self {
            Self::BadPrefix { has_monitor, .. } if *has_monitor => {
                "the whole circuit with the property's monitor"
            }
            Self::LivenessToSafety { .. } => "the liveness-to-safety circuit",
            Self::KLiveness(_) => "the k-liveness circuit",
            _ => "the whole circuit",
        }
    }
}

/// A bad prefix, and the search for a fair path on from its last state.
pub struct PrefixExtension<'a> {
    pub property: Rc<LtlProperty>,
    pub prefix: Witness,
    /// By latch.
    pub last_state: Vec<bool>,
    /// Started only if the cheaper arguments fail.
    pub lasso_search: Option<(Bmc<'a>, BmcSearch)>,
}
