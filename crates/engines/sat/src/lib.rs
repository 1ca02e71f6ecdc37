//! The SAT engines: BMC, k-induction, IC3 and proof checking.
//!
//! [`bmc()`], [`bmc_complete`], [`k_induction`] and [`ic3()`] each answer the goals of a task.
//! They share these layers, from the top down:
//!
//! | modules | job |
//! |---|---|
//! | `jobs` | Reduces goals to reachability, and shares the engine's work among them |
//! | `bmc`, `ic3` | The algorithms, behind the trait in `prover` |
//! | `system`, `sweep` | The circuit in functional form, with equivalent latches merged |
//! | `unrolling`, `cnf`, `solver` | Time frames as clauses, and the SAT solvers |
//!
//! [`certify()`], [`enumerate()`], [`sample()`], [`satisfy`] and [`InitialStates`] use the separate
//! encoding in `plain`.
//!
//! Internal to orbcheck: only the `orbcheck` crate has a stable API.

#![warn(missing_docs)]

mod bmc;
mod certify;
mod cnf;
mod engines;
mod enumerate;
mod essential;
mod fairness;
mod ic3;
mod initial_states;
mod jobs;
mod options;
mod paths;
mod plain;
mod prover;
mod random_runs;
mod sample;
mod solver;
mod sweep;
mod system;
mod totality;
mod tuning;
mod unrolling;

pub use certify::{Unconfirmed, certify};
pub use engines::{bmc, bmc_complete, ic3, k_induction};
pub use enumerate::{CounterexampleEnd, enumerate};
pub use initial_states::InitialStates;
pub use options::Options;
pub use sample::{LitInFrame, PartialTrace, sample, satisfy};
pub use solver::SolverKind;
