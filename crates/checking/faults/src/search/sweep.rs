//! Collects the shallow cut sets of one order in a single SAT search, to save asking for each in
//! turn.

use std::sync::mpsc::channel;

use orbcheck_circuit::liveness::{BadPrefix, LivenessToSafety};
use orbcheck_circuit::{Circuit, Goal, Lit, Witness, encode};
use orbcheck_driver::{Error, Phase, Project, Settings, supervise};
use orbcheck_engine::Control;
use orbcheck_model::{Trace, VarId, replay};
use orbcheck_sat::{CounterexampleEnd, enumerate};

/// How much deeper than a known counterexample a sweep looks for others.
const MARGIN: usize = 2;

/// The shape of a known counterexample.
#[derive(Clone, Copy)]
pub(super) struct Hint {
    property: usize,
    depth: usize,
    loops: bool,
}

impl Hint {
    pub fn of(property: usize, trace: &Trace) -> Self {
        Self {
            property,
            depth: trace.states.len() + MARGIN,
            loops: trace.loop_start.is_some(),
        }
    }

    /// How a counterexample of this shape ends, in `circuit` with any monitor that this adds to it.
    fn ending(self, circuit: &mut Circuit, goal: &Goal) -> CounterexampleEnd {
        let (bad, in_loop) = match goal {
            &Goal::Unreachable(bad) => (bad, Lit::FALSE),
            Goal::Ltl(formula) if !self.loops && circuit.every_path_is_fair() => {
                (BadPrefix::new(circuit, formula).bad, Lit::FALSE)
            }
            Goal::Ltl(formula) => {
                let lasso = LivenessToSafety::default().add(circuit, formula, true, 0);
                (lasso.closed, lasso.in_loop)
            }
            other => unreachable!("{other:?} has no cut sets"),
        };
        CounterexampleEnd {
            bad,
            in_loop,
            depth: self.depth,
        }
    }
}

/// Replayed violations of the hints' properties, each for another set of `parameters`.
pub(super) fn sweep(
    project: Project,
    hints: Vec<Hint>,
    parameters: Vec<VarId>,
    settings: &Settings,
) -> Result<Vec<(usize, Trace)>, Error> {
    let (sender, receiver) = channel();
    let options = settings.sat;
    let search = move |control: &dyn Control| {
        let model = &project.model;
        let encoding = encode(model);
        let parameters: Vec<_> = parameters
            .iter()
            .map(|&var| encoding.bits(var)[0])
            .collect();
        for hint @ Hint { property, .. } in hints {
            let Some(goal) = &encoding.goals[property] else {
                continue;
            };
            let mut watched = encoding.circuit.clone();
            let ending = hint.ending(&mut watched, goal);
            let mut found = |mut witness: Witness| {
                for frame in &mut witness.frames {
                    frame.latches.truncate(encoding.circuit.latches.len());
                    frame.inputs.truncate(encoding.circuit.inputs.len());
                }
                // A path through a run-time error does not replay. The engines will meet it, and
                // report it.
                if let Some(trace) = encoding.trace(model, property, &witness)
                    && replay::check_violation(model, &model.properties[property].spec, &trace)
                        .is_ok()
                {
                    _ = sender.send((property, trace));
                }
            };
            enumerate(&watched, ending, &parameters, control, &options, &mut found);
        }
    };
    match supervise(Phase::Search("sweep"), settings, search) {
        Ok(()) | Err(Error::Halted(_)) => Ok(receiver.try_iter().collect()),
        Err(error) => Err(error),
    }
}
