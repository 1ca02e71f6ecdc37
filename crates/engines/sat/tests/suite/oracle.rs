//! The test oracle: decides goals on the explicit state graph, and checks witnesses against it.

use orbcheck_circuit::common_fragment::ctl_as_ltl;
use orbcheck_circuit::cone::{Fairness, influence};
use orbcheck_circuit::monitor::is_safety;
use orbcheck_circuit::{Circuit, Goal, Lit, Witness, tableau};
use orbcheck_model::Formula;

use crate::explicit::{StateGraph, Step, replay};
use crate::lasso::{Lasso, any_fair_lasso};

/// The search for a shorter lasso than an engine's is exponential, so it stops at this many steps.
const MAX_SHORTER_LASSO: usize = 2;

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Truth {
    Holds,
    /// The nearest bad state or dead end is this many steps from an initial state.
    ViolatedAt(usize),
    /// A fair path violates the temporal formula.
    ViolatedByPath,
}

/// A temporal goal as LTL.
struct LtlGoal {
    formula: Formula<Lit>,
    /// With only the fairness constraints that apply to the goal.
    circuit: Circuit,
}

pub struct Oracle<'a> {
    circuit: &'a Circuit,
    graph: StateGraph,
}

impl<'a> Oracle<'a> {
    pub fn new(circuit: &'a Circuit) -> Self {
        let graph = StateGraph::new(circuit);
        Self { circuit, graph }
    }

    /// `None` if the goal is not temporal.
    fn as_ltl(&self, goal: &Goal) -> Option<LtlGoal> {
        let mut circuit = self.circuit.clone();
        let formula = match goal {
            Goal::Ltl(formula) => formula.clone(),
            Goal::Ctl(formula) => {
                // As in NuSMV, CTL ignores compassion.
                circuit.compassion.clear();
                ctl_as_ltl(formula)?
            }
            _ => return None,
        };
        Some(LtlGoal { formula, circuit })
    }

    pub fn decide(&self, goal: &Goal) -> Truth {
        if let Some(ltl) = self.as_ltl(goal) {
            return ltl.decide();
        }
        let graph = &self.graph;
        let nearest = if let &Goal::Unreachable(bad) = goal {
            let bad_frames = graph.last_frames.iter().filter(|step| step.is_true(bad));
            bad_frames.map(|step| graph.depths[&step.from]).min()
        } else {
            let dead_ends = graph
                .depths
                .keys()
                .filter(|&&state| graph.is_dead_end(state));
            dead_ends.map(|state| graph.depths[state]).min()
        };
        nearest.map_or(Truth::Holds, Truth::ViolatedAt)
    }

    /// The number of steps in the witness that the transition relation must allow. A bad condition
    /// that reads a step adds a frame which does not count.
    fn length(&self, goal: &Goal, witness: &Witness) -> usize {
        let reads_step = matches!(goal, &Goal::Unreachable(bad) if self.circuit.reads_step(bad));
        witness.frames.len() - 1 - usize::from(reads_step)
    }

    /// Asserts that the witness is a run that violates the goal.
    pub fn check_witness(&self, goal: &Goal, witness: &Witness) {
        let steps = replay(self.circuit, witness);
        let length = self.length(goal, witness);
        let path: Vec<_> = steps[..length].iter().collect();
        let last = &steps[length];
        assert!(path.iter().all(|step| step.is_step(self.circuit)));
        if let Some(ltl) = self.as_ltl(goal) {
            match witness.loop_start {
                Some(loop_start) => ltl.check_lasso(
                    Lasso {
                        steps: &path,
                        loop_start,
                    },
                    last,
                ),
                None => ltl.check_bad_prefix(&self.graph, path, last),
            }
        } else if let &Goal::Unreachable(bad) = goal {
            assert!(last.is_true(bad));
            assert!(last.follows_functions(self.circuit));
        } else {
            assert!(self.graph.is_dead_end(last.from));
        }
    }

    /// Asserts that no witness is shorter. `truth` is what [`Self::decide`] says of the goal.
    pub fn check_shortest(&self, goal: &Goal, witness: &Witness, truth: Truth) {
        let length = self.length(goal, witness);
        let Some(LtlGoal { formula, circuit }) = self.as_ltl(goal) else {
            assert_eq!(truth, Truth::ViolatedAt(length));
            return;
        };
        if witness.loop_start.is_some() && !is_safety(&formula) {
            let max_steps = (length - 1).min(MAX_SHORTER_LASSO);
            let violates = |lasso: Lasso| !lasso.satisfies(&formula);
            let has_shorter =
                any_fair_lasso(&circuit, &self.graph, &mut Vec::new(), max_steps, &violates);
            assert!(!has_shorter);
        }
    }
}

impl LtlGoal {
    /// Looks for a fair path in the product with the tableau.
    fn decide(self) -> Truth {
        let mut product = self.circuit;
        tableau(&mut product, &self.formula);
        let graph = StateGraph::new(&product);
        if graph.has_fair_path(&product, &graph.initial_states()) {
            Truth::ViolatedByPath
        } else {
            Truth::Holds
        }
    }

    /// `last` is the frame after the lasso's steps. It has to close the loop only within the cone
    /// of influence.
    fn check_lasso(&self, lasso: Lasso, last: &Step) {
        let in_cone = influence(&self.circuit, self.formula.atoms(), Fairness::Keep);
        let first = lasso.steps[lasso.loop_start];
        for latch in &self.circuit.latches {
            if in_cone[latch.current.node()] {
                assert_eq!(first.is_true(latch.current), last.is_true(latch.current));
            }
        }
        assert!(lasso.is_fair(&self.circuit));
        assert!(!lasso.satisfies(&self.formula));
    }

    /// A bad prefix must extend to a fair path, and no extension may satisfy the formula. Only
    /// those that close a loop with one more step are tried.
    fn check_bad_prefix<'a>(&self, graph: &'a StateGraph, mut prefix: Vec<&'a Step>, last: &Step) {
        assert!(graph.has_fair_path(&self.circuit, &[last.from]));
        let length = prefix.len();
        let is_good_extension = |lasso: Lasso| {
            let extends = lasso
                .steps
                .get(length)
                .is_some_and(|step| step.from == last.from);
            extends && lasso.satisfies(&self.formula)
        };
        let has_good_extension = any_fair_lasso(
            &self.circuit,
            graph,
            &mut prefix,
            length + 1,
            &is_good_extension,
        );
        assert!(!has_good_extension);
    }
}
