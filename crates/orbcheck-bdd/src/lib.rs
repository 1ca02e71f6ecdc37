//! The BDD engine: ordering, images and fixed points.
//!
//! Internal to orbcheck: only the `orbcheck` crate has a stable API.
