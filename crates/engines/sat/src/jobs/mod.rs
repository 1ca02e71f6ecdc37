//! Runs one engine on all the goals of a task.
//!
//! Each goal is reduced to one or more jobs. The job that has had the least work goes next, for as
//! much again, so a hard goal never holds up an easy one. Jobs share the lemmas that they prove and
//! the runs that they find.

mod conclude;
mod extend;
mod job;
mod reduce;
mod replay;
mod runner;
mod schedule;

pub use self::runner::JobRunner;
