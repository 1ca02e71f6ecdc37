//! The JSON form of a trace: for each role, a list with one object of values for each step.

use std::collections::HashMap;

use serde::de::Error as _;
use serde::ser::SerializeMap;
use serde::{Deserialize, Deserializer, Serialize, Serializer};

use crate::trace::{Cause, Role, Signal, Subformula, TraceReport};

impl Serialize for TraceReport {
    fn serialize<S: Serializer>(&self, serializer: S) -> Result<S::Ok, S::Error> {
        let rows = |role| Rows { trace: self, role };
        let mut map = serializer.serialize_map(None)?;
        map.serialize_entry("states", &rows(Role::State))?;
        map.serialize_entry("inputs", &rows(Role::Input))?;
        map.serialize_entry("loop_start", &self.loop_start)?;
        if !self.left_out.is_empty() {
            map.serialize_entry("left_out", &self.left_out)?;
        }
        map.serialize_entry("defines", &rows(Role::Define))?;
        map.serialize_entry("step_defines", &rows(Role::StepDefine))?;
        map.serialize_entry("causes", &self.causes)?;
        if !self.subformulas.is_empty() {
            map.serialize_entry("subformulas", &self.subformulas)?;
        }
        map.end()
    }
}

/// The signals of one role, step by step. The rows are written as they are made, since a long trace
/// is far larger in this form.
struct Rows<'a> {
    trace: &'a TraceReport,
    role: Role,
}

impl Serialize for Rows<'_> {
    fn serialize<S: Serializer>(&self, serializer: S) -> Result<S::Ok, S::Error> {
        let signals: &[&Signal] = &self.trace.with_role(self.role).collect::<Vec<_>>();
        // The rows of states give the length of the trace, so they are written even if empty.
        let count = if signals.is_empty() && self.role != Role::State {
            0
        } else {
            self.role.value_count(self.trace.length)
        };
        serializer.collect_seq((0..count).map(|step| Row { signals, step }))
    }
}

/// The values of some signals at one step.
struct Row<'a> {
    signals: &'a [&'a Signal],
    step: usize,
}

impl Serialize for Row<'_> {
    fn serialize<S: Serializer>(&self, serializer: S) -> Result<S::Ok, S::Error> {
        let signals = self.signals.iter();
        serializer.collect_map(signals.map(|signal| (&signal.name, signal.value_at(self.step))))
    }
}

impl<'de> Deserialize<'de> for TraceReport {
    fn deserialize<D: Deserializer<'de>>(deserializer: D) -> Result<Self, D::Error> {
        Stored::deserialize(deserializer)?
            .into_trace()
            .map_err(D::Error::custom)
    }
}

type StoredRows = Vec<serde_json::Map<String, serde_json::Value>>;

/// A trace as it was read, not yet checked. A row may leave out what does not change.
#[derive(Default, Deserialize)]
#[serde(default)]
struct Stored {
    states: StoredRows,
    inputs: StoredRows,
    loop_start: Option<usize>,
    left_out: Vec<String>,
    defines: StoredRows,
    step_defines: StoredRows,
    causes: Vec<Cause>,
    subformulas: Vec<Subformula>,
}

impl Stored {
    /// Checks every step number, since the renderers index by them.
    fn into_trace(self) -> Result<TraceReport, String> {
        let length = self.states.len();
        if length == 0 {
            return Err("the trace has no states".into());
        }
        if self.loop_start.is_some_and(|start| start >= length - 1)
            || self.causes.iter().any(|cause| cause.step >= length)
        {
            return Err("the trace refers to a step that it does not have".into());
        }
        let rows_by_role = [
            (Role::State, self.states),
            (Role::Define, self.defines),
            (Role::Input, self.inputs),
            (Role::StepDefine, self.step_defines),
        ];
        let mut signals = Vec::new();
        for (role, rows) in rows_by_role {
            if rows.len() > role.value_count(length) {
                return Err("the trace has more rows of inputs or defines than steps".into());
            }
            signals.extend(signals_of(rows, role)?);
        }
        Ok(TraceReport {
            length,
            loop_start: self.loop_start,
            left_out: self.left_out,
            signals,
            causes: self.causes,
            subformulas: self.subformulas,
        })
    }
}

/// One signal for each name in `rows`, in the order in which they first appear.
fn signals_of(rows: StoredRows, role: Role) -> Result<Vec<Signal>, String> {
    let mut signals = Vec::new();
    let mut index_by_name = HashMap::new();
    for (step, row) in rows.into_iter().enumerate() {
        for (name, value) in row {
            let serde_json::Value::String(value) = value else {
                return Err(format!(
                    "the value of `{name}` at step {step} is not a string"
                ));
            };
            let index = *index_by_name.entry(name).or_insert_with_key(|name| {
                signals.push(Signal::new(name, role));
                signals.len() - 1
            });
            if signals[index].value_at(step) != Some(&value) {
                signals[index].changes.push((step, value));
            }
        }
    }
    Ok(signals)
}
