//! Coverage: how often each node has been true, and checkpoints at which it was.

use std::rc::Rc;

use fastrand::Rng;
use orbcheck_circuit::simulate::Lanes;

use crate::checkpoint::Checkpoint;
use crate::tuning::{RENEWAL_FACTOR, RENEWAL_RUNS};

#[derive(Default)]
struct NodeCoverage {
    /// In how many runs the node was true, or was the reason for the run.
    runs: u64,
    /// The count at which it takes another checkpoint, since the first may lead nowhere.
    renew_at: u64,
    checkpoints: Vec<Rc<Checkpoint>>,
}

pub struct Coverage {
    nodes: Vec<NodeCoverage>,
    /// How many nodes have been true.
    pub covered: usize,
}

impl Coverage {
    pub fn new(nodes: usize) -> Self {
        Self {
            nodes: (0..nodes).map(|_| NodeCoverage::default()).collect(),
            covered: 0,
        }
    }

    /// A checkpoint from each of up to `count` nodes, those that have been true least often.
    pub fn pick_rarest(&mut self, count: usize, random: &mut Rng) -> Vec<Rc<Checkpoint>> {
        let mut rarest: Vec<_> = self
            .nodes
            .iter_mut()
            .filter(|node| !node.checkpoints.is_empty())
            .collect();
        if rarest.len() > count {
            rarest.select_nth_unstable_by_key(count, |node| node.runs);
        }
        let mut picked = Vec::new();
        for node in rarest.into_iter().take(count) {
            node.runs += 1;
            // The shallower of two, to keep witnesses short.
            let first = &node.checkpoints[random.usize(..node.checkpoints.len())];
            let second = &node.checkpoints[random.usize(..node.checkpoints.len())];
            let shallower = if second.depth < first.depth {
                second
            } else {
                first
            };
            picked.push(shallower.clone());
        }
        picked
    }

    /// The nodes that have no checkpoint yet, or are due for another.
    pub fn nodes_wanting_a_checkpoint(&self) -> Vec<usize> {
        let is_due = |&node: &usize| self.nodes[node].runs >= self.nodes[node].renew_at;
        (0..self.nodes.len()).filter(is_due).collect()
    }

    pub fn add_checkpoint(&mut self, node: usize, checkpoint: Rc<Checkpoint>) {
        let node = &mut self.nodes[node];
        if node.checkpoints.is_empty() {
            self.covered += 1;
        }
        node.renew_at = RENEWAL_FACTOR * node.runs + RENEWAL_RUNS;
        node.checkpoints.push(checkpoint);
    }

    /// Counts a batch, given for each node the lanes in which it was ever true.
    pub fn count_runs(&mut self, ever_true: &[Lanes]) {
        for (node, lanes) in self.nodes.iter_mut().zip(ever_true) {
            node.runs += u64::from(lanes.count_ones());
        }
    }
}
