//! BIP text and architecture styles to model.
//!
//! Internal to orbcheck: only the `orbcheck` crate has a stable API.
