//! The properties that one run is enough to refute.

use orbcheck_model::eval::Evaluator;
use orbcheck_model::{Spec, replay};

use super::Simulator;

impl Simulator {
    /// The properties that the run violates, each with the step if it is an invariant.
    pub fn violations(&self) -> Vec<(usize, Option<usize>)> {
        let (model, trace) = (&self.project.model, &self.trace);
        // A finite run refutes a temporal property only if it can go on fairly for ever.
        let goes_on = trace.loop_start.is_some() || self.encoding.circuit.every_path_is_fair();
        let mut eval = Evaluator::new(model);
        let mut violation = |spec: &Spec| match spec {
            Spec::Invariant(invariant) => (0..invariant.rows_in(trace))
                .find(|&row| eval.at_row(&trace.states, row).truth(invariant.holds) == Ok(false))
                .map(Some),
            Spec::Ltl(formula) | Spec::Ctl(formula) if goes_on && !trace.states.is_empty() => {
                let is_false = replay::subformula_values(model, formula, trace)
                    [formula.root.index()][0]
                    == Some(false);
                (is_false && replay::check_violation(model, spec, trace).is_ok()).then_some(None)
            }
            _ => None,
        };
        model
            .properties
            .iter()
            .enumerate()
            .filter_map(|(index, it)| Some((index, violation(&it.spec)?)))
            .collect()
    }
}
