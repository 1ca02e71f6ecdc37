//! A trace with names and text in place of ids and values. It keeps only the changes of each
//! signal.

use std::collections::HashMap;

use orbcheck_model::eval::Evaluator;
use orbcheck_model::{Define, Model, Trace, Value, VarKind};
use serde::ser::SerializeMap;
use serde::{Deserialize, Serialize, Serializer};

/// The text of a value that could not be computed.
const UNDEFINED: &str = "?";

#[derive(Clone, Copy, Debug, PartialEq, Eq, Serialize)]
#[serde(rename_all = "snake_case")]
pub enum Role {
    State,
    Define,
    Input,
    /// A `DEFINE` that reads inputs or the next state.
    StepDefine,
}

impl Role {
    /// Whether a value belongs to the step that leaves a state, so that the last state has none.
    pub fn is_of_step(self) -> bool {
        matches!(self, Self::Input | Self::StepDefine)
    }
}

#[derive(Clone, Debug, PartialEq, Eq, Serialize)]
pub struct Signal {
    pub name: String,
    pub role: Role,
    /// Each step at which it takes a new value, from step 0 on.
    pub changes: Vec<(usize, String)>,
}

impl Signal {
    fn new(name: &str, role: Role) -> Self {
        Self {
            name: name.to_owned(),
            role,
            changes: Vec::new(),
        }
    }

    pub fn value_at(&self, step: usize) -> Option<&str> {
        let after = self.changes.partition_point(|&(since, _)| since <= step);
        Some(&self.changes[after.checked_sub(1)?].1)
    }
}

/// A value that the violation depends on.
#[derive(Clone, Debug, PartialEq, Eq, PartialOrd, Ord, Serialize, Deserialize)]
pub struct Cause {
    pub step: usize,
    pub name: String,
}

#[derive(Clone, Debug, PartialEq, Eq, Serialize, Deserialize)]
pub struct Subformula {
    pub text: String,
    /// How deep it is nested in the property.
    pub depth: usize,
    /// One character a state: `T`, `F`, or `?` where the trace does not decide it.
    pub values: String,
}

#[derive(Clone, Debug, Default, PartialEq, Eq, Deserialize)]
#[serde(try_from = "Stored")]
pub struct TraceReport {
    /// The number of states.
    pub length: usize,
    /// The last state repeats this one.
    pub loop_start: Option<usize>,
    pub signals: Vec<Signal>,
    pub causes: Vec<Cause>,
    pub subformulas: Vec<Subformula>,
}

impl TraceReport {
    /// The trace's variables, and the values of `defines` along it.
    pub fn new(model: &Model, trace: &Trace, defines: &[&Define]) -> Self {
        let of_var = |kind| {
            if kind == VarKind::Input {
                Role::Input
            } else {
                Role::State
            }
        };
        let of_define = |define: &Define| {
            if model.exprs.facts(define.value).reads_step() {
                Role::StepDefine
            } else {
                Role::Define
            }
        };
        let vars = model
            .vars
            .iter()
            .map(|var| Signal::new(&var.name, of_var(var.kind)));
        let mut signals: Vec<_> = vars
            .chain(
                defines
                    .iter()
                    .map(|define| Signal::new(&define.name, of_define(define))),
            )
            .collect();
        let mut latest: Vec<Option<Value>> = vec![None; signals.len()];
        let (mut eval, length) = (Evaluator::new(model), trace.states.len());
        for (step, row) in trace.states.iter().enumerate() {
            eval.at_row(&trace.states, step);
            let values = row.iter().cloned().map(Some);
            let values = values.chain(defines.iter().map(|define| eval.value(define.value).ok()));
            for ((signal, latest), value) in signals.iter_mut().zip(&mut latest).zip(values) {
                if (step == 0 || *latest != value)
                    && !(signal.role.is_of_step() && step + 1 == length)
                {
                    let text = value
                        .as_ref()
                        .map_or(UNDEFINED.into(), |value| value.to_text(&model.symbols));
                    signal.changes.push((step, text));
                    *latest = value;
                }
            }
        }
        signals.retain(|signal| !signal.changes.is_empty());
        signals.sort_by_key(|signal| signal.role as u8);
        Self {
            length,
            loop_start: trace.loop_start,
            signals,
            ..Self::default()
        }
    }

    /// Marks a signal as having no value in the last state.
    pub fn leave_undefined(&mut self, name: &str) {
        let last = self.length - 1;
        for signal in self.signals.iter_mut().filter(|signal| signal.name == name) {
            signal.changes.retain(|&(step, _)| step < last);
            signal.changes.push((last, UNDEFINED.into()));
        }
    }

