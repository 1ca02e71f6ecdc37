//! Tests of the BIP frontend.

mod language;
mod limits;
mod random;
mod refusals;
mod state_graph;
mod styles;
mod support;
