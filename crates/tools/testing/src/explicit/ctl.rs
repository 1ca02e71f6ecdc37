//! Fair CTL by the labelling algorithm of Clarke, Emerson and Sistla, and the delays of `COMPUTE`.

use orbcheck_model::{ExprId, Formula, FormulaId, Temporal};

use super::graph::{Edge, Fairness, NodeSet, backward_reachable, fair_nodes};
use super::state_space::StateSpace;

pub(super) struct CtlChecker<'a> {
    space: &'a StateSpace<'a>,
    edges: Vec<Edge>,
    fairness: Fairness,
    /// The states that start a fair path.
    fair: NodeSet,
}

fn intersection(a: &NodeSet, b: &NodeSet) -> NodeSet {
    a.iter().zip(b).map(|(a, b)| a & b).collect()
}

fn complement(set: &NodeSet) -> NodeSet {
    set.iter().map(|is_member| !is_member).collect()
}

fn is_empty(set: &NodeSet) -> bool {
    !set.contains(&true)
}

impl<'a> CtlChecker<'a> {
    pub fn new(space: &'a StateSpace) -> Self {
        let edges: Vec<_> = space.steps.iter().map(|step| step.edge).collect();
        // As in NuSMV, CTL ignores compassion.
        let fairness = Fairness {
            justice_count: space.model.justice.len(),
            compassion_count: 0,
        };
        let fair = fair_nodes(space.state_count(), &edges, fairness);
        Self {
            space,
            edges,
            fairness,
            fair,
        }
    }

    /// Whether the formula is true in every fair initial state.
    pub fn holds(&self, formula: &Formula<ExprId>) -> bool {
        let satisfying = self.satisfying(formula);
        self.space
            .initial_states()
            .all(|state| satisfying[state] || !self.fair[state])
    }

    /// `COMPUTE MIN`: the fewest steps from a fair state in `from` to one in `to`.
    pub fn min_delay(&self, from: &Formula<ExprId>, to: &Formula<ExprId>) -> String {
        let mut frontier = intersection(&self.satisfying(from), &self.fair);
        let targets = intersection(&self.satisfying(to), &self.fair);
        for steps in 0..=self.space.state_count() {
            if !is_empty(&intersection(&frontier, &targets)) {
                return steps.to_string();
            }
            frontier = self.image(&frontier);
        }
        "infinity".into()
    }

    /// `COMPUTE MAX`: the most steps that a path through fair states takes from `from` to its first
    /// state in `to`.
    pub fn max_delay(&self, from: &Formula<ExprId>, to: &Formula<ExprId>) -> String {
        let mut frontier = self.satisfying(from);
        let mut targets = self.satisfying(to);
        // As in NuSMV, unfair states count towards being defined if there is no fair state at all.
        if !is_empty(&self.fair) {
            frontier = intersection(&frontier, &self.fair);
            targets = intersection(&targets, &self.fair);
        }
        if is_empty(&frontier) || is_empty(&targets) {
            return "undefined".into();
        }
        let not_arrived = intersection(&self.fair, &complement(&targets));
        for steps in 0..=self.space.state_count() {
            frontier = intersection(&frontier, &not_arrived);
            if is_empty(&frontier) {
                return steps.to_string();
            }
            frontier = self.image(&frontier);
        }
        "infinity".into()
    }

    fn image(&self, set: &NodeSet) -> NodeSet {
        let mut successors = vec![false; set.len()];
        for edge in &self.edges {
            successors[edge.to] |= set[edge.from];
        }
        successors
    }

    fn preimage(&self, set: &NodeSet) -> NodeSet {
        let mut predecessors = vec![false; set.len()];
        for edge in &self.edges {
            predecessors[edge.from] |= set[edge.to];
        }
        predecessors
    }

    fn edges_from(&self, set: &NodeSet) -> Vec<Edge> {
        self.edges
            .iter()
            .copied()
            .filter(|edge| set[edge.from])
            .collect()
    }

    /// The states in which the formula is true.
    fn satisfying(&self, formula: &Formula<ExprId>) -> NodeSet {
        let state_count = self.space.state_count();
        // One for each subformula. Operands come before their operator.
        let mut labels: Vec<NodeSet> = Vec::new();
        for &node in formula.nodes() {
            let of = |id: FormulaId| &labels[id.index()];
            let label = match node {
                Temporal::True => vec![true; state_count],
                Temporal::Atom(atom) => self.space.truth_in_states(atom),
                Temporal::Not(a) => complement(of(a)),
                Temporal::And(a, b) => intersection(of(a), of(b)),
                Temporal::Iff(a, b) => of(a).iter().zip(of(b)).map(|(a, b)| a == b).collect(),
                Temporal::Ex(a) => self.preimage(&intersection(of(a), &self.fair)),
                Temporal::Eu(a, b) => {
                    backward_reachable(&self.edges_from(of(a)), intersection(of(b), &self.fair))
                }
                Temporal::Eg(a) => fair_nodes(state_count, &self.edges_from(of(a)), self.fairness),
                _ => unreachable!("{node:?} is not CTL"),
            };
            labels.push(label);
        }
        labels.swap_remove(formula.root.index())
    }
}
