//! A minimal BDD package, for the exact probability of a fault tree (Rauzy, "New algorithms for
//! fault trees analysis", 1993).

use orbcheck_model::deep;
use rustc_hash::FxHashMap;

use crate::family::TermBuilder;

/// A BDD is exponential at worst, so its construction gives up after this many disjunctions.
const MAX_DISJUNCTIONS: usize = 4_000_000;

/// An index into [`Bdd::nodes`].
type NodeId = usize;

const FALSE: NodeId = 0;
const TRUE: NodeId = 1;

#[derive(Clone, Copy, PartialEq, Eq, Hash)]
struct Node {
    level: usize,
    /// The cofactor for runs in which the fault at this level does not occur.
    low: NodeId,
    /// The cofactor for runs in which it does.
    high: NodeId,
}

/// Reduced ordered BDDs that share their nodes.
pub struct Bdd {
    /// The two terminals, and then each node after its children.
    nodes: Vec<Node>,
    unique_table: FxHashMap<Node, NodeId>,
    /// The disjunction of two nodes, of which the lesser comes first.
    or_cache: FxHashMap<(NodeId, NodeId), NodeId>,
}

impl Bdd {
    pub fn new() -> Self {
        let terminal = |id| Node {
            level: usize::MAX,
            low: id,
            high: id,
        };
        Self {
            nodes: vec![terminal(FALSE), terminal(TRUE)],
            unique_table: FxHashMap::default(),
            or_cache: FxHashMap::default(),
        }
    }

    /// The probability that `root` is true, by Shannon expansion. The variables are independent,
    /// and `at_level` gives the probability of each.
    pub fn probability(&self, root: NodeId, at_level: impl Fn(usize) -> f64) -> f64 {
        let mut of_node = vec![0.0, 1.0];
        for node in &self.nodes[TRUE + 1..] {
            let occurs = at_level(node.level);
            of_node.push((1.0 - occurs) * of_node[node.low] + occurs * of_node[node.high]);
        }
        of_node[root]
    }

    fn make_node(&mut self, node: Node) -> NodeId {
        if node.low == node.high {
            return node.low;
        }
        *self.unique_table.entry(node).or_insert_with(|| {
            self.nodes.push(node);
            self.nodes.len() - 1
        })
    }

    /// The cofactors of `id` at `level`, which is not below its own.
    fn cofactors(&self, id: NodeId, level: usize) -> Node {
        let node = self.nodes[id];
        if node.level == level {
            node
        } else {
            Node {
                level,
                low: id,
                high: id,
            }
        }
    }

    /// `None` past [`MAX_DISJUNCTIONS`].
    fn or(&mut self, a: NodeId, b: NodeId) -> Option<NodeId> {
        let lesser = a.min(b);
        let greater = a.max(b);
        if lesser == FALSE {
            return Some(greater);
        }
        if lesser == TRUE || lesser == greater {
            return Some(lesser);
        }
        if let Some(&cached) = self.or_cache.get(&(lesser, greater)) {
            return Some(cached);
        }
        if self.or_cache.len() > MAX_DISJUNCTIONS {
            return None;
        }
        let level = self.nodes[a].level.min(self.nodes[b].level);
        let left = self.cofactors(a, level);
        let right = self.cofactors(b, level);
        let low = deep(|| self.or(left.low, right.low))?;
        let high = deep(|| self.or(left.high, right.high))?;
        let result = self.make_node(Node { level, low, high });
        self.or_cache.insert((lesser, greater), result);
        Some(result)
    }
}

impl TermBuilder for Bdd {
    /// `None` once the construction has given up.
    type Term = Option<NodeId>;

    fn constant(&mut self, truth: bool) -> Self::Term {
        Some(if truth { TRUE } else { FALSE })
    }

    fn branch(&mut self, level: usize, with: Self::Term, without: Self::Term) -> Self::Term {
        let low = without?;
        let high = self.or(with?, low)?;
        Some(self.make_node(Node { level, low, high }))
    }
}
