//! SMV text to model, and back.
//!
//! Internal to orbcheck: only the `orbcheck` crate has a stable API.
