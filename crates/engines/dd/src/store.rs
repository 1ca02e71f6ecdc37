//! The interface between the manager and a BDD package.
//!
//! A store holds nodes and computes with them. It knows levels but no variables, and it never
//! collects garbage or reorders unasked. The manager decides when, and tells it which nodes are
//! alive.

use crate::edge::Edge;
use crate::limits::{Abort, Limits};
use crate::sift::Sifted;

/// What a relational product does with a variable.
#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Action {
    Keep,
    Quantify,
    /// Renames a primed variable to its partner one level up, which must be quantified or absent.
    Unprime,
    /// Renames a variable to its primed partner one level down, which must be absent.
    Prime,
}

/// The action at each level. Levels past the end are kept.
pub struct Actions<'a> {
    /// An even number that stands for these actions in a computed table.
    pub id: u32,
    pub by_level: &'a [Action],
}

/// A recursive operation, with its operands.
#[derive(Clone, Copy)]
pub enum Operation<'a> {
    And(Edge, Edge),
    Xor(Edge, Edge),
    Ite(Edge, Edge, Edge),
    /// Any function that is false just if the conjunction is.
    Intersects(Edge, Edge),
    /// Any function that agrees with `f` wherever `care` is true.
    Restrict {
        f: Edge,
        care: Edge,
    },
    /// The conjunction, quantified and then renamed.
    AndExists(Edge, Edge, &'a Actions<'a>),
    /// The same for `f` after `renaming`, which only primes. `actions` only quantifies, and is
    /// always used with this renaming.
    AndExistsPrimed {
        f: Edge,
        renaming: &'a Actions<'a>,
        g: Edge,
        actions: &'a Actions<'a>,
    },
}

/// An operation that gave up.
pub struct Aborted {
    pub cause: Abort,
    /// Parts of its result. Sifting should see them, to learn what was being built.
    pub partial_results: Vec<Edge>,
}

/// A BDD package with complement edges. Every edge that is passed in came from the same store, and
/// has been a root, or below one, at each collection since.
pub trait Store<'a> {
    /// What the log calls it.
    fn name(&self) -> &'static str;

    fn limits(&self) -> &Limits<'a>;

    fn limits_mut(&mut self) -> &mut Limits<'a>;

    /// The number of nodes, garbage included.
    fn nodes(&self) -> usize;

    /// The level of the top variable of `f`.
    fn top(&self, f: Edge) -> u32;

    /// The negative and the positive cofactor at `level`, which is not below the top of `f`.
    fn cofactors(&mut self, f: Edge, level: u32) -> (Edge, Edge);

    /// "If `level` then `high` else `low`", where `level` is above the tops of both.
    fn make_node(&mut self, level: u32, low: Edge, high: Edge) -> Edge;

    /// The number of inner nodes of `f`.
    fn size(&mut self, f: Edge) -> usize;

    /// Sets the flag of each level that `f` depends on.
    fn mark_support(&mut self, f: Edge, levels: &mut [bool]);

    /// Runs an operation. It counts a tick for each miss in the computed table, and checks the
    /// limits every few thousand.
    fn compute(&mut self, operation: Operation<'_>) -> Result<Edge, Aborted>;

    /// Frees the nodes that none of `roots`, given by index, leads to.
    fn collect(&mut self, roots: &[u32]);

    /// Reorders by [`crate::sift::sift`], keeping runs of `block_sizes` levels together. It is
    /// called between two collections.
    fn sift(&mut self, roots: &[u32], block_sizes: &[usize]) -> Sifted;
}