    /// The value of one of this trace's signals, if it has one at that step.
    pub fn value<'a>(&self, signal: &'a Signal, step: usize) -> Option<&'a str> {
        signal
            .value_at(step)
            .filter(|_| step < self.length - usize::from(signal.role.is_of_step()))
    }

    pub fn with_role(&self, role: Role) -> impl Iterator<Item = &Signal> + Clone {
        self.signals
            .iter()
            .filter(move |signal| signal.role == role)
    }

    /// For each step, the signals that change there, by index.
    pub(crate) fn changes_by_step(&self) -> Vec<Vec<usize>> {
        let mut steps = vec![Vec::new(); self.length];
        for (index, signal) in self.signals.iter().enumerate() {
            signal
                .changes
                .iter()
                .for_each(|&(step, _)| steps[step].push(index));
        }
        steps
    }
}

/// The signals of one role as a list of objects, one for each step.
struct Rows<'a>(&'a TraceReport, Role);

struct Row<'a>(&'a [&'a Signal], usize);

impl Serialize for Row<'_> {
    fn serialize<S: Serializer>(&self, out: S) -> Result<S::Ok, S::Error> {
        out.collect_map(
            self.0
                .iter()
                .map(|signal| (&signal.name, signal.value_at(self.1))),
        )
    }
}

impl Serialize for Rows<'_> {
    fn serialize<S: Serializer>(&self, out: S) -> Result<S::Ok, S::Error> {
        let &Self(trace, role) = self;
        let signals: Vec<_> = trace.with_role(role).collect();
        let omitted = signals.is_empty() && role != Role::State;
        let rows = if omitted {
            0
        } else {
            trace.length - usize::from(role.is_of_step())
        };
        out.collect_seq((0..rows).map(|step| Row(&signals, step)))
    }
}

impl Serialize for TraceReport {
    fn serialize<S: Serializer>(&self, out: S) -> Result<S::Ok, S::Error> {
        let mut map = out.serialize_map(None)?;
        map.serialize_entry("states", &Rows(self, Role::State))?;
        map.serialize_entry("inputs", &Rows(self, Role::Input))?;
        map.serialize_entry("loop_start", &self.loop_start)?;
        map.serialize_entry("defines", &Rows(self, Role::Define))?;
        map.serialize_entry("step_defines", &Rows(self, Role::StepDefine))?;
        map.serialize_entry("causes", &self.causes)?;
        if !self.subformulas.is_empty() {
            map.serialize_entry("subformulas", &self.subformulas)?;
        }
        map.end()
    }
}

type StoredRows = Vec<serde_json::Map<String, serde_json::Value>>;

/// A trace as JSON has it. A row may leave out what does not change.
#[derive(Default, Deserialize)]
#[serde(default)]
struct Stored {
    states: StoredRows,
    inputs: StoredRows,
    loop_start: Option<usize>,
    defines: StoredRows,
    step_defines: StoredRows,
    causes: Vec<Cause>,
    subformulas: Vec<Subformula>,
}

impl TryFrom<Stored> for TraceReport {
    type Error = String;

    fn try_from(stored: Stored) -> Result<Self, String> {
        let Stored {
            states,
            inputs,
            loop_start,
            defines,
            step_defines,
            causes,
            subformulas,
        } = stored;
        let length = states.len();
        if length == 0 {
            return Err("the trace has no states".into());
        }
        if loop_start.is_some_and(|start| start >= length - 1)
            || causes.iter().any(|it| it.step >= length)
        {
            return Err("the trace refers to a step that it does not have".into());
        }
        let mut signals = Vec::new();
        let parts = [states, defines, inputs, step_defines];
        for (rows, role) in
            parts
                .into_iter()
                .zip([Role::State, Role::Define, Role::Input, Role::StepDefine])
        {
            if rows.len() + usize::from(role.is_of_step()) > length {
                return Err("the trace has more rows of inputs or defines than steps".into());
            }
            let mut places = HashMap::new();
            for (step, row) in rows.into_iter().enumerate() {
                for (name, value) in row {
                    let serde_json::Value::String(value) = value else {
                        return Err(format!(
                            "the value of `{name}` at step {step} is not a string"
                        ));
                    };
                    let place = *places.entry(name).or_insert_with_key(|name| {
                        signals.push(Signal::new(name, role));
                        signals.len() - 1
                    });
                    if signals[place].value_at(step) != Some(&value) {
                        signals[place].changes.push((step, value));
                    }
                }
            }
        }
        Ok(Self {
            length,
            loop_start,
            signals,
            causes,
            subformulas,
        })
    }
}
