//! Priority tables to LTL and CTL.
//!
//! Internal to orbcheck: only the `orbcheck` crate has a stable API.
