//! LTL by the product with a tableau that guesses every future operator.

use orbcheck_model::{ExprId, Formula, FormulaId, Temporal};
use rustc_hash::FxHashMap;

use super::graph::{Edge, Marks, fair_nodes};
use super::space::Space;

/// The product is given up beyond this many edges.
const EDGE_LIMIT: usize = 100_000;

/// What a position is told by the one before. Each mask has a bit for each subformula.
#[derive(Clone, Copy, PartialEq, Eq, Hash)]
struct Memory {
    /// The subformulas that were true a step ago, of those that past operators read.
    past: u128,
    /// The subformulas guessed to be true now, of those that future operators read. `None` at the
    /// start.
    promised: Option<u128>,
}

struct Tableau<'a> {
    formula: &'a Formula<ExprId>,
    read_later: u128,
    read_earlier: u128,
}

impl<'a> Tableau<'a> {
    fn new(formula: &'a Formula<ExprId>) -> Self {
        let mut tableau = Self {
            formula,
            read_later: 0,
            read_earlier: 0,
        };
        for (id, &node) in formula.nodes().iter().enumerate() {
            match node {
                Temporal::Next(a) => tableau.read_earlier |= 1 << a.0,
                Temporal::Until(..) => tableau.read_earlier |= 1 << id,
                Temporal::Yesterday(a) => tableau.read_later |= 1 << a.0,
                Temporal::Since(..) => tableau.read_later |= 1 << id,
                _ => {}
            }
        }
        tableau
    }

    /// The ways on from a position whose true atoms are `letter`, each with a bit for each `U` not
    /// pending.
    fn moves(&self, memory: Memory, letter: u128) -> Vec<(Memory, u64)> {
        let guesses = std::iter::successors(Some(self.read_earlier), |guess| {
            Some(guess.checked_sub(1)? & self.read_earlier)
        });
        let moves = guesses.filter_map(|guess| {
            let (now, settled) = self.evaluate(memory.past, letter, guess);
            let violates = now >> self.formula.root.0 & 1 == 0;
            let fits = memory
                .promised
                .map_or(violates, |promised| now & self.read_earlier == promised);
            fits.then_some((
                Memory {
                    past: now & self.read_later,
                    promised: Some(guess),
                },
                settled,
            ))
        });
        moves.collect()
    }

    fn evaluate(&self, past: u128, letter: u128, future: u128) -> (u128, u64) {
        let (mut now, mut settled) = (0, 0);
        let bit = |mask: u128, id: FormulaId| mask >> id.0 & 1 == 1;
        for (id, &node) in (0..).map(FormulaId).zip(self.formula.nodes()) {
            let value = match node {
                Temporal::True => true,
                Temporal::Atom(_) => bit(letter, id),
                Temporal::Not(a) => !bit(now, a),
                Temporal::And(a, b) => bit(now, a) && bit(now, b),
                Temporal::Iff(a, b) => bit(now, a) == bit(now, b),
                Temporal::Next(a) => bit(future, a),
                Temporal::Yesterday(a) => bit(past, a),
                Temporal::Since(a, b) => bit(now, b) || (bit(now, a) && bit(past, id)),
                Temporal::Until(a, b) => {
                    let pending = !bit(now, b) && bit(now, a) && bit(future, id);
                    settled = settled << 1 | u64::from(!pending);
                    bit(now, b) || pending
                }
                _ => unreachable!("{node:?} is not LTL"),
            };
            now |= u128::from(value) << id.0;
        }
        (now, settled)
    }
}

/// For each state, its distinct steps, each with the atoms that are true on it.
fn lettered_steps(space: &Space, formula: &Formula<ExprId>) -> Vec<Vec<(Edge, u128)>> {
    let mut steps: Vec<_> = space.steps.iter().map(|step| (step.edge, 0)).collect();
    for (id, &node) in formula.nodes().iter().enumerate() {
        if let Temporal::Atom(atom) = node {
            steps
                .iter_mut()
                .zip(space.on_steps(atom))
                .for_each(|(step, truth)| step.1 |= u128::from(truth) << id);
        }
    }
    steps.sort_unstable();
    steps.dedup();
    let mut by_state = vec![Vec::new(); space.depths.len()];
    steps
        .into_iter()
        .for_each(|step| by_state[step.0.from].push(step));
    by_state
}

/// `None` if the product is too large.
pub(super) fn holds(space: &Space, formula: &Formula<ExprId>) -> Option<bool> {
    let tableau = (formula.nodes().len() <= 128).then(|| Tableau::new(formula))?;
    let (steps, justice) = (lettered_steps(space, formula), space.model.justice.len());
    let initial = space.depths.iter().take_while(|&&depth| depth == 0).count();
    let mut nodes: Vec<_> = (0..initial)
        .map(|state| {
            (
                state,
                Memory {
                    past: 0,
                    promised: None,
                },
            )
        })
        .collect();
    let (mut numbers, mut moves, mut edges) =
        (FxHashMap::default(), FxHashMap::default(), Vec::new());
    let mut from = 0;
    while let Some(&(state, memory)) = nodes.get(from) {
        for &(edge, letter) in &steps[state] {
            for &(memory, settled) in &*moves
                .entry((memory, letter))
                .or_insert_with(|| tableau.moves(memory, letter))
            {
                let to = *numbers.entry((edge.to, memory)).or_insert_with(|| {
                    nodes.push((edge.to, memory));
                    nodes.len() - 1
                });
                let marks = Marks {
                    justice: edge.marks.justice | settled << justice,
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
    let untils = formula
        .nodes()
        .iter()
        .filter(|node| matches!(node, Temporal::Until(..)))
        .count();
    Some(
        !fair_nodes(
            nodes.len(),
            &edges,
            justice + untils,
            space.model.compassion.len(),
        )
        .contains(&true),
    )
}
