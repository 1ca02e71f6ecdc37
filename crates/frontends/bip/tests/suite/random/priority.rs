//! The priority order of a random system in one state.

use super::evaluate::{Outcome, holds};
use super::system::{Priority, PrioritySide};

/// What priorities order: a port of an atom, or an interaction of a connector.
#[derive(Clone, Copy, PartialEq, Eq)]
pub struct Node {
    /// The port or the connector.
    pub group: usize,
    /// The connector's ends that take part. It is 1 for a port.
    pub mask: u32,
}

impl Node {
    pub fn port(port: usize) -> Self {
        Self {
            group: port,
            mask: 1,
        }
    }

    /// Whether `other` is a larger interaction of the same connector.
    fn is_included_in(self, other: Self) -> bool {
        self.group == other.group && self.mask != other.mask && self.mask & other.mask == self.mask
    }

    /// Whether `side` names it, in a rule whose other side is `other`.
    fn is_named_by(self, side: PrioritySide, other: PrioritySide) -> bool {
        match side {
            PrioritySide::Wildcard => other.group().unwrap() != self.group,
            PrioritySide::Group(group) => group == self.group,
            PrioritySide::Interaction { group, mask } => self == Self { group, mask },
        }
    }
}

/// The transitive closure of maximal progress and the rules whose guards hold.
pub struct PriorityOrder<'a> {
    nodes: Vec<Node>,
    active_rules: Vec<&'a Priority>,
    /// For each pair of indices into `nodes`, whether the first is below the second.
    below: Vec<Vec<bool>>,
}

impl<'a> PriorityOrder<'a> {
    /// The guards read `vars`. A cycle is a run-time error.
    pub fn new(nodes: Vec<Node>, rules: &'a [Priority], vars: &[i64]) -> Outcome<Self> {
        let mut active_rules = Vec::new();
        for rule in rules {
            if holds(&rule.guard, vars)? {
                active_rules.push(rule);
            }
        }
        let is_directly_below = |low: Node, high: Node| {
            let says_so = |rule: &&Priority| {
                low.is_named_by(rule.low, rule.high) && high.is_named_by(rule.high, rule.low)
            };
            low.is_included_in(high) || active_rules.iter().any(says_so)
        };
        let mut below: Vec<Vec<_>> = nodes
            .iter()
            .map(|&low| {
                nodes
                    .iter()
                    .map(|&high| is_directly_below(low, high))
                    .collect()
            })
            .collect();
        // Warshall's algorithm.
        let pairs = || (0..nodes.len()).flat_map(|a| (0..nodes.len()).map(move |b| (a, b)));
        for via in 0..nodes.len() {
            for (a, b) in pairs() {
                below[a][b] |= below[a][via] && below[via][b];
            }
        }
        if (0..nodes.len()).any(|node| below[node][node]) {
            return Err("cycle");
        }
        Ok(Self {
            nodes,
            active_rules,
            below,
        })
    }

    pub fn is_below(&self, low: Node, high: Node) -> bool {
        let index = |wanted| self.nodes.iter().position(|&node| node == wanted).unwrap();
        self.below[index(low)][index(high)]
    }

    /// Whether some chain from `low` up to `high` uses a rule, and not inclusion alone.
    pub fn is_below_by_rule(&self, low: Node, high: Node) -> bool {
        let reaches = |a: Node, b: Node| a == b || self.is_below(a, b);
        let is_on_chain = |rule: &&Priority| {
            let enters = |&node: &Node| reaches(low, node) && node.is_named_by(rule.low, rule.high);
            let leaves =
                |&node: &Node| reaches(node, high) && node.is_named_by(rule.high, rule.low);
            self.nodes.iter().any(enters) && self.nodes.iter().any(leaves)
        };
        self.is_below(low, high) && self.active_rules.iter().any(is_on_chain)
    }
}
