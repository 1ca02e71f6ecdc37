//! Tests of the BIP frontend.

mod language;
mod limits;
mod random;
mod refusals;
mod styles;
mod support;
