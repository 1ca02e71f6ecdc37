//! Witnesses to traces. An engine gives the bits that its goal depends on; simulation supplies the
//! rest.

use orbcheck_model::{Model, Spec, Trace, Value, VarId, VarKind, replay};
use rustc_hash::FxHashMap;

use super::{Encoding, FailureCondition};
use crate::aig::{Lit, Node};
use crate::circuit::{Frame, Witness};
use crate::simulate::Simulation;
use crate::tuning::{MOST_UNROLLED_GATES, MOST_UNROLLED_VALUES};

/// A lasso is shown with every variable if that makes it at most this many steps longer.
const SHORT_LASSO: usize = 64;

impl Encoding {
    /// The trace for a witness against the model's property with this index.
    ///
    /// A lasso leaves out the variables outside the property's cone if they would make it much
    /// longer. It is `None` if it is too long to write down even so.
    pub fn trace(&self, model: &Model, property: usize, witness: &Witness) -> Option<Trace> {
        match (&model.properties[property].spec, &self.goals[property]) {
            (Spec::Invariant(invariant), Some(goal)) => {
                Some(self.run_to(witness, goal.atoms()[0], Lit::constant(invariant.on_steps)))
            }
            (spec, _) if witness.loop_start.is_some() => self.lasso(model, spec, witness),
            _ => self.plain_trace(witness),
        }
    }

    /// The trace for a witness against `Goal::Unreachable(failure.occurs)`. If the failure is in a
    /// step, the trace ends with that step's meaningless result.
    pub fn failure_trace(&self, failure: &FailureCondition, witness: &Witness) -> Trace {
        self.run_to(witness, failure.occurs, failure.in_step)
    }

    /// The trace for any witness, such as a dead end, or one frame that satisfies
    /// `failures.initial`. It is `None` if it is a lasso that takes too long to close.
    pub fn plain_trace(&self, witness: &Witness) -> Option<Trace> {
        self.unroll(witness, self.most_rows(witness), Simulation::state)
    }

    /// A lasso that leaves variables out, unrolled until those repeat too. It is `None` if that
    /// takes too long.
    pub fn whole_lasso(&self, model: &Model, lasso: &Trace) -> Option<Trace> {
        let mut frames: Vec<_> = lasso
            .states
            .iter()
            .map(|row| self.frame(row, model.var_ids().filter(|&var| !lasso.leaves_out(var))))
            .collect();
        // The first state is bound by the initial conditions, so it is given in full.
        frames[0].latches = self.frame(&lasso.states[0], model.var_ids()).latches;
        self.plain_trace(&Witness {
            frames,
            loop_start: lasso.loop_start,
        })
    }

    /// The values that a row gives to the latches and inputs of `vars`.
    fn frame(&self, row: &[Value], vars: impl Iterator<Item = VarId>) -> Frame {
        let mut frame = Frame {
            latches: vec![None; self.circuit.latches.len()],
            inputs: vec![None; self.circuit.inputs.len()],
        };
        for bit in vars.flat_map(|var| self.value_literals(var, &row[var.index()])) {
            let value = Some(!bit.is_negated());
            match self.circuit.aig.node(bit) {
                Node::Latch(latch) => frame.latches[latch as usize] = value,
                Node::Input(input) => frame.inputs[input as usize] = value,
                _ => {}
            }
        }
        frame
    }

    /// The whole lasso if it is about as short as that over the cone of `spec`, or else the latter.
    fn lasso(&self, model: &Model, spec: &Spec, witness: &Witness) -> Option<Trace> {
        let whole_within = |most_rows| self.unroll(witness, most_rows, Simulation::state);
        if let Some(whole) = whole_within(SHORT_LASSO) {
            return Some(whole);
        }
        let left_out = replay::outside_cone(model, &spec.atoms());
        if left_out.is_empty() {
            return self.plain_trace(witness);
        }
        let Some(short) = self.lasso_without(model, witness, left_out) else {
            return self.plain_trace(witness);
        };
        if let Some(whole) = whole_within(short.states.len() + SHORT_LASSO) {
            return Some(whole);
        }
        // A counter that overflows in a later lap is an error, which replay has to see.
        if self.failures.in_model.occurs != Lit::FALSE
            && let Some(whole) = self.plain_trace(witness)
            && replay::check_run(model, &whole).is_err()
        {
            return Some(whole);
        }
        Some(short)
    }

    fn lasso_without(
        &self,
        model: &Model,
        witness: &Witness,
        left_out: Vec<VarId>,
    ) -> Option<Trace> {
        let kept_bits: Vec<Lit> = model
            .var_ids()
            .filter(|&var| model.var(var).kind != VarKind::Input)
            .filter(|var| left_out.binary_search(var).is_err())
            .flat_map(|var| self.bits(var).iter().copied())
            .collect();
        let kept_state =
            |run: &Simulation<'_>| kept_bits.iter().map(|&bit| run.value(bit)).collect();
        let mut trace = self.unroll(witness, self.most_rows(witness), kept_state)?;
        trace.left_out = left_out;
        // The engine may have worked on a wider cone, which other properties share.
        trace.shorten_lasso();
        Some(trace)
    }

    /// The most rows that the loop of a witness is unrolled to.
    fn most_rows(&self, witness: &Witness) -> usize {
        let by_gates = MOST_UNROLLED_GATES / self.circuit.aig.nodes().len();
        let by_values = MOST_UNROLLED_VALUES / self.variables.len().max(1);
        witness.frames.len() + by_gates.min(by_values)
    }

    /// Follows the witness, and then its loop until `state` repeats at the start of a lap.
    fn unroll<'a>(
        &'a self,
        witness: &Witness,
        most_rows: usize,
        state: impl Fn(&Simulation<'a>) -> Vec<bool>,
    ) -> Option<Trace> {
        let frames = &witness.frames;
        let mut run = self.simulation(frames.first()?, &[]);
        let mut states = Vec::new();
        // The row at which the loop was entered in each state.
        let mut seen = FxHashMap::default();
        let mut position = 0;
        while states.len() < most_rows {
            if position + 1 == frames.len() {
                position = witness.loop_start.unwrap_or(position);
            }
            run.evaluate(&frames[position], frames.get(position + 1));
            states.push(self.row(&run));
            if position + 1 == frames.len() {
                return Some(Trace::finite(states));
            }
            if Some(position) == witness.loop_start
                && let Some(start) = seen.insert(state(&run), states.len() - 1)
            {
                return Some(Trace {
                    states,
                    loop_start: Some(start),
                    left_out: Vec::new(),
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
        let mut run = self.simulation(
            witness.frames.first().unwrap_or(&nothing),
            &[bad, needs_step],
        );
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
        Trace::finite(states)
    }

    /// A run that gives values to the variables, and to the `observed` literals.
    fn simulation(&self, first: &Frame, observed: &[Lit]) -> Simulation<'_> {
        let bits = self.variables.iter().flat_map(|var| &var.bits);
        Simulation::observing(&self.circuit, first, bits.chain(observed).copied())
    }

    /// The value of each variable in the step last evaluated.
    fn row(&self, run: &Simulation<'_>) -> Vec<Value> {
        self.variables
            .iter()
            .map(|var| var.code.value(var.bits.iter().map(|&bit| run.value(bit))))
            .collect()
    }
}
