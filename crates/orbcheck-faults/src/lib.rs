//! Fault lists, fault injection, cut sets and their probability.
//!
//! Internal to orbcheck: only the `orbcheck` crate has a stable API.
