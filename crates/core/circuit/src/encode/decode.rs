//! Witnesses to traces. An engine gives the bits that its goal depends on; simulation supplies the
//! rest.

use orbcheck_model::{Model, Spec, Trace, Value};
use rustc_hash::FxHashMap;

use super::{Encoding, FailureCondition};
use crate::aig::Lit;
use crate::circuit::{Frame, Witness};
use crate::simulate::Simulation;
use crate::tuning::{MOST_UNROLLED_GATES, MOST_UNROLLED_VALUES};

impl Encoding {
    /// The trace for a witness against the model's property with this index.
    ///
    /// `None` if it is a lasso that variables outside the property's cone make too long to write
    /// down.
    pub fn trace(&self, model: &Model, property: usize, witness: &Witness) -> Option<Trace> {
        match (&model.properties[property].spec, &self.goals[property]) {
            (Spec::Invariant(invariant), Some(goal)) => {
                Some(self.run_to(witness, goal.atoms()[0], Lit::constant(invariant.on_steps)))
            }
            _ => self.plain_trace(witness),
        }
    }

    /// The trace for a witness against `Goal::Unreachable(failure.occurs)`. If the failure is in a
    /// step, the trace ends with that step's meaningless result.
    pub fn failure_trace(&self, failure: &FailureCondition, witness: &Witness) -> Trace {
        self.run_to(witness, failure.occurs, failure.in_step)
    }

    /// The trace for any witness, such as a dead end, or one frame that satisfies
    /// `failures.initial`. It is `None` in the same case as [`Self::trace`].
    pub fn plain_trace(&self, witness: &Witness) -> Option<Trace> {
        let frames = &witness.frames;
        let mut run = Simulation::start(&self.circuit, frames.first()?);
        let mut states = Vec::new();
        // The row at which the loop was entered in each state of the whole circuit.
        let mut seen = FxHashMap::default();
        let limit = (MOST_UNROLLED_GATES / self.circuit.aig.nodes().len())
            .min(MOST_UNROLLED_VALUES / self.variables.len().max(1));
        let mut position = 0;
        while states.len() < frames.len() + limit {
            if position + 1 == frames.len() {
                position = witness.loop_start.unwrap_or(position);
            }
            run.evaluate(&frames[position], frames.get(position + 1));
            states.push(self.row(&run));
            if position + 1 == frames.len() {
                return Some(Trace {
                    states,
                    loop_start: None,
                });
            }
            if Some(position) == witness.loop_start
                && let Some(start) = seen.insert(run.state(), states.len() - 1)
            {
                return Some(Trace {
                    states,
                    loop_start: Some(start),
                });
            }
            run.advance();
            position += 1;
        }
        None
    }

    /// Runs up to the first frame in which `bad` is true, and one further if `needs_step` is true
    /// there.
    fn run_to(&self, witness: &Witness, bad: Lit, needs_step: Lit) -> Trace {
        let nothing = Frame::default();
        let mut run = Simulation::start(&self.circuit, witness.frames.first().unwrap_or(&nothing));
        let mut states = Vec::new();
        for (position, frame) in witness.frames.iter().enumerate() {
            run.evaluate(frame, witness.frames.get(position + 1));
            states.push(self.row(&run));
            let found = run.value(bad);
            let one_more = run.value(needs_step);
            run.advance();
            if found {
                if one_more {
                    run.evaluate(&nothing, None);
                    states.push(self.row(&run));
                }
                break;
            }
        }
        Trace {
            states,
            loop_start: None,
        }
    }

    /// The value of each variable in the step last evaluated.
    fn row(&self, run: &Simulation<'_>) -> Vec<Value> {
        self.variables
            .iter()
            .map(|var| var.code.value(var.bits.iter().map(|&bit| run.value(bit))))
            .collect()
    }
}
