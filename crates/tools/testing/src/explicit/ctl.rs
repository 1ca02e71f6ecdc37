//! CTL by labelling states, and `COMPUTE`.

use orbcheck_model::{ExprId, Formula, FormulaId, Temporal};

use super::graph::{Edge, fair_nodes, reaching};
use super::space::Space;

type Set = Vec<bool>;

pub(super) struct Labeller<'a> {
    space: &'a Space<'a>,
    edges: Vec<Edge>,
    fair: Set,
}

fn both(a: &Set, b: &Set) -> Set {
    a.iter().zip(b).map(|(a, b)| a & b).collect()
}

fn not(a: &Set) -> Set {
    a.iter().map(|a| !a).collect()
}

impl<'a> Labeller<'a> {
    pub fn new(space: &'a Space) -> Self {
        let edges: Vec<_> = space.steps.iter().map(|step| step.edge).collect();
        let fair = fair_nodes(space.depths.len(), &edges, space.model.justice.len(), 0);
        Self { space, edges, fair }
    }

    pub fn holds(&self, formula: &Formula<ExprId>) -> bool {
        let wrong = both(&self.fair, &not(&self.label(formula)));
        !wrong
            .iter()
            .zip(&self.space.depths)
            .any(|(&wrong, &depth)| wrong && depth == 0)
    }

    pub fn shortest(&self, from: &Formula<ExprId>, to: &Formula<ExprId>) -> String {
        let (mut layer, to) = (self.fair_label(from), self.fair_label(to));
        for steps in 0..=layer.len() {
            if both(&layer, &to).contains(&true) {
                return steps.to_string();
            }
            layer = self.successors(&layer);
        }
        "infinity".into()
    }

    pub fn longest(&self, from: &Formula<ExprId>, to: &Formula<ExprId>) -> String {
        // As in NuSMV, unfair states count in this one test if there is no fair state at all.
        let label = if self.fair.contains(&true) {
            Self::fair_label
        } else {
            Self::label
        };
        let (mut layer, to) = (label(self, from), label(self, to));
        if !layer.contains(&true) || !to.contains(&true) {
            return "undefined".into();
        }
        for steps in 0..=layer.len() {
            layer = both(&both(&layer, &self.fair), &not(&to));
            if !layer.contains(&true) {
                return steps.to_string();
            }
            layer = self.successors(&layer);
        }
        "infinity".into()
    }

    fn successors(&self, set: &Set) -> Set {
        let mut found = vec![false; set.len()];
        self.leaving(set)
            .iter()
            .for_each(|edge| found[edge.to] = true);
        found
    }

    fn leaving(&self, set: &Set) -> Vec<Edge> {
        self.edges
            .iter()
            .copied()
            .filter(|edge| set[edge.from])
            .collect()
    }

    fn fair_label(&self, formula: &Formula<ExprId>) -> Set {
        both(&self.label(formula), &self.fair)
    }

    fn label(&self, formula: &Formula<ExprId>) -> Set {
        let size = self.fair.len();
        let mut sets: Vec<Set> = Vec::new();
        for &node in formula.nodes() {
            let of = |id: FormulaId| &sets[id.index()];
            let set = match node {
                Temporal::True => vec![true; size],
                Temporal::Atom(atom) => self.space.in_states(atom),
                Temporal::Not(a) => not(of(a)),
                Temporal::And(a, b) => both(of(a), of(b)),
                Temporal::Iff(a, b) => of(a).iter().zip(of(b)).map(|(a, b)| a == b).collect(),
                Temporal::Ex(a) => {
                    let mut found = vec![false; size];
                    self.edges
                        .iter()
                        .for_each(|edge| found[edge.from] |= of(a)[edge.to] && self.fair[edge.to]);
                    found
                }
                Temporal::Eu(a, b) => reaching(&self.leaving(of(a)), both(of(b), &self.fair)),
                Temporal::Eg(a) => fair_nodes(
                    size,
                    &self.leaving(of(a)),
                    self.space.model.justice.len(),
                    0,
                ),
                _ => unreachable!("{node:?} is not CTL"),
            };
            sets.push(set);
        }
        sets.swap_remove(formula.root.index())
    }
}
