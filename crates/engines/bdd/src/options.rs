//! The settings of the engine.

use std::sync::{Arc, Mutex};

use orbcheck_dd::Backend;

/// The direction in which the engine searches.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub enum Strategy {
    /// Finds the reachable states first, and keeps every fixed point inside them.
    #[default]
    Forward,
    /// Like `Forward`, as a second instance that starts from the last goal. It does nothing if only
    /// a few goals are open.
    ForwardFromLast,
    /// Works back from each goal, and never finds the reachable states.
    Backward,
}

/// The settings of one run of the engine.
#[derive(Clone, Debug)]
pub struct Options {
    /// The BDD package.
    pub backend: Backend,
    /// The bytes that the diagrams of one group of goals may take.
    pub memory: usize,
    /// Names of variables to start the order with, top first.
    pub order: Vec<String>,
    /// If present, it gets the order that the group with the most variables has ended with.
    pub final_order: Option<Arc<Mutex<Vec<String>>>>,
    /// Builds a tableau even for LTL that plain fixed points can decide.
    pub force_tableau: bool,
    /// The direction of search.
    pub strategy: Strategy,
}

impl Default for Options {
    fn default() -> Self {
        Self {
            backend: Backend::default(),
            memory: usize::MAX,
            order: Vec::new(),
            final_order: None,
            force_tableau: false,
            strategy: Strategy::default(),
        }
    }
}
