//! Fault injection, or model extension: one model that holds every fault, each allowed or not by a
//! parameter that never changes.
//!
//! A fault that is allowed need never be active, so allowing more faults only adds runs. That is
//! what makes the sets of faults that break a property closed upwards, and minimal cut sets
//! meaningful.

mod activation;
mod effects;
mod injected;
mod injection;
mod propagation;
mod rewire;
mod widen;
mod writers;

pub use injected::Injected;
pub(crate) use injected::TargetReaders;
pub(crate) use injection::Injection;
