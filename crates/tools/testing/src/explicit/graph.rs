//! Searches in a graph whose edges carry the marks of fairness constraints.

/// Bit `n` of each mask stands for constraint `n` of its kind.
#[derive(Clone, Copy, Default, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub(super) struct Marks {
    pub justice: u64,
    pub premises: u64,
    pub responses: u64,
}

#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
pub(super) struct Edge {
    pub from: usize,
    pub to: usize,
    pub marks: Marks,
}

/// `goal`, and the nodes from which `edges` lead to it.
pub(super) fn reaching(edges: &[Edge], mut goal: Vec<bool>) -> Vec<bool> {
    let mut sources = vec![Vec::new(); goal.len()];
    for edge in edges {
        sources[edge.to].push(edge.from);
    }
    let mut pending: Vec<_> = (0..goal.len()).filter(|&node| goal[node]).collect();
    while let Some(node) = pending.pop() {
        pending.extend(
            sources[node]
                .iter()
                .filter(|&&source| !std::mem::replace(&mut goal[source], true)),
        );
    }
    goal
}

/// The nodes that start an infinite path which is fair to that many justice and compassion
/// constraints.
pub(super) fn fair_nodes(
    nodes: usize,
    edges: &[Edge],
    justice: usize,
    compassion: usize,
) -> Vec<bool> {
    let sources = |edges: &[Edge], wanted: &dyn Fn(Marks) -> bool| {
        let mut found = vec![false; nodes];
        edges
            .iter()
            .filter(|edge| wanted(edge.marks))
            .for_each(|edge| found[edge.from] = true);
        found
    };
    let mut live = edges.to_vec();
    loop {
        let before = live.len();
        let goes_on = sources(&live, &|_| true);
        live.retain(|edge| goes_on[edge.to]);
        for bit in (0..justice).map(|index| 1 << index) {
            let meets = reaching(&live, sources(&live, &|marks| marks.justice & bit != 0));
            live.retain(|edge| meets[edge.to]);
        }
        for bit in (0..compassion).map(|index| 1 << index) {
            let answered = reaching(&live, sources(&live, &|marks| marks.responses & bit != 0));
            live.retain(|edge| edge.marks.premises & bit == 0 || answered[edge.to]);
        }
        if live.len() == before {
            return reaching(edges, goes_on);
        }
    }
}
