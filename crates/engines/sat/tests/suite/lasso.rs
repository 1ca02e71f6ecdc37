//! Lassos: LTL and fairness evaluated on one, and a search through the short ones of a graph.

use orbcheck_circuit::{Circuit, Lit};
use orbcheck_model::{Formula, FormulaId, Temporal};

use crate::explicit::{StateGraph, Step};

/// After this many more laps of the loop, the past operators of the generated formulas have the
/// same values in every lap.
const EXTRA_LAPS: usize = 4;

/// An infinite path: `steps`, of which those from `loop_start` on repeat for ever.
#[derive(Clone, Copy)]
pub struct Lasso<'a> {
    pub steps: &'a [&'a Step],
    pub loop_start: usize,
}

impl Lasso<'_> {
    pub fn is_fair(self, circuit: &Circuit) -> bool {
        let cycle = &self.steps[self.loop_start..];
        let recurs = |lit| cycle.iter().any(|step| step.is_true(lit));
        let is_just = circuit.justice.iter().all(|&lit| recurs(lit));
        let is_compassionate = circuit
            .compassion
            .iter()
            .all(|&(trigger, response)| !recurs(trigger) || recurs(response));
        is_just && is_compassionate
    }

    pub fn satisfies(self, formula: &Formula<Lit>) -> bool {
        let cycle = &self.steps[self.loop_start..];
        let path = [self.steps, &cycle.repeat(EXTRA_LAPS)].concat();
        let next = |index: usize| {
            if index + 1 < path.len() {
                index + 1
            } else {
                path.len() - cycle.len()
            }
        };
        // For each subformula, its value at each position.
        let mut values: Vec<Vec<bool>> = Vec::new();
        for &node in formula.nodes() {
            let at = |id: FormulaId, index: usize| values[id.index()][index];
            let mut own = vec![false; path.len()];
            // `U` is a least fixed point, and each sweep carries it at least one position back.
            let is_until = matches!(node, Temporal::Until(..));
            let sweeps = if is_until { path.len() } else { 1 };
            for _ in 0..sweeps {
                for index in 0..path.len() {
                    own[index] = match node {
                        Temporal::True => true,
                        Temporal::Atom(lit) => path[index].is_true(lit),
                        Temporal::Not(a) => !at(a, index),
                        Temporal::And(a, b) => at(a, index) && at(b, index),
                        Temporal::Iff(a, b) => at(a, index) == at(b, index),
                        Temporal::Next(a) => at(a, next(index)),
                        Temporal::Until(a, b) => at(b, index) || (at(a, index) && own[next(index)]),
                        Temporal::Yesterday(a) => index > 0 && at(a, index - 1),
                        Temporal::Since(a, b) => {
                            at(b, index) || (at(a, index) && index > 0 && own[index - 1])
                        }
                        _ => unreachable!("{node:?} is not LTL"),
                    };
                }
            }
            values.push(own);
        }
        values[formula.root.index()][0]
    }
}

/// Whether some fair lasso that begins with `prefix` and has at most `max_steps` passes the test.
/// An empty prefix stands for any initial state.
pub fn any_fair_lasso<'a>(
    circuit: &Circuit,
    graph: &'a StateGraph,
    prefix: &mut Vec<&'a Step>,
    max_steps: usize,
    test: &dyn Fn(Lasso) -> bool,
) -> bool {
    let end = prefix.last().map(|step| step.to);
    let closes_at = |loop_start: usize| {
        let lasso = Lasso {
            steps: prefix,
            loop_start,
        };
        Some(prefix[loop_start].from) == end && lasso.is_fair(circuit) && test(lasso)
    };
    if (0..prefix.len()).any(closes_at) {
        return true;
    }
    if prefix.len() >= max_steps {
        return false;
    }
    let extends = |step: &&Step| match end {
        Some(end) => step.from == end,
        None => graph.depths[&step.from] == 0,
    };
    graph.steps.iter().filter(extends).any(|step| {
        prefix.push(step);
        let found = any_fair_lasso(circuit, graph, prefix, max_steps, test);
        prefix.pop();
        found
    })
}
