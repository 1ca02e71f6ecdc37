//! Random simulation: finds violations of invariants and of LTL, even hundreds of steps deep.
//!
//! As a fuzzer keeps the inputs that reach new branches, this keeps the states in which a gate was
//! first true, and goes on from those of the rarest gates. Beside that it makes plain random walks.
//! It proves nothing, and its witnesses are not the shortest. A SAT solver supplies the initial
//! states.
//!
//! Internal to orbcheck: only the `orbcheck` crate has a stable API.

#![warn(missing_docs)]

mod batch;
mod bias;
mod checkpoint;
mod coverage;
mod explore;
mod fair_loop;
mod runs;
mod search;
mod start;
mod target;
mod tuning;

pub use explore::explore;
