//! Turns a path of states into a witness, by finding the inputs of each step.

use orbcheck_circuit::{Circuit, Frame, Lit, Witness};
use orbcheck_dd::Var;
use orbcheck_engine::Stop;

use crate::symbolic::SymbolicCircuit;

/// A value for each latch.
pub type State = Vec<bool>;

/// A step that is on a path in order to satisfy a justice condition, which its inputs must too.
pub struct JustStep {
    /// That of the state that it leaves.
    pub position: usize,
    pub condition: Lit,
}

/// The states of a run, without its inputs.
#[derive(Default)]
pub struct Path {
    pub states: Vec<State>,
    pub just_steps: Vec<JustStep>,
    /// For a lasso, the position of the state that the last one repeats.
    pub loop_start: Option<usize>,
}

/// What an initial state and a step have to satisfy, as gates.
#[derive(Clone)]
pub struct StepGates {
    pub initial: Vec<Lit>,
    pub step: Vec<Lit>,
}

impl Path {
    /// The run with its inputs. `final_step` holds conditions on a step from the last state, if the
    /// violation needs one.
    pub fn witness(
        &self,
        symbolic: &SymbolicCircuit<'_>,
        gates: &StepGates,
        final_step: Option<&[Lit]>,
    ) -> Result<Witness, Stop> {
        let SymbolicCircuit { circuit, bdds } = symbolic;
        let step_gates = if circuit.inputs.is_empty() {
            Vec::new()
        } else {
            gates.step.clone()
        };
        let step = symbolic.compile(step_gates);
        let mut frames = Vec::new();
        for (position, state) in self.states.iter().enumerate() {
            let next = self.states.get(position + 1);
            let fixed = |var: Var| {
                if var.is_primed() {
                    next?.get(var.pair()).copied()
                } else {
                    state.get(var.pair()).copied()
                }
            };
            let final_step = final_step.filter(|_| next.is_none());
            let mut required: Vec<Lit> = self
                .just_steps
                .iter()
                .filter(|just| just.position == position)
                .map(|just| just.condition)
                .collect();
            if position == 0 {
                required.extend(&gates.initial);
            }
            required.extend(final_step.unwrap_or_default());
            let mut conditions = symbolic.evaluate(&symbolic.compile(required), fixed)?;
            if next.is_some() {
                conditions.extend(symbolic.evaluate(&step, fixed)?);
            }
            conditions.retain(|condition| !condition.is_true());
            let values = bdds.pick(&bdds.all(conditions)?, |_| false);
            frames.push(Frame {
                latches: state.iter().copied().map(Some).collect(),
                inputs: symbolic
                    .inputs()
                    .map(|var| Some(values[var.index()]))
                    .collect(),
            });
            if final_step.is_some() {
                frames.push(successor_frame(circuit, &values));
            }
        }
        Ok(Witness {
            frames,
            loop_start: self.loop_start,
        })
    }
}

/// The state after a step whose variables have `values`. Latches with a function are left to it.
fn successor_frame(circuit: &Circuit, values: &[bool]) -> Frame {
    let latches = circuit.latches.iter().enumerate().map(|(index, latch)| {
        let chosen = values[Var::primed(index).index()];
        latch.next.is_none().then_some(chosen)
    });
    Frame {
        latches: latches.collect(),
        inputs: Vec::new(),
    }
}
