//! What the user can set.

use crate::solver::SolverKind;

/// The settings of all the SAT engines.
#[derive(Clone, Copy, Debug, Default)]
pub struct Options {
    /// The SAT solver to search with.
    pub solver: SolverKind,
    /// The most steps that `bmc`, `bmc_complete` and `k_induction` unroll.
    pub bound: Option<usize>,
}
