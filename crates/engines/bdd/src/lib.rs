//! The BDD engine: ordering, images and fixed points.
//!
//! Internal to orbcheck: only the `orbcheck` crate has a stable API.

mod compute;
mod ctl;
mod engine;
mod fixpoint;
mod frames;
mod groups;
mod implied;
mod localise;
mod ltl;
mod order;
mod partition;
mod path;
mod prepare;
mod product;
mod reach;
mod saturate;
mod search;
mod session;
mod space;
mod system;

pub use engine::check;
pub use localise::localise;
pub use reach::{Reach, reach, states_within};

#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub enum Strategy {
    /// Finds the reachable states first, and keeps every fixed point inside them.
    #[default]
    Forward,
    /// Like `Forward`, as a second worker that starts from the last goal. It leaves a few goals
    /// alone.
    ForwardFromLast,
    /// Works back from each goal, and never finds the reachable states.
    Backward,
}

#[derive(Clone, Debug)]
pub struct Options {
    /// In bytes.
    pub memory: usize,
    /// Names of variables to start the order with, top first.
    pub order: Vec<String>,
    /// Builds a tableau even for LTL that plain fixed points can decide.
    pub force_tableau: bool,
    pub strategy: Strategy,
}

impl Default for Options {
    fn default() -> Self {
        Self {
            memory: usize::MAX,
            order: Vec::new(),
            force_tableau: false,
            strategy: Strategy::default(),
        }
    }
}
