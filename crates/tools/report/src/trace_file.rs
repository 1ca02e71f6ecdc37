//! Traces as files for other tools.

mod names;
mod vcd;

use num_bigint::BigInt;
use serde::{Deserialize, Serialize};

use self::names::Spelling;
pub use self::vcd::vcd;
use crate::escape::{csv_cell, xml as escaped};
use crate::{Role, SCHEMA, TraceReport, push_line};

#[derive(Serialize, Deserialize)]
struct Saved<T> {
    schema: u32,
    /// What the trace shows.
    #[serde(default)]
    description: String,
    trace: T,
}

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
    let saved: Saved<_> =
        serde_json::from_slice(json).map_err(|why| format!("not a saved trace: {why}"))?;
    if saved.schema != SCHEMA {
        return Err(format!(
            "it has schema {}, and this version reads schema {SCHEMA}",
            saved.schema
        ));
    }
    Ok(saved.trace)
}

/// One row for each step, which starts with its number and its place in the loop.
pub fn csv(trace: &TraceReport) -> String {
    let mut writer = csv::Writer::from_writer(Vec::new());
    let signals = trace.signals.iter().map(|signal| signal.name.as_str());
    let headings = ["(step)", "(loop)"].into_iter().chain(signals);
    let mut write = |cells: Vec<String>| {
        writer
            .write_record(cells)
            .expect("the rows are equally long")
    };
    write(names::distinct(headings.map(|name| {
        Spelling::of(name, |name| csv_cell(name).into_owned())
    })));
    for step in 0..trace.length {
        let mark = match trace.loop_start {
            Some(start) if start == step => "start",
            Some(_) if step + 1 == trace.length => "end",
            _ => "",
        };
        let values = trace
            .signals
            .iter()
            .map(|it| csv_cell(trace.value(it, step).unwrap_or("")).into_owned());
        write(
            [step.to_string(), mark.to_owned()]
                .into_iter()
                .chain(values)
                .collect(),
        );
    }
    String::from_utf8_lossy(&writer.into_inner().expect("memory takes every write")).into_owned()
}

/// The format of NuSMV's `read_trace`.
pub fn xml(trace: &TraceReport, description: &str) -> String {
    // An attribute cannot hold these characters.
    let spell = |name: &str| {
        name.replace(
            |c: char| c.is_control() || c == '\u{fffe}' || c == '\u{ffff}',
            "_",
        )
    };
    let names = names::distinct(
        trace
            .signals
            .iter()
            .map(|signal| Spelling::of(&signal.name, spell)),
    );
    let mut out = String::new();
    push_line!(out, r#"<?xml version="1.0" encoding="UTF-8"?>"#);
    push_line!(
        out,
        r#"<counter-example type="0" id="1" desc="{}">"#,
        escaped(description)
    );
    for step in 0..trace.length {
        push_line!(out, "\t<node>");
        for (element, role, id) in [
            ("state", Role::State, step + 1),
            ("input", Role::Input, step + 2),
        ] {
            let signals = trace
                .signals
                .iter()
                .zip(&names)
                .filter(|(signal, _)| signal.role == role);
            let values =
                signals.filter_map(|(signal, name)| Some((name, trace.value(signal, step)?)));
            if role == Role::State || values.clone().next().is_some() {
                push_line!(out, "\t\t<{element} id=\"{id}\">");
                for (name, value) in values {
                    push_line!(
                        out,
                        "\t\t\t<value variable=\"{}\">{}</value>",
                        escaped(name),
                        escaped(value)
                    );
                }
                push_line!(out, "\t\t</{element}>");
            }
        }
        push_line!(out, "\t</node>");
    }
    let start = trace
        .loop_start
        .map(|start| format!("{} ", start + 1))
        .unwrap_or_default();
    out + &format!("\t<loops> {start}</loops>\n</counter-example>\n")
}

/// The number that a boolean, an integer or a word stands for, and the bits that it takes.
pub fn number(value: &str) -> Option<(BigInt, u32)> {
    if let Some(bit) = ["FALSE", "TRUE"].iter().position(|&text| text == value) {
        return Some((bit.into(), 1));
    }
    let magnitude = value.trim_start_matches('-');
    if let Some(word) = magnitude
        .strip_prefix("0ud")
        .or(magnitude.strip_prefix("0sd"))
    {
        let (width, digits) = word.split_once('_')?;
        let number: BigInt = digits.parse().ok()?;
        return Some((
            if magnitude == value { number } else { -number },
            width.parse().ok()?,
        ));
    }
    let number: i128 = value.parse().ok()?;
    Some((
        number.into(),
        if i32::try_from(number).is_ok() {
            32
        } else {
            128
        },
    ))
}

#[cfg(test)]
mod tests;
