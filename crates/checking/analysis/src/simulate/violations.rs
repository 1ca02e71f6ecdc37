//! The properties that one run is enough to refute.

use orbcheck_model::eval::Evaluator;
use orbcheck_model::{ExprId, Formula, Spec, Trace, replay};

use super::simulator::Simulator;

/// A property that a run violates.
pub struct Violation {
    /// The property's place in the model's list.
    pub index: usize,
    /// For an invariant, the first step at which it is false.
    pub step: Option<usize>,
}

impl Simulator {
    /// The properties that the run so far violates.
    pub fn violations(&self) -> Vec<Violation> {
        let model = &self.project.model;
        let mut eval = Evaluator::new(model);
        let mut violations = Vec::new();
        for (index, property) in model.properties.iter().enumerate() {
            match &property.spec {
                Spec::Invariant(invariant) => {
                    let fails_at = |&row: &usize| {
                        eval.at_row(&self.trace.states, row).truth(invariant.holds) == Ok(false)
                    };
                    let step = (0..invariant.rows_in(&self.trace)).find(fails_at);
                    if step.is_some() {
                        violations.push(Violation { index, step });
                    }
                }
                Spec::Ltl(formula) | Spec::Ctl(formula)
                    if self.refutes(&property.spec, formula) =>
                {
                    violations.push(Violation { index, step: None });
                }
                _ => {}
            }
        }
        violations
    }

    fn refutes(&self, spec: &Spec, formula: &Formula<ExprId>) -> bool {
        // Of a variable that is left out of the loop, only the first lap is known.
        let first_lap = || Trace::finite(self.trace.states.clone());
        self.is_refuted_by(&self.trace, spec, formula)
            || (!self.trace.left_out.is_empty() && self.is_refuted_by(&first_lap(), spec, formula))
    }

    fn is_refuted_by(&self, trace: &Trace, spec: &Spec, formula: &Formula<ExprId>) -> bool {
        // A finite run refutes a temporal property only if it can go on fairly for ever.
        let goes_on = trace.loop_start.is_some() || self.encoding.circuit.every_path_is_fair();
        if !goes_on || trace.states.is_empty() {
            return false;
        }
        let model = &self.project.model;
        let values = replay::subformula_values(model, formula, trace);
        values[formula.root.index()][0] == Some(false)
            && replay::check_violation(model, spec, trace).is_ok()
    }
}
