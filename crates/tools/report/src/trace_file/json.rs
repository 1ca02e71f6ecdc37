//! Saved traces in JSON, which `simulate --replay` reads back.

use serde::{Deserialize, Serialize};

use crate::schema::{SCHEMA, check_schema};
use crate::trace::TraceReport;

/// The whole file. It borrows its trace for writing, and owns it after reading.
#[derive(Serialize, Deserialize)]
struct Saved<T> {
    schema: u32,
    /// What the trace shows.
    #[serde(default)]
    description: String,
    trace: T,
}

/// The trace as one line of JSON, with a description of what it shows.
pub fn json(trace: &TraceReport, description: &str) -> String {
    let saved = Saved {
        schema: SCHEMA,
        description: description.to_owned(),
        trace,
    };
    serde_json::to_string(&saved).expect("a trace has only strings as keys") + "\n"
}

/// Reads what [`json`] wrote.
pub fn from_json(json: &[u8]) -> Result<TraceReport, String> {
    let saved: Saved<TraceReport> =
        serde_json::from_slice(json).map_err(|why| format!("not a saved trace: {why}"))?;
    check_schema(saved.schema)?;
    Ok(saved.trace)
}
