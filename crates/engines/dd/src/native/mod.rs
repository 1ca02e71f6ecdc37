//! orbcheck's own store: 16-byte nodes with no reference counts and no locks, in tables that start
//! at a few kilobytes.

mod collect;
mod kernels;
mod store;
mod swap;
mod table;
mod walk;

pub use store::NativeStore;
