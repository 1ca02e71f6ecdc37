//! Automata-theoretic LTL model checking: a formula holds if the product of the model with the
//! tableau of its negation has no fair path.

use orbcheck_model::{ExprId, Formula, Temporal};
use rustc_hash::FxHashMap;

use super::graph::{Edge, Fairness, Marks, fair_nodes};
use super::state_space::StateSpace;
use super::tableau::{Subformulas, Tableau, TableauState};

/// The product is given up beyond this many edges.
const EDGE_LIMIT: usize = 100_000;

/// A step of the model, as the tableau sees it.
#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
struct LabelledEdge {
    edge: Edge,
    /// The atoms that are true on it.
    letter: Subformulas,
}

#[derive(Clone, Copy, PartialEq, Eq, Hash)]
struct ProductState {
    model: usize,
    tableau: TableauState,
}

/// The reachable part of the product.
struct Product {
    states: Vec<ProductState>,
    /// Their justice marks are the model's, followed by the tableau's acceptance marks.
    edges: Vec<Edge>,
}

/// `None` if the formula or the product is too large.
pub(super) fn holds(space: &StateSpace, formula: &Formula<ExprId>) -> Option<bool> {
    let tableau = Tableau::of_negation(formula)?;
    let product = product(space, &labelled_edges(space, formula), &tableau)?;
    let fairness = Fairness {
        justice_count: space.model.justice.len() + tableau.until_count,
        compassion_count: space.model.compassion.len(),
    };
    let fair = fair_nodes(product.states.len(), &product.edges, fairness);
    Some(!fair.contains(&true))
}

/// For each state, the distinct edges that leave it.
fn labelled_edges(space: &StateSpace, formula: &Formula<ExprId>) -> Vec<Vec<LabelledEdge>> {
    let mut edges: Vec<_> = space
        .steps
        .iter()
        .map(|step| LabelledEdge {
            edge: step.edge,
            letter: 0,
        })
        .collect();
    for (id, &node) in formula.nodes().iter().enumerate() {
        if let Temporal::Atom(atom) = node {
            for (labelled, truth) in edges.iter_mut().zip(space.truth_on_steps(atom)) {
                labelled.letter |= Subformulas::from(truth) << id;
            }
        }
    }
    edges.sort_unstable();
    edges.dedup();
    let mut by_source = vec![Vec::new(); space.state_count()];
    for labelled in edges {
        by_source[labelled.edge.from].push(labelled);
    }
    by_source
}

/// Builds the product breadth first. `None` if it passes [`EDGE_LIMIT`].
fn product(
    space: &StateSpace,
    edges_by_source: &[Vec<LabelledEdge>],
    tableau: &Tableau,
) -> Option<Product> {
    let justice_count = space.model.justice.len();
    let mut states: Vec<_> = space
        .initial_states()
        .map(|state| ProductState {
            model: state,
            tableau: TableauState::INITIAL,
        })
        .collect();
    let mut edges = Vec::new();
    // No edge leads to an initial state of the tableau, so those need no entry.
    let mut index_of = FxHashMap::default();
    let mut transition_cache = FxHashMap::default();
    let mut from = 0;
    while let Some(&source) = states.get(from) {
        for &LabelledEdge { edge, letter } in &edges_by_source[source.model] {
            let transitions = transition_cache
                .entry((source.tableau, letter))
                .or_insert_with(|| tableau.transitions(source.tableau, letter));
            for transition in transitions {
                let target = ProductState {
                    model: edge.to,
                    tableau: transition.to,
                };
                let to = *index_of.entry(target).or_insert_with(|| {
                    states.push(target);
                    states.len() - 1
                });
                let marks = Marks {
                    justice: edge.marks.justice | transition.accepting << justice_count,
                    ..edge.marks
                };
                edges.push(Edge { from, to, marks });
            }
        }
        if edges.len() > EDGE_LIMIT {
            return None;
        }
        from += 1;
    }
    Some(Product { states, edges })
}
