//! Follows a saved trace on a model that may have changed since.

use std::ops::Range;

use orbcheck_circuit::Lit;
use orbcheck_model::{Domain, Model, Trace, Value, VarId, VarKind, Word, replay};
use orbcheck_report::{Role, Signal, TraceReport, trace_file};
use orbcheck_sat::{LitInFrame, PartialTrace, sample};
use rustc_hash::{FxHashMap, FxHashSet};

use super::simulator::{Simulator, rows};

/// How far a model has followed a saved trace.
#[derive(Clone, Debug)]
pub struct Replayed {
    /// How many saved variables the model has.
    pub matched: usize,
    /// The saved variables that it lacks.
    pub unknown: Vec<String>,
    /// `None` if it has taken every step.
    pub divergence: Option<Divergence>,
}

/// The first state of a saved trace that the model cannot reach in the same way.
#[derive(Clone, Debug)]
pub struct Divergence {
    /// The place of that state in the trace.
    pub step: usize,
    /// Against the nearest step that the model has. If there are none, it has no step at all.
    pub differences: Vec<Difference>,
}

/// A variable that the model cannot give its saved value.
#[derive(Clone, Debug)]
pub struct Difference {
    /// The variable.
    pub name: String,
    /// Its value in the saved trace.
    pub saved: String,
    /// Its value in the model.
    pub actual: String,
}

impl Simulator {
    /// Makes the longest start of `saved` that the model allows the current run. Variables that
    /// were not saved take whatever values make it fit.
    pub fn replay(&mut self, saved: &TraceReport) -> Replayed {
        let model = &self.project.model;
        let ids: FxHashMap<_, _> = model
            .vars
            .iter()
            .map(|var| &var.name)
            .zip(model.var_ids())
            .collect();
        let mut follower = Follower {
            simulator: self,
            saved,
            matched: Vec::new(),
        };
        let mut unknown = Vec::new();
        for signal in saved
            .with_role(Role::Input)
            .chain(saved.with_role(Role::State))
        {
            match ids.get(&signal.name) {
                Some(&id) => follower.matched.push((id, signal)),
                None => unknown.push(signal.name.clone()),
            }
        }
        let states = follower.longest_prefix();
        let divergence = (states.len() < saved.length).then(|| follower.divergence(states.len()));
        let mut trace = Trace {
            states,
            loop_start: saved.loop_start,
            left_out: left_out(model, saved),
        };
        if divergence.is_some() || replay::check_run(model, &trace).is_err() {
            trace = Trace::finite(trace.states);
        }
        let matched = follower.matched.len();
        self.trace = trace;
        Replayed {
            matched,
            unknown,
            divergence,
        }
    }
}

/// The variables that the saved loop leaves out. Replay checks that they still do not matter.
fn left_out(model: &Model, saved: &TraceReport) -> Vec<VarId> {
    let names: FxHashSet<_> = saved.left_out.iter().collect();
    model
        .var_ids()
        .filter(|&var| names.contains(&model.var(var).name))
        .collect()
}

struct Follower<'a> {
    simulator: &'a Simulator,
    saved: &'a TraceReport,
    /// Inputs come first, since they are what the user did.
    matched: Vec<(VarId, &'a Signal)>,
}

/// One cell of the saved trace.
struct SavedValue<'a> {
    var: VarId,
    row: usize,
    text: &'a str,
}

impl Follower<'_> {
    /// Found by bisection, which tries the whole trace first.
    fn longest_prefix(&self) -> Vec<Vec<Value>> {
        let mut longest = Vec::new();
        let mut too_long = self.saved.length + 1;
        let mut length = self.saved.length;
        while length > longest.len() {
            match self.run(length, length) {
                Some(states) => longest = states,
                None => too_long = length,
            }
            length = longest.len().midpoint(too_long);
        }
        longest
    }

    /// What is chosen on entering the state at `step`: that state, and the inputs of the row
    /// before.
    fn values_entering(&self, step: usize) -> impl Iterator<Item = SavedValue<'_>> {
        let model = &self.simulator.project.model;
        self.matched.iter().filter_map(move |&(var, signal)| {
            let row = if model.var(var).kind == VarKind::Input {
                step.checked_sub(1)?
            } else {
                step
            };
            let text = self.saved.value(signal, row)?;
            Some(SavedValue { var, row, text })
        })
    }

    /// The literals that say that these steps are as saved.
    fn bits(&self, steps: Range<usize>) -> Vec<LitInFrame> {
        let Simulator {
            project, encoding, ..
        } = self.simulator;
        let mut bits = Vec::new();
        for SavedValue { var, row, text } in steps.flat_map(|step| self.values_entering(step)) {
            match parse(&project.model, &project.model.var(var).domain, text) {
                Some(value) => {
                    bits.extend(encoding.value_literals(var, &value).map(|bit| (bit, row)))
                }
                None => bits.push((Lit::FALSE, row)),
            }
        }
        bits
    }

    /// A run of `length` states, of which the first `exact` are as saved and the rest as near as
    /// can be.
    fn run(&self, exact: usize, length: usize) -> Option<Vec<Vec<Value>>> {
        let encoding = &self.simulator.encoding;
        let partial = PartialTrace {
            initial: true,
            frames: length,
            required: self.bits(0..exact),
            distinct: Vec::new(),
        };
        let witness = sample(&encoding.circuit, &partial, 1, || self.bits(exact..length)).pop()?;
        Some(rows(encoding, &witness))
    }

    fn divergence(&self, step: usize) -> Divergence {
        let model = &self.simulator.project.model;
        let mut differences = Vec::new();
        if let Some(nearest) = self.run(step, step + 1) {
            for SavedValue { var, row, text } in self.values_entering(step) {
                let actual = nearest[row][var.index()].to_text(&model.symbols);
                if actual != text {
                    differences.push(Difference {
                        name: model.var(var).name.clone(),
                        saved: text.to_owned(),
                        actual,
                    });
                }
            }
        }
        Divergence { step, differences }
    }
}

/// The value in `domain` that prints as `text`.
fn parse(model: &Model, domain: &Domain, text: &str) -> Option<Value> {
    let value = match (domain, trace_file::number(text)) {
        (_, None) => Value::Symbol(model.symbols.find(text)?),
        (Domain::Bool, _) => Value::Bool(text == "TRUE"),
        (&Domain::Word { width, signed }, Some((number, _))) => {
            Value::Word(Word::wrapping(&number, width, signed))
        }
        _ => Value::Int(text.parse().ok()?),
    };
    (domain.contains(&value) && value.to_text(&model.symbols) == text).then_some(value)
}
