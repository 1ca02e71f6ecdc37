//! Walks over a circuit's gates, none of them recursive.

use rustc_hash::{FxHashMap, FxHashSet};

use crate::aig::{Lit, Node};
use crate::circuit::Circuit;

impl Circuit {
    /// The nodes under `roots`, each after its operands. The walk goes on through a leaf to the
    /// literal that `behind` gives for it, if any.
    pub fn postorder(
        &self,
        roots: impl IntoIterator<Item = Lit>,
        behind: impl Fn(Node) -> Option<Lit>,
    ) -> Vec<usize> {
        let mut seen = vec![false; self.aig.nodes().len()];
        let mut order = Vec::new();
        let mut stack = Vec::new();
        for root in roots {
            stack.push((root.node(), false));
            while let Some((node, operands_done)) = stack.pop() {
                if operands_done {
                    order.push(node);
                } else if !std::mem::replace(&mut seen[node], true) {
                    stack.push((node, true));
                    match self.aig.nodes()[node] {
                        Node::And(a, b) => stack.extend([(b.node(), false), (a.node(), false)]),
                        leaf => stack.extend(behind(leaf).map(|lit| (lit.node(), false))),
                    }
                }
            }
        }
        order
    }

    /// The next-state function, if `node` is a primed latch that has one. Made for
    /// [`Self::postorder`].
    pub fn next_function(&self, node: Node) -> Option<Lit> {
        if let Node::Primed(latch) = node {
            self.latches[latch as usize].next
        } else {
            None
        }
    }

    /// The initial-value function, if `node` is a latch that has one. Made for [`Self::postorder`].
    pub fn init_function(&self, node: Node) -> Option<Lit> {
        if let Node::Latch(latch) = node {
            self.latches[latch as usize].init
        } else {
            None
        }
    }

    /// The inputs that pick an initial state. No step reads them.
    pub fn initial_inputs(&self) -> Vec<Lit> {
        let functions = self.latches.iter().filter_map(|latch| latch.init);
        let mut leaves = self.support_of(functions.chain(self.init.iter().copied()));
        leaves.retain(|&leaf| matches!(self.aig.node(leaf), Node::Input(_)));
        leaves
    }

    /// The structural support of `root`: the inputs, latches and primed latches under it.
    pub fn support(&self, root: Lit) -> Vec<Lit> {
        self.support_of([root])
    }

    /// The structural support of all of `roots`, each leaf once.
    pub fn support_of(&self, roots: impl IntoIterator<Item = Lit>) -> Vec<Lit> {
        self.support_and_size(roots).0
    }

    /// The leaves that `roots` read and the number of nodes under them, at a cost that depends on
    /// that alone.
    pub fn support_and_size(&self, roots: impl IntoIterator<Item = Lit>) -> (Vec<Lit>, usize) {
        let mut stack: Vec<_> = roots.into_iter().map(Lit::positive).collect();
        let mut seen = FxHashSet::default();
        let mut found = Vec::new();
        while let Some(lit) = stack.pop() {
            if !seen.insert(lit) {
                continue;
            }
            match self.aig.node(lit) {
                Node::And(a, b) => stack.extend([b.positive(), a.positive()]),
                Node::False => {}
                _ => found.push(lit),
            }
        }
        (found, seen.len())
    }

    /// Whether `lit` speaks of a step, that is, reads an input or a primed latch.
    pub fn reads_step(&self, lit: Lit) -> bool {
        self.support(lit)
            .into_iter()
            .any(|leaf| !matches!(self.aig.node(leaf), Node::Latch(_)))
    }

    /// `roots`, with each leaf replaced by the literal that `replace` gives for it, if any.
    pub fn substitute(&mut self, roots: &[Lit], replace: impl Fn(Lit) -> Option<Lit>) -> Vec<Lit> {
        let mut map = vec![Lit::FALSE; self.aig.nodes().len()];
        for node in self.postorder(roots.iter().copied(), |_| None) {
            let lit = Lit::new(node, false);
            map[node] = match self.aig.node(lit) {
                Node::And(a, b) => self.aig.and(a.through(&map), b.through(&map)),
                _ => replace(lit).unwrap_or(lit),
            };
        }
        roots.iter().map(|root| root.through(&map)).collect()
    }

    /// `roots`, which read only latches, in the next state.
    pub fn primed(&mut self, roots: &[Lit]) -> Vec<Lit> {
        let partners: FxHashMap<_, _> = self
            .latches
            .iter()
            .map(|latch| (latch.current, latch.primed))
            .collect();
        self.substitute(roots, |leaf| partners.get(&leaf).copied())
    }
}
