//! Finds violations of invariants and of formulas `G p` that lie hundreds of steps deep, by
//! coverage-guided random simulation.
//!
//! As a fuzzer keeps the inputs that reach new branches, this keeps the states in which a gate was
//! first true, and goes on from those of the rarest gates. It proves nothing, and its witnesses are
//! not the shortest.
//!
//! Internal to orbcheck: only the `orbcheck` crate has a stable API.

#![warn(missing_docs)]

mod bias;
mod checkpoint;
mod coverage;
mod explore;
mod fair_loop;
mod search;
mod simulator;
mod target;
mod tuning;

pub use explore::explore;
