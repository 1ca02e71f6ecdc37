//! Reachability and fair cycles in a graph whose edges carry the marks of fairness constraints.

/// For each node of a graph, whether it is a member.
pub(super) type NodeSet = Vec<bool>;

/// The fairness conditions that an edge meets. Bit `n` of each mask stands for constraint `n` of
/// its kind.
#[derive(Clone, Copy, Default, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub(super) struct Marks {
    pub justice: u64,
    /// The first halves of the compassion constraints.
    pub premises: u64,
    /// The second halves.
    pub responses: u64,
}

#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
pub(super) struct Edge {
    pub from: usize,
    pub to: usize,
    pub marks: Marks,
}

/// How many constraints of each kind a path must meet to be fair.
#[derive(Clone, Copy)]
pub(super) struct Fairness {
    pub justice_count: usize,
    pub compassion_count: usize,
}

/// `targets`, and the nodes from which `edges` lead to one.
pub(super) fn backward_reachable(edges: &[Edge], targets: NodeSet) -> NodeSet {
    let mut predecessors = vec![Vec::new(); targets.len()];
    for edge in edges {
        predecessors[edge.to].push(edge.from);
    }
    let mut pending: Vec<_> = (0..targets.len()).filter(|&node| targets[node]).collect();
    let mut reached = targets;
    while let Some(node) = pending.pop() {
        for &predecessor in &predecessors[node] {
            if !reached[predecessor] {
                reached[predecessor] = true;
                pending.push(predecessor);
            }
        }
    }
    reached
}

/// The nodes that start an infinite fair path.
///
/// A greatest fixed point in the manner of Emerson and Lei: edges are removed until each one left
/// leads on to every mark that a fair path through it needs.
pub(super) fn fair_nodes(node_count: usize, edges: &[Edge], fairness: Fairness) -> NodeSet {
    let mut remaining = edges.to_vec();
    loop {
        let count_before = remaining.len();
        let has_successor = sources(node_count, &remaining, |_| true);
        remaining.retain(|edge| has_successor[edge.to]);
        for bit in (0..fairness.justice_count).map(|index| 1 << index) {
            let just = sources(node_count, &remaining, |marks| marks.justice & bit != 0);
            let reaches_just = backward_reachable(&remaining, just);
            remaining.retain(|edge| reaches_just[edge.to]);
        }
        for bit in (0..fairness.compassion_count).map(|index| 1 << index) {
            let responding = sources(node_count, &remaining, |marks| marks.responses & bit != 0);
            let reaches_response = backward_reachable(&remaining, responding);
            remaining.retain(|edge| edge.marks.premises & bit == 0 || reaches_response[edge.to]);
        }
        if remaining.len() == count_before {
            return backward_reachable(edges, has_successor);
        }
    }
}

/// The nodes that an edge with the wanted marks leaves.
fn sources(node_count: usize, edges: &[Edge], is_wanted: impl Fn(Marks) -> bool) -> NodeSet {
    let mut found = vec![false; node_count];
    for edge in edges {
        found[edge.from] |= is_wanted(edge.marks);
    }
    found
}
