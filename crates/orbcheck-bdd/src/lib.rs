//! The BDD engine: ordering, images and fixed points.
//!
//! Internal to orbcheck: only the `orbcheck` crate has a stable API.

pub mod store;

mod compute;
mod ctl;
mod engine;
mod fixpoint;
mod frames;
mod groups;
mod implied;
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
pub use reach::{Reach, reach, states_within};

#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub enum Strategy {
    /// Finds the reachable states first, and keeps every fixed point inside them.
    #[default]
    Forward,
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
        Self { memory: usize::MAX, order: Vec::new(), force_tableau: false, strategy: Strategy::default() }
    }
}

fn knob(name: &str, default: usize) -> usize {
    static ALL: std::sync::OnceLock<Vec<(String, usize)>> = std::sync::OnceLock::new();
    let all = ALL.get_or_init(|| {
        std::env::vars()
            .filter_map(|(k, v)| Some((k.strip_prefix("K_")?.to_owned(), v.parse().ok()?)))
            .collect()
    });
    all.iter().find(|it| it.0 == name).map_or(default, |it| it.1)
}
