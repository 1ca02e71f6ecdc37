//! OxiDD as a store: its nodes, unique table, computed table, apply algorithms, garbage collection
//! and level swaps. It shares no code with the native store.
//!
//! OxiDD has no way to interrupt an operation, but it lets a user supply the computed table, which
//! every recursive call asks. `cache` wraps OxiDD's own table, and interrupts from there.

mod cache;
mod exported;
mod operations;
mod store;
mod swap;
mod types;

pub use store::OxiddStore;
